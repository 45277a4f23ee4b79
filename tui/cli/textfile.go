package cli

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"iter"
	"strings"

	"golang.org/x/text/encoding/unicode"
)

// maxLineLen is in bytes. The longest frame, with every byte written <0xNN>, takes 24 KB.
const maxLineLen = 64 << 10

var errLongLine = fmt.Errorf("longer than %d KB: give a text file with one packet a line", maxLineLen>>10)

// textLine is a line of a text file, without its ending. Trailing spaces are kept.
type textLine struct {
	Number int // from 1
	Text   string
}

// textLines gives the lines that are not blank, as they arrive, however the file was saved: with
// a BOM, as UTF-16, or with CR LF or CR. Other bytes pass unchanged. An error comes last, but for
// errLongLine, which comes with the start of its line.
func textLines(r io.Reader) iter.Seq2[textLine, error] {
	return func(yield func(textLine, error) bool) {
		lines := bufio.NewScanner(asUTF8(r))
		lines.Buffer(make([]byte, maxLineLen), maxLineLen)
		var splitter lineSplitter
		lines.Split(splitter.split)
		for number := 1; lines.Scan(); number++ {
			if splitter.skipping {
				const shown = 40
				if !yield(textLine{number, string(lines.Bytes()[:shown])}, fmt.Errorf("line %d is %w", number, errLongLine)) {
					return
				}
				continue
			}
			// A BOM can open any line of files that were joined, and Ctrl+Z ends a DOS file.
			text := strings.TrimRight(strings.TrimPrefix(lines.Text(), "\uFEFF"), "\r")
			if strings.TrimSpace(strings.TrimSuffix(text, "\x1A")) != "" && !yield(textLine{number, text}, nil) {
				return
			}
		}
		if err := lines.Err(); err != nil {
			yield(textLine{}, err)
		}
	}
}

// asUTF8 knows UTF-16 by its BOM, or by the zero half of a first character that is ASCII.
func asUTF8(r io.Reader) io.Reader {
	in := bufio.NewReader(r)
	head, _ := in.Peek(2)
	switch {
	case len(head) < 2:
	case string(head) == "\xFF\xFE" || head[0] != 0 && head[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(in)
	case string(head) == "\xFE\xFF" || head[0] == 0 && head[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Reader(in)
	}
	return in
}

// lineSplitter ends lines at LF. A CR inside such a line is data; CR ends lines only in a file
// that has no LF before its very end.
type lineSplitter struct {
	endings  string // empty until the file has shown them
	skipping bool   // the rest of a line that filled the buffer
	afterCR  bool
}

func (s *lineSplitter) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	full := len(data) == maxLineLen
	if s.endings == "" {
		s.endings = lineEndings(data, atEOF, full)
	}
	end := bytes.IndexAny(data, s.endings)
	endsNoLine := s.skipping || s.afterCR && bytes.HasPrefix(data, []byte("\n"))
	if end >= 0 {
		s.skipping, s.afterCR = false, data[end] == '\r'
	}
	switch {
	case end >= 0 && endsNoLine:
		advance, line, err = s.split(data[end+1:], atEOF)
		return end + 1 + advance, line, err
	case end >= 0:
		return end + 1, data[:end], nil
	case !full && !atEOF || len(data) == 0:
		return 0, nil, nil
	case s.skipping:
		return len(data), nil, nil
	default:
		s.skipping, s.afterCR = full, false
		return len(data), data, nil
	}
}

// lineEndings returns the bytes that end lines in a file that begins so, or "" if it cannot tell yet.
func lineEndings(start []byte, atEOF, full bool) string {
	const blank = " \t\r\n\x1A"
	first, rest, hasLF := bytes.Cut(start, []byte("\n"))
	hasCR := bytes.ContainsRune(bytes.Trim(first, blank), '\r')
	switch {
	case hasLF && (!hasCR || len(bytes.Trim(rest, blank)) > 0):
		return "\n"
	case atEOF || full && bytes.ContainsRune(first, '\r'):
		return "\r\n"
	}
	return ""
}
