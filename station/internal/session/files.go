package session

import (
	"bytes"
	"fmt"
	"io"
	"os"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// maxFileLen is what SendFile takes: over two hours at 1200 baud.
const maxFileLen = 1 << 20

// SendFile sends a text file, which the scrollback calls by name.
func (s *Session) SendFile(path, name string) error {
	text, err := readText(path)
	if err != nil {
		return err
	}
	if err := s.send(text); err != nil {
		return err
	}
	unit := "bytes"
	if len(text) == 1 {
		unit = "byte"
	}
	s.news(fmt.Sprintf("sending %s, %d %s", name, len(text), unit))
	return nil
}

// readText returns a text file's lines as packet radio has them, whichever editor saved it.
func readText(path string) ([]byte, error) {
	if info, err := os.Stat(path); err == nil && (!info.Mode().IsRegular() || info.Size() > maxFileLen) {
		return nil, fmt.Errorf("%s is not a plain file of at most %d bytes: use markspace connect for it", path, maxFileLen)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := io.ReadAll(transform.NewReader(io.LimitReader(file, maxFileLen), unicode.BOMOverride(transform.Nop)))
	if err == nil && bytes.IndexByte(text, 0) >= 0 {
		err = fmt.Errorf("%s is not text: markspace connect sends any bytes unchanged", path)
	}
	return packetLines(text), err
}

// Capture appends the lines from now on to a file, which the scrollback calls by name.
func (s *Session) Capture(path, name string) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() { // a pipe would hold up the link
		return fmt.Errorf("%s is not a plain file: give another name", path)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	if err := s.copyTo(captureCopy, file); err != nil {
		return err
	}
	s.news("capturing to " + name)
	return nil
}

// StopCapture closes the file of Capture, if there is one.
func (s *Session) StopCapture() error { return s.copyTo(captureCopy, nil) }
