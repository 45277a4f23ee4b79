package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"markspace/config"
	"markspace/station"

	"github.com/spf13/pflag"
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

// openAudio is openInput for a recording, which nobody can type. It returns the options that suit it.
func openAudio(name string, opt station.DecodeOptions) (_ fs.File, shown string, _ station.DecodeOptions, _ error) {
	if name == "-" && isTerminal(os.Stdin) {
		return nil, name, opt, usagef("standard input is the keyboard: pipe audio into markspace, or name a file")
	}
	if info, err := os.Stat(name); name == "-" || err == nil && info.IsDir() {
		file, shown, err := openInput(name)
		return file, shown, opt, err
	}
	file, opt, err := station.OpenRecording(name, opt)
	return file, name, opt, err
}

const offsetUsage = "the channel is so many `HZ` above the centre of the I/Q"

// addIQFlags adds the flags that say which channel of what I/Q to read.
func addIQFlags(flags *pflag.FlagSet, opt *station.DecodeOptions) {
	flags.StringVar(&opt.IQ, "iq", "", "the input is I/Q of this `TYPE`: raw cu8, cs8, cs16 or cf32, or two-channel wav")
	hertzVar(flags, &opt.OffsetHz, "offset", offsetUsage)
	flags.BoolVar(&opt.Doppler, "doppler", false, "follow a carrier that is up to 12 kHz off, as a satellite's is")
}

// expectIQHeader takes a file for I/Q with a header when the flags can mean nothing else.
func expectIQHeader(flags *pflag.FlagSet, opt *station.DecodeOptions, names []string) {
	describesItself := func(name string) bool {
		extension := strings.ToLower(filepath.Ext(name))
		return extension == ".wav" || strings.HasPrefix(extension, ".sigmf")
	}
	allDo := len(names) > 0 && !slices.ContainsFunc(names, func(name string) bool { return !describesItself(name) })
	if opt.IQ == "" && (flags.Changed("offset") || opt.Doppler) || opt.IQ != "" && opt.Rate == 0 && allDo {
		opt.IQ = "wav"
	}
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
