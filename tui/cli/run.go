package cli

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"markspace/config"
	"markspace/station"
	"markspace/tui"
	"markspace/tui/internal/setup"
)

// display is how a running station is shown.
type display struct {
	headless bool
	format   frameFormat
	socket   station.Socket // besides the usual one
}

func addDisplayFlags(cmd *cobra.Command) *display {
	d := &display{}
	cmd.Flags().BoolVar(&d.headless, "headless", false, "no screen: print frames as decode does")
	cmd.Flags().Var(&d.format, "format", "with --headless: monitor, tnc2, hex, json or pcap")
	cmd.Flags().StringVar(&d.socket.Path, "socket", "", "also serve attach, status and cmd on a socket at this `PATH`")
	cmd.Flags().StringVar(&d.socket.Group, "socket-group", "", "let this `GROUP` use that socket, and so the transmitter")
	return d
}

func (d *display) check() error {
	switch {
	case !d.headless && !isTerminal(os.Stdout):
		return usagef("the screen needs a terminal: add --headless to print frames instead")
	case d.socket.Group != "" && d.socket.Path == "":
		return usagef("--socket-group needs --socket, in a folder that the group can enter")
	}
	return nil
}

func newRunCommand() *cobra.Command {
	return makeRun(&cobra.Command{
		Use:   "run",
		Short: "Run the station, on screen or headless",
		Long: "Run the station. With no configuration and no flags, a short set-up comes first.\n" +
			"If it is running already, and no flag asks for another, this attaches to it.\n" +
			"Flags override the configuration file; those of a port apply to its first.",
		Example: "  markspace run --input USB --output USB --call N0CALL-7 --ptt cm108 --kiss-tcp 8001\n" +
			"  rtl_fm -f 144.39M -s 24000 2>/dev/null | markspace run --input - --rate 24000",
	})
}

// makeRun gives a command the flags and the action of run.
func makeRun(cmd *cobra.Command) *cobra.Command {
	flags, shown := addStationFlags(cmd.Flags()), addDisplayFlags(cmd)
	cmd.RunE = func(*cobra.Command, []string) error {
		ctx, stop := untilSignal()
		defer stop()
		cfg, err := flags.readFile()
		if err != nil {
			return err
		}
		if err := shown.check(); err != nil {
			return err
		}
		overrides := flags.overrides()
		if !shown.headless && len(overrides) == 0 && shown.socket.Path == "" {
			if running := alreadyRunning(flags.path, cfg); running != nil {
				return attach(ctx, running)
			}
		}
		if len(cfg.Ports) == 0 && !flags.given() && !shown.headless && !cfg.APRS.IGate.Enabled && !flags.set.Changed("igate") {
			answers, outcome, err := setup.Run(ctx, cfg)
			switch {
			case err != nil:
				return err
			case outcome == setup.WantsDemo:
				return runDemo(ctx, shown)
			case outcome == setup.Left:
				fmt.Fprintln(os.Stderr, "Set-up was left, and nothing was saved. To look around without a radio: markspace demo")
				return nil
			}
			saveSetup(flags.path, cfg, answers)
			cfg = answers
		}
		st, err := flags.startWith(cfg)
		if err != nil {
			return err
		}
		if err := st.Serve(station.Socket{Flags: overrides}); err != nil && st.StateDir() != "" {
			fmt.Fprintf(os.Stderr, "warning: attach, status and cmd will not find this station: %v\n", err)
		}
		return shown.attend(ctx, st)
	}
	if cmd.Name() == "run" {
		cmd.Args = cobra.NoArgs
	}
	return cmd
}

// overrides names the flags that make this another station than its file alone describes.
func (f *stationFlags) overrides() (names []string) {
	f.set.Visit(func(flag *pflag.Flag) {
		if f.changes[flag.Name] != nil || flag.Name == "tnc" || flag.Name == "profile" {
			names = append(names, flag.Name)
		}
	})
	return names
}

func saveSetup(path string, before, after config.Config) {
	if err := config.Save(path, before, after); err != nil {
		fmt.Fprintf(os.Stderr, "markspace: the set-up holds for this run only: %v\n", err)
	} else {
		fmt.Fprintf(os.Stderr, "The set-up is saved in %s\n", path)
	}
}

func newDemoCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "demo", Short: "Run the station on a simulated channel, with no radio", Args: cobra.NoArgs}
	shown := addDisplayFlags(cmd)
	cmd.RunE = func(*cobra.Command, []string) error {
		ctx, stop := untilSignal()
		defer stop()
		if err := shown.check(); err != nil {
			return err
		}
		return runDemo(ctx, shown)
	}
	return cmd
}

func runDemo(ctx context.Context, shown *display) error {
	tuneRuntime(nil)
	st, err := station.StartDemo(context.Background())
	if err != nil {
		return err
	}
	if shown.headless {
		fmt.Fprintln(os.Stderr, "This is a simulation: no radio is in use, and every station is made up.")
	}
	return shown.attend(ctx, st)
}

// attend shows the station until it is time to stop, and closes it. A signal closes it at once,
// even if the terminal is frozen; so does a panic here.
func (d *display) attend(ctx context.Context, st *station.Station) (err error) {
	defer context.AfterFunc(ctx, func() { _ = st.Close() })() // the Close below returns the same error
	defer func() { err = errors.Join(err, st.Close()) }()
	if d.socket.Path != "" {
		if err := st.Serve(d.socket); err != nil {
			return fmt.Errorf("--socket: %w", err)
		}
	}
	if d.headless {
		return runHeadless(st, d.format)
	}
	return tui.Run(ctx, st)
}
