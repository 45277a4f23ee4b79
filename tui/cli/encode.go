package cli

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"markspace/ax25"
	"markspace/modem"
	"markspace/station"
)

type encodeCommand struct {
	opt            station.EncodeOptions
	output, format string
	txDelayMillis  int
	mode           modem.Mode
}

var lineParsers = map[string]func(string) ([]byte, error){"tnc2": parseTNC2Line, "hex": parseHexLine}

func newEncodeCommand() *cobra.Command {
	var e encodeCommand
	cmd := &cobra.Command{
		Use:   "encode [flags] -o OUT.wav [FILE]",
		Short: "Turn frames, one a line, or characters into audio",
		Long: `Turn frames, one a line, into a 16-bit WAV file. With no FILE, or with -, they
come from standard input. Nothing is transmitted.

A character mode takes the bytes as they are, and dtmf takes telephone keys.`,
		Example: `  echo 'N0CALL>APRS,WIDE1-1:>hello' | markspace encode -o hello.wav
  markspace encode --mode g3ruh9600 --framing il2p --format hex -o out.wav frames.txt
  echo 555-0123 | markspace encode --mode dtmf -o dial.wav`,
		Args: cobra.MaximumNArgs(1),
		RunE: e.run,
	}
	flags, usual := cmd.Flags(), station.DefaultEncodeOptions()
	flags.StringVarP(&e.output, "output", "o", "", "the WAV `FILE` to write, or - for standard output")
	flags.StringVar(&e.opt.Mode, "mode", usual.Mode, "`MODE`: "+strings.Join(modem.ModeNames(), ", "))
	flags.TextVar(&e.opt.Framing, "framing", modem.HDLC, "`FRAMING`: "+strings.Join(modem.FramingNames(), ", "))
	flags.TextVar(&e.opt.Centre, "centre", modem.Centre(0), "audio centre of an SSB mode, in `HZ`")
	flags.StringVar(&e.format, "format", "tnc2", "`FORMAT` of the lines: tnc2, hex")
	hertzVar(flags, &e.opt.Rate, "rate", "sample rate in `HZ` (default 48000, or more if the mode needs it)")
	flags.IntVar(&e.txDelayMillis, "txdelay", int(usual.TXDelay.Milliseconds()), "`MS` of flags before each frame")
	flags.Float64Var(&e.opt.LevelDB, "level", usual.LevelDB, "peak level in `DBFS`")
	flags.TextVar(&e.opt.Word, "word", modem.Word{}, wordUsage)
	return cmd
}

func (e *encodeCommand) run(cmd *cobra.Command, names []string) error {
	e.format = strings.ToLower(e.format)
	e.opt.TXDelay = time.Duration(min(max(e.txDelayMillis, -1), math.MaxInt32)) * time.Millisecond
	if err := cmp.Or(e.check(cmd.OutOrStdout()), e.checkMode(cmd.Flags().Changed)); err != nil {
		return usageError{err}
	}
	if !cmd.Flags().Changed("framing") {
		e.opt.Framing = e.mode.FramingFor(e.opt.Framing)
	}
	in, name, err := openInput(append(names, "-")[0])
	if err != nil {
		return err
	}
	defer in.Close()
	if isTerminal(in) && e.mode.Character {
		fmt.Fprintln(cmd.ErrOrStderr(), "Type the text, and Ctrl+D to end.")
	} else if isTerminal(in) {
		fmt.Fprintln(cmd.ErrOrStderr(), "Type one frame a line, and Ctrl+D to end.")
	}
	write := func(out io.Writer) error { return e.encode(out, in, name) }
	if e.output == "-" {
		return write(cmd.OutOrStdout())
	}
	inInfo, _ := in.Stat()
	if outInfo, err := os.Stat(e.output); err == nil && outInfo.Mode().IsRegular() && os.SameFile(inInfo, outInfo) {
		return usagef("%s is the input, and would be overwritten: give -o another name", e.output)
	}
	return replaceFile(e.output, write)
}

func (e *encodeCommand) check(stdout io.Writer) error {
	switch extension := strings.ToLower(filepath.Ext(e.output)); {
	case e.output == "":
		return errors.New("name the WAV file to write with -o, or give -o - for standard output")
	case e.output == "-" && isTerminal(stdout):
		return errors.New("standard output is the screen: pipe it to a program, or give -o a file's name")
	case slices.Contains([]string{".mp3", ".flac", ".ogg", ".opus", ".m4a", ".au", ".aiff"}, extension):
		return fmt.Errorf("encode writes WAV, not %s: end the name in .wav, and convert it afterwards", extension)
	case lineParsers[e.format] == nil:
		return fmt.Errorf("unknown format %q: use tnc2 or hex", e.format)
	}
	return e.opt.Check()
}

func (e *encodeCommand) encode(out io.Writer, in io.Reader, name string) error {
	encoder, err := station.NewEncoder(out, e.opt)
	if err != nil {
		return err
	}
	if e.mode.Character {
		return e.encodeText(encoder, in, name)
	}
	frames := 0
	for line, err := range packetLines(in) {
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		frame, err := lineParsers[e.format](line.Text)
		if err == nil {
			err = encoder.Encode(frame)
		} else {
			err = withFormatHint(err, line.Text)
		}
		if _, onOutput := errors.AsType[*os.PathError](err); onOutput {
			return err
		} else if err != nil {
			return fmt.Errorf("%s: line %d: %w", name, line.Number, err)
		}
		frames++
	}
	if frames == 0 {
		return fmt.Errorf("%s has no frames: write one a line, such as N0CALL>APRS:>hello", name)
	}
	return encoder.Close()
}

// withFormatHint says so if a line that failed is good in another format, or is not text at all.
func withFormatHint(err error, line string) error {
	if strings.HasPrefix(line, "RIFF") && strings.Contains(line, "WAVE") {
		return errors.New("this is audio, not text: 'markspace decode' reads it")
	}
	for format, parse := range lineParsers {
		if _, otherErr := parse(line); otherErr == nil {
			return fmt.Errorf("this line is in %s: give --format %[1]s", format)
		}
	}
	return err
}

func parseTNC2Line(line string) ([]byte, error) {
	frame, err := ax25.ParseTNC2(withoutLogPrefix(line))
	if err != nil {
		return nil, err
	}
	return frame.Encode()
}

// parseHexLine takes the digits in one run, perhaps after a log's prefix, or spaced out.
func parseHexLine(line string) ([]byte, error) {
	const longestGroup = 16 // digits; a longer run is a whole frame, and not part of a hex dump
	fields := strings.Fields(line)
	if last := len(fields) - 1; last > 0 && len(fields[last]) > longestGroup && isLogPrefix(strings.Join(fields[:last], " ")) {
		fields = fields[last:]
	}
	frame, err := hex.DecodeString(strings.Join(fields, ""))
	if bad, ok := errors.AsType[hex.InvalidByteError](err); ok {
		return nil, fmt.Errorf("%q is not a hex digit: write the frame's bytes as pairs of 0-9 and a-f", []byte{byte(bad)})
	} else if err != nil {
		return nil, errors.New("the number of hex digits is odd: write two for each byte")
	}
	return frame, nil
}
