package ptt

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"markspace/config"
	"markspace/station/internal/task"
)

const stationVariable = "MARKSPACE_TEST_STATION"

// TestMain lets the test binary play a station that keys, and says why its transmission ended.
func TestMain(m *testing.M) {
	text := os.Getenv(stationVariable)
	if text == "" {
		os.Exit(m.Run())
	}
	ctx, _ := signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP)
	g := task.NewGroup(ctx)
	guard := Open(g, must(config.ParsePTT(text)), Options{Guardian: true})
	keyed := must(guard.Key(context.Background()))
	fmt.Println("keyed")
	<-keyed.Done()
	guard.Close()
	fmt.Println(context.Cause(keyed), g.Wait())
}

type station struct {
	*exec.Cmd
	says     *bufio.Reader
	guardian string // its folder in /proc
}

func keyedStation(t *testing.T, setting string) station {
	s := station{Cmd: exec.Command(must(os.Executable()))}
	s.Env = append(os.Environ(), stationVariable+"="+setting, "GORACE=atexit_sleep_ms=0")
	s.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	s.says = bufio.NewReader(must(s.StdoutPipe()))
	if err := s.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = s.Process.Kill(), s.Wait() })
	if line, err := s.says.ReadString('\n'); line != "keyed\n" {
		t.Fatalf("the station says %q, %v", line, err)
	}
	for _, dir := range must(filepath.Glob("/proc/[0-9]*")) {
		if status, _ := os.ReadFile(dir + "/status"); bytes.Contains(status, fmt.Appendf(nil, "\nPPid:\t%d\n", s.Process.Pid)) {
			s.guardian = dir
		}
	}
	if s.guardian == "" {
		t.Fatal("the station has no guardian")
	}
	return s
}

// signal signals the station's process group, as a terminal does.
func (s station) signal(t *testing.T, sig syscall.Signal) {
	if err := syscall.Kill(-s.Process.Pid, sig); err != nil {
		t.Fatal(err)
	}
}

func (s station) guardianHasGone() bool {
	status, err := os.ReadFile(s.guardian + "/status")
	return err != nil || bytes.Contains(status, []byte("zombie"))
}

func TestNoSignalLeavesRigctldKeyed(t *testing.T) {
	for sig, lastWords := range map[syscall.Signal]string{
		syscall.SIGKILL: "", syscall.SIGSTOP: errFrozen.Error(),
		syscall.SIGINT: errClosed.Error(), syscall.SIGTERM: errClosed.Error(), syscall.SIGHUP: errClosed.Error(),
	} {
		t.Run(sig.String(), func(t *testing.T) {
			t.Parallel()
			rig := startHamlib(t)
			s := keyedStation(t, "rigctld:"+rig.address)
			rig.want("t", "1")
			start := time.Now()
			s.signal(t, sig)
			rig.want("t", "0")
			t.Logf("PTT was off after %v", time.Since(start))
			if sig == syscall.SIGSTOP {
				s.signal(t, syscall.SIGCONT)
			}
			if said := string(must(io.ReadAll(s.says))); !strings.Contains(said, lastWords) {
				t.Errorf("the station says %q, want %q", said, lastWords)
			}
			eventually(t, "the guardian has gone", s.guardianHasGone)
		})
	}
}

func TestGuardianUnkeysThroughTheStationsHandle(t *testing.T) {
	t.Parallel()
	hidraw := filepath.Join(t.TempDir(), "hidraw0")
	if err := syscall.Mkfifo(hidraw, 0o600); err != nil {
		t.Fatal(err)
	}
	adapter := must(os.OpenFile(hidraw, os.O_RDWR, 0))
	defer adapter.Close()
	s := keyedStation(t, "cm108:"+hidraw)
	s.signal(t, syscall.SIGKILL)
	_ = adapter.SetReadDeadline(time.Now().Add(20 * time.Second))
	off, on := []byte{0, 0, 0, 4, 0}, []byte{0, 0, 4, 4, 0}
	want := bytes.Join([][]byte{off, on, off}, nil)
	got := make([]byte, len(want))
	if _, err := io.ReadFull(adapter, got); err != nil || !bytes.Equal(got, want) {
		t.Errorf("the adapter got % x, %v", got, err)
	}
	eventually(t, "the guardian has gone", s.guardianHasGone)
}
