package cli

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"markspace/station/control"
)

func newCmdCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cmd [flags] WORDS...",
		Short: "Give one console command to a running station",
		Long: "Give one console command to a running station, and print its answer. The exit status is 1 if it is refused.\n" +
			"'markspace cmd help' lists the commands. After -- no word is taken for a flag.",
		Example: "  markspace cmd beacon now\n  markspace cmd get port.1.txdelay_ms\n  markspace cmd set kiss.tcp 8001\n  markspace cmd stop",
		Args:    cobra.MinimumNArgs(1),
	}
	flags := cmd.Flags()
	flags.SetInterspersed(false) // "gain -3" has no flag in it
	target := addTargetFlags(flags)
	port := flags.Int("port", 1, "act on port `N`")
	agreed := flags.BoolP("yes", "y", false, "answer yes if the command asks first")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		words, err := takeLateFlags(flags, args)
		switch {
		case err != nil:
			return usageError{err}
		case flags.Changed("help"):
			return cmd.Help()
		case *port < 1:
			return usagef("--port counts from 1")
		}
		remote, err := target.dial()
		if err != nil {
			return err
		}
		defer remote.Close()
		folder, _ := os.Getwd() // without one, file names are left to the station
		return runCommand(cmd, remote, control.Command{Line: joinWords(words), Port: *port, Folder: folder, Agreed: *agreed})
	}
	return cmd
}

// takeLateFlags reads the long flags that follow the command's first word, so that
// "send hello --config FILE" never puts those words on the air of the wrong station.
func takeLateFlags(flags *pflag.FlagSet, args []string) (words []string, err error) {
	if flags.ArgsLenAtDash() == 0 {
		return args, nil
	}
	var late []string
	for i := 0; i < len(args); i++ {
		if args[i] == "--" {
			words = append(words, args[i+1:]...)
			break
		}
		name, isLong := strings.CutPrefix(args[i], "--")
		if !isLong {
			words = append(words, args[i])
			continue
		}
		late = append(late, args[i])
		if flag := flags.Lookup(name); flag != nil && flag.NoOptDefVal == "" && i+1 < len(args) {
			i++
			late = append(late, args[i])
		}
	}
	return words, flags.Parse(late)
}

// joinWords gives set an empty value in the form that it takes.
func joinWords(words []string) string {
	if len(words) == 3 && strings.EqualFold(words[0], "set") {
		words = slices.Concat(words[:2], []string{cmp.Or(words[2], `""`)})
	}
	return strings.Join(words, " ")
}

func runCommand(cmd *cobra.Command, client control.Client, line control.Command) error {
	answer, err := ask(client, control.Request{Command: &line})
	switch {
	case err != nil:
		return err
	case answer.Question != "" && !line.Agreed:
		if err := confirm(answer.Question); err != nil {
			return err
		}
		line.Agreed = true
		return runCommand(cmd, client, line)
	case answer.Topic == control.TopicTransfer:
		return awaitTransfer(cmd, client, answer.Session)
	}
	out := bufio.NewWriter(cmd.OutOrStdout())
	for _, f := range answer.Frames {
		fmt.Fprintln(out, monitorLine(f))
	}
	if answer.Text != "" {
		fmt.Fprintln(out, answer.Text)
	}
	return out.Flush()
}

func confirm(question string) error {
	if !isTerminal(os.Stdin) {
		return fmt.Errorf("nothing was done. %s To agree, add --yes", question)
	}
	fmt.Fprintf(os.Stderr, "%s (y/n) ", question)
	reply, _ := bufio.NewReader(os.Stdin).ReadString('\n') // no reply is no
	if reply = strings.ToLower(strings.TrimSpace(reply)); reply != "y" && reply != "yes" {
		return errors.New("nothing was done")
	}
	return nil
}
