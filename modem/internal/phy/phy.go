// Package phy is the contract between package modem and the families of modes.
// It imports only the standard library.
package phy

import (
	"bytes"
	"time"
)

// Mode describes one packet mode and makes its two halves.
type Mode struct {
	Name    string
	Summary string    // one short line for help and the mode picker
	BitRate float64   // line bits a second
	MinRate int       // lowest usable sample rate, Hz
	IQ      bool      // samples are interleaved I and Q pairs; rates and positions count pairs
	HF      bool      // meant for SSB on short wave
	IL2P    bool      // a NinoTNC hears only IL2P in this mode
	Tones   []float64 // Hz: mark then space, or the carrier; none for baseband
	Tuning  *Tuning   // nil unless the mode is sent on SSB

	Demodulate func(rate int, opt Options) Demodulator
	Modulate   func(rate int, line Line) Waveform
}

// Tuning describes a mode that is sent on SSB, where the audio may be centred anywhere.
type Tuning struct {
	CentreHz float64 // the usual one
	WidthHz  float64 // of the signal
	RangeHz  float64 // how far from its centre a receiver finds one
	At       func(centreHz float64) Mode
	// Selective, if set, is the mode with less range and a sharper filter, for a crowded band.
	Selective *Tuning
}

// Options are a receiver's settings. The zero value is the default.
type Options struct {
	NoRepair bool // never guess at bits to satisfy the FCS
}

// BlocksPerSecond is how many blocks a Demodulator gets for each second of samples.
const BlocksPerSecond = 200

// Demodulator is the streaming receiver of one mode. Package modem feeds it finite samples, full
// scale ±1, in blocks of one fixed length of about 5 ms, and drops the duplicates among its frames.
type Demodulator interface {
	// Process takes one block, which it neither changes nor keeps. It allocates only for frames.
	Process(block []float32, emit func(Frame))
	// Flush ends the stream, and gives up what filters and look-ahead still hold.
	Flush(emit func(Frame))
	Status() Status
}

// Status is what a receiver knows at this moment.
type Status struct {
	Carrier  bool    // a signal of this mode is on the air
	OffsetHz float64 // its distance from the nominal frequency, where the mode tracks that
	Missed   int     // bursts so far that looked like packets and gave no frame
	Source   Source  // what the input has turned out to be
}

// Source is the kind of input that a receiver has found that it has.
type Source uint8

// The sources.
const (
	SourceUnknown  Source = iota // too little has been heard, or the mode makes no use of knowing
	SourceFiltered               // audio without its lowest frequencies, as from a speaker socket
	SourceFlat                   // a discriminator's audio, as from a data socket
	SourceIQ                     // I/Q of an FM signal
)

// Scope is a Demodulator that can show its decisions. It does the work only when asked.
type Scope interface {
	// Trace returns the latest hundred or so symbols, in new memory.
	Trace() Trace
}

// Trace is an eye diagram or a constellation, scaled so that ideal symbols have magnitude 1.
type Trace struct {
	// Constellation: X and Y are I and Q. Otherwise X is time from -1 to 1 symbols around the
	// decision instant, and Y the detector's output.
	Constellation bool
	Points        []Point
}

// Point is one dot of a Trace.
type Point struct{ X, Y float32 }

// Frame is one received frame that passed its checks.
type Frame struct {
	Data       []byte // without the FCS; owned by the caller
	Framing    Framing
	Corrected  int   // bytes put right by Reed-Solomon, which is not guessing
	Repaired   bool  // bits were guessed until the FCS passed, so it may be wrong
	Collided   bool  // it lay under another transmission, which was taken off; that is not guessing
	Start, End int64 // its first and last bit, in samples since the stream began
	Signal     Signal
}

// IsCopy reports whether f is the same bytes at the same time as seen, as two branches may both give.
func IsCopy(f, seen Frame) bool {
	middle := (f.Start + f.End) / 2
	return seen.Start <= middle && middle <= seen.End && bytes.Equal(seen.Data, f.Data)
}

// Signal is the quality of one frame's audio. A mode leaves at zero what it cannot measure.
type Signal struct {
	LevelDB   float64       // dBFS; a full-scale sine is 0. Filled in by package modem
	Clipped   float64       // share of the samples on a flat top, 0 to 1. Filled in by package modem
	SNRdB     float64       // energy per bit over noise density, Eb/N0, in the audio
	TiltDB    float64       // level of the upper tone over that of the lower
	OffsetHz  float64       // centre frequency less the nominal one
	CentreHz  float64       // where it lay in the audio, if the mode was given a centre; in I/Q, from the middle
	BaudError float64       // relative: 0.01 is 1% fast
	Preamble  time.Duration // flags or training heard before the frame
	// Jumps counts the places where the tones' phase broke: a few where samples were lost, and many
	// from a sender that does not keep it. Noise makes them too, below an SNR of about 15 dB.
	Jumps int
}

// Line is the levels of one transmission, one bit a byte, after framing and NRZI.
type Line struct {
	Bits []byte
	// Plain bits bypass the mode's scrambler: IL2P has its own, and test patterns want none.
	Plain bool
}

// Waveform is one transmission's audio, made as it is read. Its peak is at most 1, and it starts
// and ends without a click.
type Waveform interface {
	// Len is the whole length in samples (pairs, for I/Q).
	Len() int
	// Read fills out, and returns how many values it wrote: fewer than len(out) only at the end.
	Read(out []float32) int
}
