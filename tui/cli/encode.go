package cli

import (
	"bufio"
	"encoding/hex"
	"os"
	"time"

	"github.com/spf13/cobra"

	"markspace/ax25"
	"markspace/modem"
	"markspace/station"
)

func init() { subcommands = append(subcommands, newEncodeCommand) }

func newEncodeCommand() *cobra.Command {
	opt := station.EncodeOptions{}
	var output, format string
	var txDelay int
	cmd := &cobra.Command{
		Use:   "encode [flags] -o OUT.wav [FILE]",
		Short: "Turn frames, one a line, into audio",
		Args:  cobra.MaximumNArgs(1),
		RunE: func(_ *cobra.Command, names []string) (err error) {
			in := os.Stdin
			if len(names) > 0 && names[0] != "-" {
				if in, err = os.Open(names[0]); err != nil {
					return err
				}
			}
			out, err := os.Create(output)
			if err != nil {
				return err
			}
			defer out.Close()
			opt.TXDelay = time.Duration(txDelay) * time.Millisecond
			encoder, err := station.NewEncoder(out, opt)
			if err != nil {
				return err
			}
			for lines := bufio.NewScanner(in); lines.Scan(); {
				raw, err := hex.DecodeString(lines.Text())
				if format != "hex" {
					var f ax25.Frame
					if f, err = ax25.ParseTNC2(lines.Text()); err == nil {
						raw, err = f.Encode()
					}
				}
				if err == nil {
					err = encoder.Encode(raw)
				}
				if err != nil {
					return err
				}
			}
			return encoder.Close()
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&output, "output", "o", "", "the WAV `FILE` to write")
	flags.StringVar(&opt.Mode, "mode", modem.DefaultMode, "`MODE`")
	flags.StringVar(&format, "format", "tnc2", "tnc2 or hex")
	flags.TextVar(&opt.Framing, "framing", modem.HDLC, "`FRAMING`")
	flags.IntVar(&opt.Rate, "rate", 0, "sample rate in `HZ`")
	flags.IntVar(&txDelay, "txdelay", 300, "`MS` of flags before each frame")
	flags.Float64Var(&opt.LevelDB, "level", -6, "peak level in `DBFS`")
	return cmd
}
