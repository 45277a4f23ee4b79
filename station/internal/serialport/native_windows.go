package serialport

import (
	"errors"
	"io"
	"os"
	"sync/atomic"
	"time"

	"go.bug.st/serial"

	"markspace/config"
)

// closeLatency is how long a Read may take to notice Close, when PTT keeps the port open.
const closeLatency = 200 * time.Millisecond

func openNative(path string, mode *serial.Mode) (port, error) { return serial.Open(path, mode) }

func duplicate(port) (*os.File, error) { return nil, errors.ErrUnsupported }

func dropLinesOnClose(port, bool) {}

func prepareToKey(port, config.PTT) {}

// UnkeyFile is not available on Windows, where a port belongs to one process.
func UnkeyFile(*os.File, config.PTT) error { return errors.ErrUnsupported }

type comStream struct {
	port     serial.Port
	closed   atomic.Bool
	deadline atomic.Pointer[time.Time]
}

func newStream(p port) (stream, error) {
	com := p.(serial.Port)
	return &comStream{port: com}, com.SetReadTimeout(closeLatency)
}

func (s *comStream) Read(p []byte) (int, error) {
	for !s.closed.Load() {
		if n, err := s.port.Read(p); n > 0 || err != nil {
			return n, err
		}
	}
	return 0, os.ErrClosed
}

func (s *comStream) Write(p []byte) (int, error) {
	if s.closed.Load() {
		return 0, os.ErrClosed
	}
	if deadline := s.deadline.Load(); deadline != nil && !deadline.IsZero() {
		defer time.AfterFunc(time.Until(*deadline), s.abortWrite).Stop()
	}
	n, err := s.port.Write(p)
	if err == nil && n < len(p) {
		err = io.ErrShortWrite
	}
	return n, err
}

func (s *comStream) abortWrite() { _ = s.port.ResetOutputBuffer() }

func (s *comStream) SetWriteDeadline(t time.Time) error {
	s.deadline.Store(&t)
	return nil
}

func (s *comStream) Close() error {
	s.closed.Store(true)
	s.abortWrite()
	return nil
}

// PTY is a pseudo-terminal, which Windows does not have.
type PTY struct{ io.ReadWriteCloser }

// OpenPTY fails on Windows.
func OpenPTY(string) (*PTY, error) {
	return nil, errors.New("there are no pseudo-terminals on Windows: use TCP, or one end of a com0com pair as a serial line")
}

// Attached is never true on Windows.
func (*PTY) Attached() bool { return false }
