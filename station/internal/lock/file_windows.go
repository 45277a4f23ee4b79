package lock

import (
	"errors"
	"os"
	"strings"

	"golang.org/x/sys/windows"
)

const removesOpenFiles = false

// tryLock fails only if another holds the lock.
func tryLock(file *os.File) bool {
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	err := windows.LockFileEx(windows.Handle(file.Fd()), flags, 0, 1, 0, new(windows.Overlapped))
	return !errors.Is(err, windows.ERROR_LOCK_VIOLATION)
}

// DeviceName is the same for every spelling of a device.
func DeviceName(path string) string { return strings.ToUpper(strings.TrimPrefix(path, `\\.\`)) }
