package terminal

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"time"
)

// patience is how long a terminal has to take the last picture once it is time to stop.
const patience = time.Second

var errFrozen = errors.New("the terminal takes no output")

// file is what Bubble Tea needs of an output to know it for a terminal.
type file interface {
	io.ReadWriteCloser
	Fd() uintptr
}

// output is a terminal whose writes give up soon after a context ends. Bubble Tea can neither quit
// nor restore the terminal's modes while one of its writes is blocked.
type output struct {
	file
	givenUp chan struct{}
}

func newOutput(ctx context.Context, f *os.File) (out output, release func() bool) {
	out = output{f, make(chan struct{})}
	return out, context.AfterFunc(ctx, func() {
		time.AfterFunc(patience, func() { close(out.givenUp) })
	})
}

func (o output) Write(data []byte) (int, error) {
	select {
	case <-o.givenUp:
		return 0, errFrozen
	default:
	}
	own := bytes.Clone(data) // the write may outlive this call
	written := make(chan error, 1)
	go func() {
		_, err := o.file.Write(own)
		written <- err
	}()
	select {
	case err := <-written:
		if err != nil {
			return 0, err
		}
		return len(data), nil
	case <-o.givenUp:
		return 0, errFrozen
	}
}
