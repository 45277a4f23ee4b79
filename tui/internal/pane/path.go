package pane

import (
	"os"
	"path/filepath"
	"strings"
)

// Path reads a file's name as it is typed at the console, where no shell removes quotes or expands ~.
func Path(typed string) string {
	path := strings.Trim(typed, `"'`)
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	return path
}
