package session

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"markspace/station/internal/emulator"
)

// maxFileLen is what SendFile and SendRaw take: over two hours at 1200 baud.
const maxFileLen = 1 << 20

// SendFile sends a text file, which the scrollback calls by name.
func (s *Session) SendFile(path, name string) error {
	text, err := readText(path)
	if err == nil && utf8.Valid(text) { // any other is taken to be in the right character set already
		text, err = emulator.Encode(s.Charset(), string(text))
	}
	if err != nil {
		return err
	}
	return s.sendWhole(text, name)
}

// SendRaw sends a file's bytes unchanged, with no protocol around them.
func (s *Session) SendRaw(path, name string) error {
	content, _, err := readFile(path, maxFileLen)
	if err != nil {
		return err
	}
	return s.sendWhole(content, name)
}

func (s *Session) sendWhole(content []byte, name string) error {
	if err := s.send(content); err != nil {
		return err
	}
	s.news(fmt.Sprintf("sending %s, %s", name, countBytes(int64(len(content)))))
	return nil
}

func countBytes(n int64) string {
	if n == 1 {
		return "1 byte"
	}
	return fmt.Sprintf("%d bytes", n)
}

func readFile(path string, most int64) (content []byte, modified time.Time, err error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, modified, err
	}
	if !info.Mode().IsRegular() || info.Size() > most {
		return nil, modified, fmt.Errorf("%s is not a plain file of at most %d bytes: use markspace connect for it", path, most)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, modified, err
	}
	defer file.Close()
	content, err = io.ReadAll(io.LimitReader(file, most))
	return content, info.ModTime(), err
}

// readText returns a text file's lines as packet radio has them, whichever editor saved it.
func readText(path string) ([]byte, error) {
	content, _, err := readFile(path, maxFileLen)
	if err != nil {
		return nil, err
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), content)
	if err == nil && bytes.IndexByte(text, 0) >= 0 {
		err = fmt.Errorf("%s is not text: send it with yapp send, or with raw send", path)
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
