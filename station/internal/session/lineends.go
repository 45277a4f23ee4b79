package session

import (
	"bufio"
	"io"
)

// LineEnds reads text with CR, LF or CR LF at the ends of its lines, wherever the reads are cut, and
// gives it with one kind.
type LineEnds struct {
	from    *bufio.Reader
	end     byte
	afterCR bool
}

// WithLineEnds returns a reader whose lines all end with end.
func WithLineEnds(r io.Reader, end byte) *LineEnds {
	return &LineEnds{from: bufio.NewReader(r), end: end}
}

// Read waits only for its first byte.
func (l *LineEnds) Read(p []byte) (n int, err error) {
	for n < len(p) && (n == 0 || l.from.Buffered() > 0) {
		b, err := l.from.ReadByte()
		if err != nil {
			return n, err
		}
		secondHalf := b == '\n' && l.afterCR
		l.afterCR = b == '\r'
		if secondHalf {
			continue
		}
		if b == '\r' || b == '\n' {
			b = l.end
		}
		p[n] = b
		n++
	}
	return n, nil
}
