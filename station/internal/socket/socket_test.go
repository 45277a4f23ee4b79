//go:build unix

package socket

import (
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

func TestSocketsArePrivateWhateverTheirPath(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0))
	for _, dir := range []string{t.TempDir(), filepath.Join(t.TempDir(), strings.Repeat("long [", 40))} {
		var paths []string
		for range 2 {
			l, err := ListenAmong(dir)
			if err != nil {
				t.Fatal(err)
			}
			defer l.Close()
			conn, err := Dial(l.Path)
			if info, _ := os.Stat(l.Path); err != nil || info.Mode().Perm() != 0o600 {
				t.Fatalf("%v; mode %v", err, info.Mode())
			}
			conn.Close()
			paths = append(paths, l.Path)
		}
		if !slices.Equal(List(dir), paths) {
			t.Errorf("listed %q, not %q", List(dir), paths)
		}
	}
}

func TestOnlyAStaleSocketIsReplaced(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s")
	if err := os.WriteFile(path, []byte("mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Listen(path, ""); err == nil || os.Remove(path) != nil {
		t.Fatal("a file was replaced")
	}
	other, err := bind(path)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Listen(path, ""); err == nil {
		t.Fatal("another program's socket was replaced")
	}
	other.(*net.UnixListener).Close()
	if _, err := Listen(path, "no such group"); err == nil {
		t.Fatal("any group will do")
	}
	l, err := Listen(path, strconv.Itoa(os.Getgid()))
	if err != nil {
		t.Fatal(err)
	}
	if info, _ := os.Stat(path); info.Mode().Perm() != 0o660 {
		t.Errorf("with a group the mode is %v", info.Mode())
	}
	l.Close()
	if left, _ := os.ReadDir(filepath.Dir(path)); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}
