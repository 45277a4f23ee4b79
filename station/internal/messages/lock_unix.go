//go:build unix

package messages

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// tryLock fails only if another holds the lock: where a file system has no locks, saving goes on.
func tryLock(file *os.File) bool {
	err := unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	return !errors.Is(err, unix.EWOULDBLOCK) && !errors.Is(err, unix.EINTR)
}
