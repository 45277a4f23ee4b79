package session

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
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

type copyFile interface {
	io.WriteCloser
	Name() string
}

// textCopy is a file that takes a session's text, up to a limit.
type textCopy struct {
	copyFile
	room int // bytes
}

func (c *textCopy) write(text []byte) error {
	c.room -= len(text)
	if c.room < 0 {
		return fmt.Errorf("%s has had its limit of %d MB: go on in another file with capture FILE", c.Name(), maxCopyLen>>20)
	}
	_, err := c.Write(text)
	return err
}

func (d *Desk) startTranscript(s *Session, now time.Time) error {
	name := strings.Map(func(r rune) rune { // a caller chooses its own callsign
		if r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' || r == '-' {
			return r
		}
		return '_'
	}, strings.ToUpper(s.name))
	if err := os.MkdirAll(d.Folder, 0o700); err != nil {
		return err
	}
	file, err := createNew(filepath.Join(d.Folder, now.UTC().Format("20060102T150405Z")+"-"+name))
	if err != nil {
		return err
	}
	capped := d.underCap(file)
	if _, err := io.WriteString(capped, transcriptHeader+"\n"); err != nil {
		return errors.Join(err, capped.Close(), os.Remove(file.Name()))
	}
	return s.copyTo(transcriptCopy, capped)
}

// createNew never shares a file: another port, or another station with the same folder, may have
// met the same callsign in the same second.
func createNew(stem string) (*os.File, error) {
	path := stem + ".txt"
	for n := 2; ; n++ {
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if !errors.Is(err, fs.ErrExist) {
			return file, err
		}
		path = fmt.Sprintf("%s.%d.txt", stem, n)
	}
}

// copyTo appends the lines from now on to a file, or with nil stops doing so.
func (s *Session) copyTo(which int, file copyFile) (err error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	if s.copies[which] != nil {
		err = s.copies[which].Close()
	}
	s.copies[which] = nil
	switch {
	case file == nil:
	case s.copiesClosed:
		return errors.Join(errEnded, file.Close())
	default:
		s.copies[which] = &textCopy{file, maxCopyLen}
	}
	return err
}

func (s *Session) closeCopies() {
	s.writing.Lock()
	s.copiesClosed = true
	s.writing.Unlock()
	if err := errors.Join(s.copyTo(transcriptCopy, nil), s.copyTo(captureCopy, nil)); err != nil {
		s.news(err.Error())
	}
}
