package console

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

const (
	// transcriptHeader names the format of a transcript: this line, then the text, a line a line.
	transcriptHeader = "markspace transcript 1"
	// maxCopyLen keeps a link that is left up from filling the disk. It is five days at 1200 baud.
	maxCopyLen = 64 << 20
)

// The files that a session's text is copied to.
const (
	transcriptCopy = iota
	captureCopy
)

// textCopy is a file that takes a session's text, up to a limit.
type textCopy struct {
	*os.File
	room int // bytes
}

func (c *textCopy) write(text []byte) error {
	if c.room -= len(text); c.room < 0 {
		return fmt.Errorf("%s has had its limit of %d MB: go on in another file with capture FILE", c.Name(), maxCopyLen>>20)
	}
	_, err := c.Write(text)
	return err
}

func startTranscript(s *session, dir, stamp string) error {
	name := strings.Map(func(r rune) rune { // a caller chooses its own callsign
		if r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' || r == '-' {
			return r
		}
		return '_'
	}, s.name)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	if err := s.copyTo(transcriptCopy, filepath.Join(dir, stamp+"-"+name+".txt")); err != nil {
		return err
	}
	_, err := s.copies[transcriptCopy].WriteString(transcriptHeader + "\n")
	return err
}

// copyTo appends the lines from now on to a file, or with an empty path stops doing so.
func (s *session) copyTo(which int, path string) (err error) {
	var next *textCopy
	if path != "" {
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
		if err != nil {
			return err
		}
		next = &textCopy{file, maxCopyLen}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.copies[which] != nil {
		err = s.copies[which].Close()
	}
	s.copies[which] = next
	return err
}

func (s *session) closeCopies() {
	if err := cmp.Or(s.copyTo(transcriptCopy, ""), s.copyTo(captureCopy, "")); err != nil {
		s.news(err.Error())
	}
}
