// Markspace is an amateur packet radio station: a terminal screen over a software modem.
package main

import (
	"os"

	"markspace/tui/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }
