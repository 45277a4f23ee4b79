package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"markspace/config"

	"golang.org/x/term"
)

// openInput opens a file named on the command line, or standard input for "-". It also returns
// the name to use in messages.
func openInput(name string) (file *os.File, shown string, err error) {
	if name == "-" {
		return os.Stdin, "standard input", nil
	}
	file, err = os.Open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, name, fmt.Errorf("%s: no such file: check its name and folder", name)
	} else if err != nil {
		return nil, name, err
	}
	if info, err := file.Stat(); err == nil && info.IsDir() {
		file.Close()
		return nil, name, fmt.Errorf("%s is a folder: name the files in it", name)
	}
	return file, name, nil
}

// openAudio is openInput for a recording, which nobody can type.
func openAudio(name string) (file *os.File, shown string, err error) {
	if name == "-" && isTerminal(os.Stdin) {
		return nil, name, usagef("standard input is the keyboard: pipe audio into markspace, or name a file")
	}
	return openInput(name)
}

// readConfig reads the named file, or else the usual one. If that is missing it gives the defaults.
func readConfig(name string) (cfg config.Config, path string, err error) {
	if path = name; name == "" {
		if path, err = config.Path(); err != nil {
			return config.Default(), "", nil // with no home folder, the flags are all there is
		}
	}
	cfg, err = config.Load(path)
	if name == "" && errors.Is(err, fs.ErrNotExist) {
		return config.Default(), path, nil
	}
	return cfg, path, err
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
