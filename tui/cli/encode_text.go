package cli

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"markspace/modem"
	"markspace/station"
)

// maxEncodedText is ten hours at 1200 baud, which is about what a WAV file can hold.
const maxEncodedText = 4 << 20

// checkMode refuses the flags that belong to the other kind of mode.
func (e *encodeCommand) checkMode(given func(flag string) bool) (err error) {
	switch e.mode, err = modem.Lookup(cmp.Or(e.opt.Mode, modem.DefaultMode)); {
	case err != nil:
		return err
	case !e.mode.Character && given("word"):
		return fmt.Errorf("%s carries frames: --word is for a character mode, such as bell202", e.mode.Name)
	case e.mode.Character && given("framing"):
		return fmt.Errorf("%s carries characters, which have no framing: leave out --framing", e.mode.Name)
	case e.mode.Character && given("format") && e.format != "hex":
		return fmt.Errorf("%s carries characters, and %s is a format for frames: leave out --format, or use hex", e.mode.Name, e.format)
	}
	return nil
}

func (e *encodeCommand) encodeText(encoder *station.Encoder, in io.Reader, name string) error {
	text, err := e.readText(in)
	if err == nil {
		err = encoder.EncodeText(text)
	}
	if _, onFile := errors.AsType[*os.PathError](err); onFile {
		return err
	} else if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return encoder.Close()
}

func (e *encodeCommand) readText(in io.Reader) ([]byte, error) {
	text, err := io.ReadAll(io.LimitReader(in, maxEncodedText+1))
	switch {
	case err != nil:
		return nil, err
	case len(text) > maxEncodedText:
		return nil, fmt.Errorf("over %d MB is more than a WAV file can hold: split it", maxEncodedText>>20)
	case e.format == "hex" || e.mode.Name == modem.DTMF: // written by a person, so in any encoding
		text, err = e.readWritten(bytes.NewReader(text))
	}
	if err == nil && len(text) == 0 {
		err = errors.New("there is nothing to send")
	}
	return text, err
}

func (e *encodeCommand) readWritten(in io.Reader) (text []byte, _ error) {
	number := 1
	for line, err := range textLines(in) {
		if err != nil {
			return nil, err
		}
		if e.format != "hex" {
			text = append(text, bytes.Repeat([]byte("\n"), line.Number-number)...) // so that an error can name its line
			text, number = append(text, line.Text...), line.Number
		} else if !isComment(line.Text) {
			data, err := parseHexLine(line.Text)
			if err != nil {
				return nil, fmt.Errorf("line %d: %w", line.Number, err)
			}
			text = append(text, data...)
		}
	}
	return text, nil
}
