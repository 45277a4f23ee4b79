package cli

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"markspace/ax25"
	"markspace/config"
	"markspace/tui/cli/internal/direwolf"
)

const maxImportLines = 2000

func newImportCommand() *cobra.Command {
	var output string
	cmd := &cobra.Command{
		Use:   "import [flags] DIREWOLF.CONF",
		Short: "Carry over a Dire Wolf set-up",
		Long: `Make a configuration file from Dire Wolf's: devices, channels, modem, call, PTT, timing,
servers, beacons, digipeater and IGate. Each line that could not be carried over is listed.
An existing file is never replaced.`,
		Example: "  markspace import ~/direwolf.conf\n  markspace import direwolf.conf -o -",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return runImport(cmd, args[0], output) },
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "write to `FILE`, or - to print (default: the configuration file)")
	return cmd
}

func runImport(cmd *cobra.Command, name, output string) error {
	lines, name, err := readImport(name)
	if err != nil {
		return err
	}
	result := direwolf.Import(lines)
	if result.Carried == 0 {
		return fmt.Errorf("%s has no Dire Wolf setting that markspace can use: is it the right file?", name)
	}
	if output == "" {
		if output, err = config.Path(); err != nil {
			return err
		}
	}
	if output == "-" {
		output, err = "standard output", printConfig(cmd.OutOrStdout(), result.Config)
	} else if _, statErr := os.Lstat(output); statErr == nil {
		err = fmt.Errorf("%s exists already: move it away, or name another file with -o", output)
	} else {
		err = config.Save(output, config.Default(), result.Config)
	}
	if err != nil {
		return err
	}
	skipped := printImportNotes(cmd.ErrOrStderr(), name, lines, result.Notes)
	cmd.PrintErrf("Wrote %s. Lines carried over: %d; left out: %d.\n", output, result.Carried, skipped)
	return nil
}

func readImport(name string) (lines []string, shown string, err error) {
	file, shown, err := openInput(name)
	if err != nil {
		return nil, shown, err
	}
	defer file.Close()
	for line, err := range textLines(file) {
		if line.Number > maxImportLines {
			err = cmp.Or(err, fmt.Errorf("it has more than the limit of %d lines: is it the right file?", maxImportLines))
		}
		if err != nil {
			return nil, shown, fmt.Errorf("%s: %w", shown, err)
		}
		lines = append(append(lines, make([]string, line.Number-1-len(lines))...), line.Text)
	}
	return lines, shown, nil
}

// printConfig goes by way of a file, so that what is printed is just what would be saved.
func printConfig(out io.Writer, c config.Config) error {
	dir, err := os.MkdirTemp("", "markspace")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "config.toml")
	if err := config.Save(path, config.Default(), c); err != nil {
		return err
	}
	text, err := os.ReadFile(path)
	if err == nil {
		_, err = out.Write(text)
	}
	return err
}

func printImportNotes(out io.Writer, name string, lines []string, notes []direwolf.Note) (skipped int) {
	safe := func(text string) string { return ax25.Escape([]byte(strings.Join(strings.Fields(text), " "))) }
	for _, note := range notes {
		switch {
		case note.Line == 0:
			fmt.Fprintf(out, "%s: note: %s\n", name, safe(note.Text))
		case note.Skipped:
			skipped++
			fmt.Fprintf(out, "%s:%d: left out: %s\n    %s\n", name, note.Line, safe(lines[note.Line-1]), safe(note.Text))
		default:
			fmt.Fprintf(out, "%s:%d: note: %s\n", name, note.Line, safe(note.Text))
		}
	}
	return skipped
}
