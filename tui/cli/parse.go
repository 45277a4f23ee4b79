package cli

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station"
)

type parseCommand struct {
	format  reportFormat
	units   aprs.Units
	from    aprs.LatLon
	tocalls string
	devices *aprs.Devices
}

func newParseCommand() *cobra.Command {
	var c parseCommand
	cmd := &cobra.Command{
		Use:   "parse [flags] [FILE]",
		Short: "Say what APRS packets mean",
		Long: `Say what APRS packets mean. Each line of FILE, or of standard input, is a packet
in the form SOURCE>DESTINATION,PATH:text, and gives one line of output. A packet
that cannot be understood is shown with the reason. Blank lines and lines that
begin with # are passed over.`,
		Example: `  markspace decode --format tnc2 drive.wav | markspace parse --from FN31pr
  markspace parse --format json aprs-is.log`,
		Args: cobra.MaximumNArgs(1),
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.Var(&c.format, "format", "text, json")
	flags.TextVar(&c.units, "units", aprs.Metric, "`UNITS` of the text format: metric, imperial, nautical")
	flags.TextVar(&c.from, "from", aprs.LatLon{}, "give distance and bearing from this `POSITION`")
	flags.StringVar(&c.tocalls, "tocalls", "", "name radios and programs from this `FILE` (default: tocalls.yaml beside the configuration)")
	return cmd
}

func (c *parseCommand) run(cmd *cobra.Command, names []string) error {
	write := c.appendText
	if c.format == reportJSON {
		write = c.appendJSON
	}
	if err := c.loadDevices(cmd.ErrOrStderr()); err != nil {
		return err
	}
	in, name, err := openInput(append(names, "-")[0])
	if err != nil {
		return err
	}
	defer in.Close()

	out := bufio.NewWriterSize(cmd.OutOrStdout(), 64<<10)
	for line, err := range packetLines(flushingReader{in, out}) {
		if errors.Is(err, errLongLine) {
			if _, err := out.Write(append(write(nil, line.Text, aprs.Packet{}, err), '\n')); err != nil {
				return err
			}
			continue
		} else if err != nil {
			return errors.Join(fmt.Errorf("%s: %w", name, err), out.Flush())
		}
		raw := withCapitalCalls(withoutLogPrefix(line.Text))
		if at := strings.IndexByte(raw, '<'); at >= 0 {
			raw = raw[:at] + string(ax25.Unescape(raw[at:]))
		}
		p, reason := aprs.ParseLine(raw)
		if _, err := out.Write(append(write(out.AvailableBuffer(), raw, p, reason), '\n')); err != nil {
			return err
		}
	}
	return out.Flush()
}

// loadDevices fails only for a file that was asked for.
func (c *parseCommand) loadDevices(stderr io.Writer) (err error) {
	if c.tocalls != "" {
		c.devices, err = station.LoadAPRSDevices(c.tocalls, "")
		return err
	}
	beside, _ := config.Path() // with no home folder there is no list
	if c.devices, err = station.LoadAPRSDevices("", beside); err != nil {
		fmt.Fprintln(stderr, "markspace: radios and programs go unnamed:", err)
	}
	return nil
}

// flushingReader keeps the output up to date whenever it may have to wait for input.
type flushingReader struct {
	in  io.Reader
	out *bufio.Writer
}

func (r flushingReader) Read(buf []byte) (int, error) {
	_ = r.out.Flush() // the error stays in the writer, and comes out of its next Write
	return r.in.Read(buf)
}

func (c *parseCommand) appendText(out []byte, raw string, p aprs.Packet, reason error) []byte {
	if reason != nil {
		return fmt.Appendf(out, "%s  (%v)", ax25.Escape([]byte(raw)), reason)
	}
	const senderWidth = len("N0CALL-15")
	sender := p.Source
	if len(p.Carriers) > 0 {
		sender = p.Carriers[0]
	}
	out = fmt.Appendf(out, "%-*s  %s", senderWidth, sender, p.Explain(c.from, c.units))
	if device := c.devices.Name(p); device != "" {
		out = fmt.Appendf(out, "  [%s]", device)
	}
	return out
}
