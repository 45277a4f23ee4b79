package audio

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"markspace/config"
)

// Kind is what a Spec's name stands for.
type Kind uint8

// A Pipe is live, like a Card, but keeps no pace of its own.
const (
	Card Kind = iota
	File
	Pipe
	RTLTCP
	UDP
)

// Returns reports whether a source of this kind may come back after it has failed.
func (k Kind) Returns() bool { return k == Card || k == RTLTCP }

var audioExtensions = strings.Fields(`.wav .wave .rf64 .w64 .flac .mp3 .au .snd .raw .pcm .s16 .iq .cu8 .cs8 .cs16 .cf32
	.sigmf .sigmf-meta .sigmf-data
	.ogg .oga .opus .m4a .mp4 .aac .aif .aiff .caf .wma .webm`)

// KindOf says what the name of an input or an output stands for. A name that looks like a file's is a File even
// if there is none, so that a slip is reported as a missing file and not as a missing card.
func KindOf(name string) Kind {
	if name == "-" {
		return Pipe
	}
	if at, _ := config.ParseInput(name); at.RTLTCP != "" { // the configuration refuses a wrong address
		return RTLTCP
	} else if at.UDP != "" {
		return UDP
	}
	if info, err := os.Stat(name); err == nil && info.Mode().IsRegular() {
		return File
	} else if err == nil && !info.IsDir() {
		return Pipe
	}
	if slices.Contains(audioExtensions, strings.ToLower(filepath.Ext(name))) ||
		filepath.IsAbs(name) || strings.HasPrefix(name, "./") || strings.HasPrefix(name, "../") {
		return File
	}
	return Card
}
