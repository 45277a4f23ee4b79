package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"

	"github.com/spf13/cobra"

	"markspace/station/control"
	"markspace/tui"
)

func newAttachCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "attach",
		Short:   "Show the screen of a station that is already running",
		Long:    "Show the screen of a station that is already running. Quitting leaves it running.",
		Example: "  markspace attach\n  ssh -t shack markspace attach",
		Args:    cobra.NoArgs,
	}
	target := addTargetFlags(cmd.Flags())
	cmd.RunE = func(*cobra.Command, []string) error {
		remote, err := target.dial()
		if err != nil {
			return err
		}
		if !isTerminal(os.Stdout) {
			return errors.Join(usagef("the screen needs a terminal: over ssh add -t, and in a script use status, cmd or log --follow"), remote.Close())
		}
		ctx, stop := untilSignal()
		defer stop()
		return attach(ctx, remote)
	}
	return cmd
}

// attach shows a station until the operator leaves, and closes the client.
func attach(ctx context.Context, remote *control.Remote) error {
	runtime.GOMAXPROCS(1) // a second would only poll
	if err := errors.Join(tui.Attach(ctx, remote), remote.Close()); err != nil {
		return err
	}
	fmt.Fprintf(os.Stderr, "The station is still running, as process %d.\n", remote.Hello.PID)
	return nil
}
