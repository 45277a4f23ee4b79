package cli

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// replaceFile gives write a new file that takes the name only once it is whole, so neither an
// error nor Ctrl+C harms what had the name before. A device or a named pipe is written directly.
func replaceFile(name string, write func(io.Writer) error) error {
	old, statErr := os.Stat(name)
	if statErr == nil {
		file, err := os.OpenFile(name, os.O_WRONLY, 0) // a rename would ignore write protection
		if err != nil {
			return cannotWrite(name, err)
		}
		if !old.Mode().IsRegular() {
			return cmp.Or(write(file), file.Close())
		}
		file.Close()
		if name, err = filepath.EvalSymlinks(name); err != nil {
			return err
		}
	}
	interrupted, stop := untilSignal()
	defer stop()
	draft := filepath.Join(filepath.Dir(name), ".markspace-"+rand.Text()+".part")
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return cannotWrite(name, err)
	}
	defer os.Remove(draft)
	if statErr == nil {
		_ = file.Chmod(old.Mode().Perm()) // not every file system has permissions
	}
	written := make(chan error, 1)
	go func() { written <- write(file) }() // it may be waiting for input when the signal comes
	select {
	case err = <-written:
	case <-interrupted.Done():
		err = fmt.Errorf("interrupted: %s was not written", name)
	}
	err = cmp.Or(err, file.Close())
	if onFile, ok := errors.AsType[*os.PathError](err); ok && onFile.Path == draft {
		return cannotWrite(name, err)
	} else if err != nil {
		return err
	}
	return os.Rename(draft, name)
}

func cannotWrite(name string, err error) error {
	return fmt.Errorf("cannot write %s: %w", name, cmp.Or(errors.Unwrap(err), err))
}
