package lock

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

const holderVariable = "MARKSPACE_TEST_HOLD"

func TestMain(m *testing.M) {
	if path := os.Getenv(holderVariable); path != "" {
		defer must(new(Owner).Claim(path))()
		defer must(Try(path)).Release()
		fmt.Println("held")
		must(io.ReadAll(os.Stdin))
		return
	}
	m.Run()
}

func TestAHolderIsNamedAndOnceKilledBlocksNobody(t *testing.T) {
	path := filepath.Join(t.TempDir(), "thing")
	holder := exec.Command(os.Args[0])
	holder.Env = append(os.Environ(), holderVariable+"="+path, "TMPDIR="+t.TempDir())
	defer must(holder.StdinPipe()).Close()
	out := bufio.NewReader(must(holder.StdoutPipe()))
	if err := holder.Start(); err != nil {
		t.Fatal(err)
	}
	must(out.ReadString('\n'))

	var us Owner
	if _, err := us.Claim(path); !errors.Is(err, ErrHeld) || !strings.Contains(err.Error(), fmt.Sprint("process ", holder.Process.Pid)) {
		t.Errorf("the name gave %v", err)
	}
	if _, err := Try(path); !errors.Is(err, ErrHeld) {
		t.Errorf("the file gave %v", err)
	}
	_ = holder.Process.Kill()
	_ = holder.Wait()
	must(us.Claim(path))()
	must(Try(path)).Remove()
	if _, err := os.Stat(path); err == nil {
		t.Error("Remove left the file")
	}
}

func TestANameIsHeldUntilItsLastClaimIsReleased(t *testing.T) {
	var us, them Owner
	ours, free := t.TempDir(), t.TempDir()
	first, second := must(us.Claim(ours)), must(us.Claim(ours))
	first()
	first()
	if _, err := them.Claim(free, ours); !errors.Is(err, ErrHeld) {
		t.Fatalf("got %v", err)
	}
	must(us.Claim(free))() // the claim that failed kept nothing
	second()
	must(them.Claim(ours))()
}
