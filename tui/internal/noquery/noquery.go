// Package noquery keeps Bubble Tea from asking the terminal for its colours as the program loads,
// which stalls every command for 5 s on a pseudo-terminal that does not answer. The theme suits
// light and dark terminals alike, so the answer is not needed.
//
// It must import nothing but os. Packages load in the order of their paths once their imports
// have, so this one then comes before os/signal, which Bubble Tea imports.
package noquery

import "os"

var term, hadTerm = os.LookupEnv("TERM")

// A dumb terminal is not asked.
func init() { _ = os.Setenv("TERM", "dumb") }

// Restore puts TERM back. Call it from the init of a package that imports Bubble Tea.
func Restore() {
	if hadTerm {
		_ = os.Setenv("TERM", term)
	} else {
		_ = os.Unsetenv("TERM")
	}
}
