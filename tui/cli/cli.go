// Package cli is the command line: subcommands, flags and exit status.
// Data goes to standard output, and everything else to standard error. It may import every other package.
package cli

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"

	"github.com/inconshreveable/mousetrap"
	"github.com/spf13/cobra"
)

// Exit statuses.
const (
	exitOK      = 0
	exitFailure = 1
	exitUsage   = 2
)

var subcommands = []func() *cobra.Command{
	newRunCommand, newDemoCommand, newAttachCommand, newStatusCommand, newCmdCommand,
	newConnectCommand, newDevicesCommand, newCheckCommand, newReportCommand,
	newDecodeCommand, newEncodeCommand, newParseCommand, newLogCommand, newImportCommand,
}

// usageError is a mistake on the command line that only the running command could see.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// Main runs the command that args name, and returns the exit status.
func Main(args []string) int {
	cobra.MousetrapHelpText = "" // or cobra refuses to run after a double click on Windows
	status := execute(args)
	if status != exitOK && mousetrap.StartedByExplorer() { // the window would close with the message
		fmt.Fprintln(os.Stderr, "Press Enter to close this window.")
		_, _ = fmt.Scanln()
	}
	return status
}

func execute(args []string) int {
	root := newRoot()
	root.SetArgs(args)
	started := false // cobra refuses bad flags and arguments before this is set
	root.PersistentPreRun = func(*cobra.Command, []string) { started = true }
	cmd, err := root.ExecuteC()
	if err == nil {
		return exitOK
	}
	fmt.Fprintln(os.Stderr, "markspace:", err)
	if _, misused := errors.AsType[usageError](err); misused || !started {
		fmt.Fprintf(os.Stderr, "See '%s --help'.\n", cmd.CommandPath())
		return exitUsage
	}
	return exitFailure
}

func newRoot() *cobra.Command {
	root := makeRun(&cobra.Command{
		Use:   "markspace",
		Short: "An amateur packet radio station",
		Long: "markspace turns a computer, a sound card and a radio into a packet station. Alone, it is\n" +
			"'markspace run', with a short set-up the first time. 'markspace demo' needs no radio.",
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	})
	for _, newCommand := range subcommands {
		root.AddCommand(newCommand())
	}
	return root
}

const release = "0.1.0"

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, s := range info.Settings {
			if s.Key == "vcs.revision" {
				return fmt.Sprintf("%s (%.8s)", release, s.Value)
			}
		}
	}
	return release
}
