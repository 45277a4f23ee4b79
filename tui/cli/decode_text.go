package cli

import (
	"encoding/hex"
	"fmt"
	"io"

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
