// Package audio is the station's ears and mouth: sound cards, files and pipes behind one pair of
// interfaces. Of this module it imports only audiofile, task and modem.
package audio

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"markspace/modem"
	"markspace/station/internal/task"
)

const (
	usualRate = 48_000 // Hz
	// period is how much audio moves at once. Each costs a wake-up, and so battery.
	period = 20 * time.Millisecond
	// stallTimeout is how long a device may move no audio before it counts as lost.
	stallTimeout = 700 * time.Millisecond
)

var errClosed = errors.New("the audio device is closed")

// Spec says what to open.
type Spec struct {
	// Name is a card's name or a unique part of it, an ALSA name such as plughw:CARD=Device, a
	// file, or "-".
	Name    string
	Channel int    // from 1; 0 hears the first and sends on all
	Rate    int    // Hz, of the card or of raw samples; 0 for the usual
	IQ      string // raw I/Q samples: cu8, cs16 or cf32
	Pairs   bool   // the mode wants I and Q interleaved, on the two channels of stereo
}

// width is the number of values in one sample.
func (s Spec) width() int {
	if s.Pairs {
		return 2
	}
	return 1
}

// Input is one channel of audio, or I/Q pairs. Read is for one goroutine at a time.
type Input interface {
	Name() string
	Rate() int
	// Read waits for samples, full scale ±1. A File plays in real time. The error is io.EOF (or
	// audiofile.ErrCutOff) at
	// the end; a card gives one within a second of falling silent, and must then be opened anew.
	Read(ctx context.Context, buf []float32) (int, error)
	// Dropped counts the samples so far that were lost because Read came too late.
	Dropped() int
	Close()
}

// Output is where transmissions go. Play is for one goroutine at a time.
type Output interface {
	Name() string
	Rate() int
	// Play returns once the last sample has left the card, at once when ctx ends, or within a
	// second when the card stalls. A File is written in real time, and is valid after each Play.
	Play(ctx context.Context, w modem.Waveform) error
	// Err is not nil once the device is known to be lost. It must then be opened anew.
	Err() error
	Close()
}

// Kind is what a Spec's name stands for.
type Kind uint8

// A Pipe is live, like a Card, but keeps no pace of its own.
const (
	Card Kind = iota
	File
	Pipe
)

var audioExtensions = strings.Fields(`.wav .wave .rf64 .w64 .flac .mp3 .au .snd .raw .pcm .s16 .iq .cu8 .cs16 .cf32
	.ogg .oga .opus .m4a .mp4 .aac .aif .aiff .caf .wma .webm`)

// InputKind says what an input's name stands for. A name that looks like a file's is a File even
// if there is none, so that a slip is reported as a missing file and not as a missing card.
func InputKind(name string) Kind {
	if name == "-" {
		return Pipe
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

// OutputKind says what an output's name stands for, by the rules of InputKind.
func OutputKind(name string) Kind { return InputKind(name) }

// System opens inputs and outputs, and shares a device among the ports that use it. It is safe
// for concurrent use.
type System struct {
	group *task.Group
	cards *cards

	mu         sync.Mutex
	pipes      map[string]*pipe       // kept for good: what was read from a pipe cannot be read again
	sinks      map[string]*sink       // kept for good: opening a file again must not empty it
	recordings map[string]os.FileInfo // files that were inputs, and so must not be written
}

// NewSystem touches no device until one is opened. A panic in a callback fails the group.
func NewSystem(group *task.Group) *System { return newSystem(group, newDriver()) }

func newSystem(group *task.Group, d driver) *System {
	return &System{
		group: group, cards: newCards(group, d),
		pipes: map[string]*pipe{}, sinks: map[string]*sink{}, recordings: map[string]os.FileInfo{},
	}
}

// OpenInput starts listening.
func (s *System) OpenInput(spec Spec) (Input, error) {
	switch InputKind(spec.Name) {
	case File:
		return s.openFile(spec)
	case Pipe:
		return s.openPipe(spec)
	}
	return s.cards.openInput(spec)
}

// OpenOutput makes an output ready. A card plays silence until Play.
func (s *System) OpenOutput(spec Spec) (Output, error) {
	if OutputKind(spec.Name) == Card {
		return s.cards.openOutput(spec)
	}
	return s.openSink(spec)
}

// Close closes every device. It does not wait long for one that hangs.
func (s *System) Close() {
	s.cards.close()
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, sink := range s.sinks {
		sink.close()
	}
}

func samplesIn(d time.Duration, rate int) int {
	return int(int64(d) * int64(rate) / int64(time.Second))
}

func durationOf(samples int64, rate int) time.Duration {
	return time.Duration(float64(samples) / float64(rate) * float64(time.Second))
}
