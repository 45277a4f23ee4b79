package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"markspace/modem"
	"markspace/station"
)

type decodeCommand struct {
	opt    station.DecodeOptions
	format frameFormat
	mode   modem.Mode
}

func newDecodeCommand() *cobra.Command {
	var d decodeCommand
	cmd := &cobra.Command{
		Use:   "decode [flags] FILE...",
		Short: "Print the frames or characters in recordings",
		Long: `Print the frames in recordings: WAV, FLAC, Ogg Vorbis, MP3, AU, SigMF, or raw samples with --rate.
A FILE of - is standard input. Every audio channel is read, and a frame that is
on two at once is printed once.

A character mode writes the bytes as they are to a pipe or a file. On a terminal
they are escaped, and caller ID and call progress tones are spelled out.`,
		Example: `  markspace decode pass.wav
  markspace decode --mode g3ruh9600 --format pcap pass.flac > pass.pcap
  markspace decode --mode bpsk300 --centre all 40m.wav
  markspace decode --mode bell202 caller-id.wav
  markspace decode --iq cu8 --rate 2400000 --offset -125000 band.cu8
  rtl_fm -f 144.39M -s 24000 | markspace decode --rate 24000 -`,
		RunE: d.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&d.opt.Mode, "mode", modem.DefaultMode, "`MODE`, or several with commas: "+strings.Join(modem.ModeNames(), ", "))
	flags.TextVar(&d.opt.Centre, "centre", modem.Centre(0), centreUsage)
	flags.Var(&d.format, "format", strings.Join(frameFormatNames, ", "))
	flags.IntVar(&d.opt.Channel, "channel", 0, "read only audio channel `N`, counted from 1")
	hertzVar(flags, &d.opt.Rate, "rate", "the input is raw samples at this rate in `HZ`: 16-bit mono, or as --iq says")
	addIQFlags(flags, &d.opt)
	flags.BoolVar(&d.opt.NoRepair, "no-repair", false, "never guess at bits to mend a frame")
	flags.TextVar(&d.opt.Word, "word", modem.Word{}, wordUsage)
	return cmd
}

const centreUsage = "audio centre of an SSB mode, or every signal from 300 to 2,800 Hz: `HZ|all`"

// errOutput marks a failure to print, after which the other files are not worth reading.
var errOutput = errors.New("cannot write the output")

func (d *decodeCommand) run(cmd *cobra.Command, names []string) error {
	switch {
	case len(names) == 0:
		return usagef("name a recording, or - for standard input")
	case cmd.Flags().Changed("channel") && d.opt.Channel == 0:
		return usagef("there is no channel 0: the left one is 1, and the right one 2")
	case cmd.Flags().Changed("rate") && d.opt.Rate == 0:
		return usagef("0 is not a sample rate: give one in Hz, such as 48000")
	}
	expectIQHeader(cmd.Flags(), &d.opt, names)
	if err := d.opt.Check(); err != nil {
		return usageError{err}
	}
	show, err := d.printer(cmd)
	if err != nil {
		return err
	}
	failed := 0
	for _, name := range names {
		err := d.decodeFile(name, show, cmd.ErrOrStderr())
		if len(names) == 1 || errors.Is(err, errOutput) {
			return err
		} else if err != nil {
			fmt.Fprintln(cmd.ErrOrStderr(), "markspace:", err)
			failed++
		}
	}
	if failed > 0 {
		return fmt.Errorf("%d of the %d files could not be read", failed, len(names))
	}
	return nil
}

// printer prints what is in one recording, and reports whether there was anything.
type printer func(*progress, station.DecodeOptions) (heard bool, err error)

func (d *decodeCommand) printer(cmd *cobra.Command) (printer, error) {
	modes, err := modem.LookupList(cmp.Or(d.opt.Mode, modem.DefaultMode))
	if err != nil {
		return nil, err
	}
	d.mode = modes[0]
	if d.mode.Character {
		return d.textPrinter(cmd.OutOrStdout())
	}
	if cmd.Flags().Changed("word") {
		return nil, usagef("%s carries frames: --word is for a character mode, such as bell202", d.mode.Name)
	}
	out, err := newFrameWriter(cmd.OutOrStdout(), d.format, d.opt.Mode)
	return func(in *progress, opt station.DecodeOptions) (heard bool, _ error) {
		for frame, err := range station.Decode(in, opt) {
			if err != nil {
				return heard, err
			}
			in.clear()
			if err := out.Write(frame); err != nil {
				return heard, fmt.Errorf("%w: %w", errOutput, err)
			}
			heard = true
		}
		return heard, nil
	}, err
}

func (d *decodeCommand) decodeFile(name string, show printer, stderr io.Writer) error {
	file, name, opt, err := openAudio(name, d.opt)
	if err != nil {
		return err
	}
	defer file.Close()
	in := newProgress(file, stderr)
	defer in.clear()
	opt.Warn = func(text string) {
		in.clear()
		fmt.Fprintf(stderr, "markspace: warning: %s: %s\n", name, text)
	}
	heard, err := show(in, opt)
	in.clear()
	switch {
	case errors.Is(err, errOutput):
		return err
	case err != nil:
		return fmt.Errorf("%s: %w", name, err)
	case heard || !isTerminal(stderr):
	case d.mode.Character:
		fmt.Fprintf(stderr, "%s: no %s characters; a mode is named for the modem that sent the tones\n", name, d.mode.Name)
	default:
		fmt.Fprintf(stderr, "%s: no %s frames; 'markspace check' may tell why\n", name, cmp.Or(d.opt.Mode, d.mode.Name))
	}
	return nil
}
