package cli

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"markspace/modem"
	"markspace/station"
)

func init() { subcommands = append(subcommands, newDecodeCommand) }

func newDecodeCommand() *cobra.Command {
	var opt station.DecodeOptions
	var format frameFormat
	cmd := &cobra.Command{
		Use:   "decode [flags] FILE...",
		Short: "Print the frames in recordings",
		Args:  cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, names []string) error {
			out, err := newFrameWriter(cmd.OutOrStdout(), format)
			if err != nil {
				return err
			}
			for _, name := range names {
				file, err := os.Open(name)
				if err != nil {
					return err
				}
				for f, err := range station.Decode(file, opt) {
					if err == nil {
						err = out.Write(f)
					}
					if err != nil {
						return fmt.Errorf("%s: %w", name, err)
					}
				}
				file.Close()
			}
			return nil
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&opt.Mode, "mode", modem.DefaultMode, "`MODE`: "+strings.Join(modem.ModeNames(), ", "))
	flags.Var(&format, "format", strings.Join(frameFormatNames, ", "))
	flags.IntVar(&opt.Channel, "channel", 0, "read only audio channel `N`, counted from 1")
	flags.IntVar(&opt.Rate, "rate", 0, "sample rate in `HZ` of raw samples")
	flags.StringVar(&opt.IQ, "iq", "", "raw samples are I/Q pairs of this `TYPE`: cu8, cs16, cf32")
	flags.BoolVar(&opt.NoRepair, "no-repair", false, "never guess at bits to mend a frame")
	return cmd
}
