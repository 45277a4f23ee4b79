//go:build manpages

package cli

import (
	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"
)

// The packaging script builds this command in, so that the product need not carry a Markdown converter.
func init() {
	subcommands = append(subcommands, func() *cobra.Command {
		return &cobra.Command{
			Use: "manpages FOLDER", Hidden: true, Args: cobra.ExactArgs(1),
			RunE: func(cmd *cobra.Command, args []string) error {
				root := cmd.Root()
				root.DisableAutoGenTag, root.CompletionOptions.HiddenDefaultCmd = true, true
				return doc.GenManTree(root, &doc.GenManHeader{Source: "markspace " + release, Manual: "markspace"}, args[0])
			},
		}
	})
}
