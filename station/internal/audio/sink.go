package audio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/term"

	"markspace/modem"
	"markspace/station/internal/audiofile"
)

// sinkGap of silence follows each transmission, and pushes its end through a reader's filters.
const sinkGap = 100 * time.Millisecond

// playerBuffer is how long the player behind a pipe can do without us, if it is aplay.
const playerBuffer = 500 * time.Millisecond

// sink writes transmissions, one after another, to a WAV file, or as raw 16-bit samples to a pipe.
type sink struct {
	name        string
	file        *os.File
	wav         *audiofile.Writer // nil for raw samples
	rate, width int
	playing     chan struct{} // holds a token during Play, as ports may share a sink
	writes      turnstile     // a pipe that nobody reads blocks for ever
}

func (s *System) openSink(spec Spec) (Output, error) {
	rate := cmp.Or(spec.Rate, usualRate)
	if rate < minCardRate || rate > audiofile.MaxRate {
		return nil, fmt.Errorf("%d is not a sample rate: give one in Hz, such as 48000", rate)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	name := filepath.Clean(spec.Name)
	if k := s.sinks[name]; k != nil {
		if k.rate != rate || k.width != spec.width() {
			return nil, fmt.Errorf("%s is already written at another rate or for another kind of mode: give each its own file", k.name)
		}
		return k, nil
	}
	k := &sink{name: spec.Name, rate: rate, width: spec.width(), playing: make(chan struct{}, 1), writes: newTurnstile(s.group)}
	var err error
	switch {
	case name == "-" && term.IsTerminal(int(os.Stdout.Fd())):
		err = errors.New("standard output is the screen: pipe it to a program such as aplay, or name a sound card or a file")
	case name == "-":
		k.name, k.file = "standard output", os.Stdout
	case KindOf(name) == Pipe:
		k.file, err = os.OpenFile(name, os.O_RDWR, 0) // unlike O_WRONLY, does not wait for a reader
	default:
		if err = s.mayReplace(name); err == nil {
			err = k.create()
		}
	}
	if err != nil {
		return nil, err
	}
	s.sinks[name] = k
	return k, nil
}

// mayReplace keeps a slip of the keyboard from destroying a file.
func (s *System) mayReplace(name string) error {
	extension := strings.ToLower(filepath.Ext(name))
	isWAV := extension == ".wav" || extension == ".wave"
	if !isWAV && slices.Contains(audioExtensions, extension) {
		return fmt.Errorf("%s: markspace writes only WAV: end the name in .wav, or give - for raw samples", name)
	}
	info, err := os.Stat(name)
	if err != nil {
		return nil // creating it will tell what is wrong, if anything is
	}
	for _, recording := range s.recordings {
		if os.SameFile(info, recording) {
			return fmt.Errorf("%s is also an input, and would be overwritten: name another file", name)
		}
	}
	if !isWAV && info.Size() > 0 {
		return fmt.Errorf("%s exists, and would be overwritten with audio: name a .wav file", name)
	}
	return nil
}

func (k *sink) create() (err error) {
	if k.file, err = os.Create(k.name); err != nil {
		return err
	}
	if k.wav, err = audiofile.NewWriter(k.file, k.rate, k.width); err == nil {
		err = k.wav.Flush()
	}
	if err != nil {
		k.file.Close()
	}
	return err
}

func (k *sink) Name() string { return k.name }
func (k *sink) Rate() int    { return k.rate }
func (k *sink) Err() error   { return nil }

// Close leaves the file to the System, so that opening it again carries on where it ends.
func (k *sink) Close() {}

func (k *sink) close() {
	if k.file != os.Stdout {
		k.file.Close()
	}
}

func (k *sink) Play(ctx context.Context, w modem.Waveform) error {
	select {
	case k.playing <- struct{}{}:
		defer func() { <-k.playing }()
	case <-ctx.Done():
		return ctx.Err()
	}
	pace := pace{rate: k.rate}
	_, fragile := w.(Fragile)
	for ctx.Err() == nil {
		block := make([]float32, samplesIn(period, k.rate)*k.width) // a hung write may keep it
		n := w.Read(block)
		if n == 0 {
			return k.write(ctx, make([]float32, samplesIn(sinkGap, k.rate)*k.width))
		}
		if fragile && k.wav == nil && pace.late() > playerBuffer {
			return &Underrun{Output: k.name, Whole: pace.played()}
		}
		if err := k.write(ctx, block[:n]); err != nil {
			return err
		}
		if err := pace.wait(ctx, n/k.width); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (k *sink) write(ctx context.Context, block []float32) error {
	err := k.writes.do(ctx, stallTimeout, func() error {
		if k.wav != nil {
			return cmp.Or(k.wav.Write(block), k.wav.Flush())
		}
		_, err := k.file.Write(audiofile.AppendSigned16(nil, block))
		return err
	}, nil)
	if errors.Is(err, errHung) {
		return fmt.Errorf("%s takes no more audio: check the program or the disk behind it", k.name)
	}
	return cmp.Or(ctx.Err(), err)
}
