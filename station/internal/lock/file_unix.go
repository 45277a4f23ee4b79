//go:build unix

package lock

import (
	"errors"
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

const removesOpenFiles = true

// tryLock fails only if another holds the lock.
func tryLock(file *os.File) bool {
	err := unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	return !errors.Is(err, unix.EWOULDBLOCK) && !errors.Is(err, unix.EINTR)
}

// DeviceName is the same for every path to a device. One that is missing is known by its path.
func DeviceName(path string) string {
	var node unix.Stat_t
	if unix.Stat(path, &node) != nil {
		return path
	}
	return fmt.Sprintf("device %d.%d", node.Dev, node.Ino)
}
