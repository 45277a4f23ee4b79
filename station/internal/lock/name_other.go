//go:build !linux

package lock

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
)

// holdName locks a file in a folder that all users share. The holder's process id is in a second
// file, since Windows lets nobody else read a locked one.
func holdName(name string) (io.Closer, error) {
	folder := "/tmp" // not TMPDIR, which on macOS is the user's own
	if runtime.GOOS == "windows" {
		folder = cmp.Or(os.Getenv("ProgramData"), os.TempDir())
	}
	path := filepath.Join(folder, name)
	file, err := os.OpenFile(path+".lock", os.O_RDONLY|os.O_CREATE, 0o644)
	if err != nil {
		return nil, nil
	}
	if tryLock(file) {
		_ = file.Chmod(0o644) // whatever the umask
		_ = os.WriteFile(path+".pid", []byte(strconv.Itoa(os.Getpid())), 0o644)
		_ = os.Chmod(path+".pid", 0o666)
		return file, nil
	}
	file.Close()
	text, _ := os.ReadFile(path + ".pid")
	if pid, err := strconv.Atoi(string(text)); err == nil {
		return nil, fmt.Errorf("%w (process %d)", ErrHeld, pid)
	}
	return nil, ErrHeld
}
