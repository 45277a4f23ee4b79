// Package lock gives a thing one owner at a time: a File among those who share a folder, and a name
// among all the users of this computer. The system lets go for a process that dies, so no lock is
// ever stale. It may import only the standard library and golang.org/x/sys.
package lock

import (
	"errors"
	"fmt"
	"os"
	"time"
)

const (
	// patience is far longer than saving a file takes. A process that was suspended in that holds on.
	patience = 5 * time.Second
	poll     = 5 * time.Millisecond
)

// ErrHeld is wrapped by the error for a lock that another has.
var ErrHeld = errors.New("in use by another markspace")

// File is a lock on a file, which is made if need be. Where a file system has no locks, all get it.
type File struct{ file *os.File }

// Try takes the lock at path if it is free.
func Try(path string) (*File, error) {
	for {
		file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
		if err != nil {
			return nil, err
		}
		if !tryLock(file) {
			file.Close()
			return nil, fmt.Errorf("%s is %w", path, ErrHeld)
		}
		if !removed(file) {
			return &File{file}, nil
		}
		file.Close()
	}
}

// removed reports whether the last owner removed the file between our opening and our locking it.
func removed(file *os.File) bool {
	held, heldErr := file.Stat()
	named, namedErr := os.Stat(file.Name())
	return errors.Is(namedErr, os.ErrNotExist) || heldErr == nil && namedErr == nil && !os.SameFile(held, named)
}

// Await is Try for a lock that is held only briefly: it waits some seconds for its turn.
func Await(path string) (*File, error) {
	for start := time.Now(); ; time.Sleep(poll) {
		held, err := Try(path)
		if !errors.Is(err, ErrHeld) {
			return held, err
		}
		if time.Since(start) > patience {
			return nil, fmt.Errorf("another markspace has held %s for over %v", path, patience)
		}
	}
}

// Release lets go, and leaves the file for the next owner.
func (f *File) Release() { f.file.Close() }

// Remove lets go of a lock that will not be needed again, and removes its file.
func (f *File) Remove() {
	err := os.Remove(f.file.Name())
	f.Release()
	if err != nil && !removesOpenFiles {
		os.Remove(f.file.Name()) // fails if another has opened it meanwhile, as it should
	}
}
