package cli

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"markspace/station/control"
)

// awaitTransfer waits for the end of a session's transfer, and prints where a received file is.
// A signal cancels the transfer.
func awaitTransfer(cmd *cobra.Command, client control.Client, id control.SessionID) error {
	ctx, stop := untilSignal()
	defer stop()
	line := progress{screen: cmd.ErrOrStderr()}
	defer line.clear()
	for {
		update, err := look(client, control.Look{})
		if err != nil {
			return err
		}
		at := slices.IndexFunc(update.Status.Sessions, func(s control.Session) bool { return s.ID == id && s.Transfer != nil })
		if at < 0 {
			return errors.New("the link has ended")
		}
		transfer := update.Status.Sessions[at].Transfer
		switch {
		case transfer.State == control.TransferFailed:
			return errors.New(transfer.Failure)
		case transfer.State == control.TransferDone && transfer.Sending:
			return nil
		case transfer.State == control.TransferDone:
			line.clear()
			_, err := fmt.Fprintln(cmd.OutOrStdout(), transfer.Path)
			return err
		case isTerminal(line.screen):
			line.show(transfer.Summary())
		}
		select {
		case <-time.After(progressInterval):
		case <-ctx.Done():
			_, err := ask(client, control.Request{Command: &control.Command{Line: "yapp cancel", Session: id}})
			return errors.Join(errors.New("the transfer was cancelled"), err)
		}
	}
}
