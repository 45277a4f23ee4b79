package cli

import (
	"io"
	"os"
	"unicode/utf8"

	"markspace/ax25"
)

// screenText makes a stream of bytes off the line safe for a terminal, however it is cut up.
// CR, LF and CR LF each make one new line.
type screenText struct {
	partial []byte // of a UTF-8 character
	afterCR bool
	midLine bool
}

func (s *screenText) append(out, raw []byte) []byte {
	for _, b := range raw {
		afterCR := s.afterCR
		s.afterCR = b == '\r'
		switch {
		case b == '\n' && afterCR:
		case b == '\r' || b == '\n':
			out, s.midLine = append(s.flush(out), '\n'), false
		default:
			if utf8.RuneStart(b) {
				out = s.flush(out)
			}
			if s.partial, s.midLine = append(s.partial, b), true; utf8.FullRune(s.partial) {
				out = s.flush(out)
			}
		}
	}
	return out
}

func (s *screenText) flush(out []byte) []byte {
	partial := s.partial
	s.partial = s.partial[:0]
	if string(partial) == " " || string(partial) == "\t" { // harmless, though Escape would spell them out
		return append(out, partial...)
	}
	return append(out, ax25.Escape(partial)...)
}

// end finishes the line, if one is open.
func (s *screenText) end(out []byte) []byte {
	if s.midLine {
		out, s.midLine = append(s.flush(out), '\n'), false
	}
	return out
}

// screenWriter passes what is written through a screenText.
type screenWriter struct {
	out    io.Writer
	screen screenText
}

func (w *screenWriter) Write(raw []byte) (int, error) {
	_, err := w.out.Write(w.screen.append(nil, raw))
	return len(raw), err
}

// airOutput passes bytes unchanged, except to a terminal, which a remote station must not drive.
func airOutput(out *os.File) io.Writer {
	if isTerminal(out) {
		return &screenWriter{out: out}
	}
	return out
}

// airInput passes bytes unchanged, except from a terminal, where Enter must send CR.
func airInput(in *os.File) io.Reader {
	if isTerminal(in) {
		return &typedText{in: in}
	}
	return in
}

// typedText ends each line with CR, where a terminal gives LF or CR LF.
type typedText struct {
	in      io.Reader
	afterCR bool
}

func (t *typedText) Read(p []byte) (int, error) {
	n, err := t.in.Read(p)
	kept := p[:0]
	for _, c := range p[:n] {
		switch {
		case c != '\n':
			kept = append(kept, c)
		case !t.afterCR:
			kept = append(kept, '\r')
		}
		t.afterCR = c == '\r'
	}
	return len(kept), err
}
