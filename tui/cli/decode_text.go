package cli

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"io"
	"unicode/utf8"

	"markspace/ax25"
	"markspace/modem"
	"markspace/station"
)

// textPrinter prints what a character mode hears: for a person on a terminal, and otherwise raw.
func (d *decodeCommand) textPrinter(out io.Writer) (printer, error) {
	if d.format != formatMonitor && d.format != formatHex {
		return nil, usagef("%s carries characters, and %v is a format for frames: leave out --format, or use hex", d.mode.Name, d.format)
	}
	return func(in *progress, opt station.DecodeOptions) (heard bool, err error) {
		render, end := d.textRenderer(isTerminal(out))
		if isTerminal(out) {
			in.screen = nil // its line would overwrite text that has no line end yet
		}
		var text []byte
		write := func() error {
			if len(text) > 0 {
				if _, err := out.Write(text); err != nil {
					return fmt.Errorf("%w: %w", errOutput, err)
				}
			}
			heard, text = heard || len(text) > 0, text[:0]
			return nil
		}
		for events, err := range station.DecodeText(in, opt) {
			for _, e := range events {
				text = render(text, e)
			}
			if err == nil {
				err = write()
			}
			if err != nil {
				return heard, err
			}
		}
		text = end(text)
		err = write()
		return heard, err
	}, nil
}

// textRenderer returns what appends an event's text, and what appends the end of a recording's.
func (d *decodeCommand) textRenderer(onTerminal bool) (render func([]byte, modem.LineEvent) []byte, end func([]byte) []byte) {
	var screen screenText
	switch {
	case d.format == formatHex: // a line for each burst
		return func(text []byte, e modem.LineEvent) []byte {
			if d.mode.Carries(e) {
				return screen.append(text, hex.AppendEncode(nil, []byte{e.Byte}))
			} else if e.Kind == modem.LineCarrierOff {
				return screen.end(text)
			}
			return text
		}, screen.end
	case onTerminal:
		transcript := d.mode.NewTranscript()
		return func(text []byte, e modem.LineEvent) []byte { return screen.append(text, transcript.Append(nil, e)) }, screen.end
	}
	return func(text []byte, e modem.LineEvent) []byte {
		if d.mode.Carries(e) {
			return append(text, e.Byte)
		}
		return text
	}, func(text []byte) []byte { return text }
}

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
	if bytes.Equal(partial, []byte(" ")) { // Escape would take it for the end of a frame
		return append(out, ' ')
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
