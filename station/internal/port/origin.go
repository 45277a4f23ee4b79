package port

import (
	"os"
	"time"

	"markspace/station/internal/air"
	"markspace/station/internal/audio"
)

// arrival is where a piece of input came from, and when.
type arrival struct {
	origin air.Origin
	at     time.Time
	late   time.Duration // as in air.Frame
}

// live reports whether the input is on the air now, near enough to repeat it bit by bit.
func (a arrival) live() bool { return a.origin == air.FromRadio && a.late < 5*time.Second }

// originOf tells live input from a recording, which standard input is when redirected from a file.
func originOf(input string, kind audio.Kind) air.Origin {
	if input == "-" {
		if info, err := os.Stdin.Stat(); err == nil && info.Mode().IsRegular() {
			return air.FromFile
		}
	}
	if kind == audio.File {
		return air.FromFile
	}
	return air.FromRadio
}

// pace tells a recording poured into a pipe from a radio, which cannot get ahead of the clock.
type pace struct {
	lead time.Duration // of the audio over the clock
	last time.Time
}

// racing takes the next audio, and reports whether the input is too far ahead to be live. Audio
// that is late only catches up after a pause.
func (p *pace) racing(now time.Time, length, late time.Duration) bool {
	const (
		mostLead = time.Minute // far more than any buffer between a radio and us
		slack    = 1.1         // so that the error of a radio's clock never adds up
	)
	if !p.last.IsZero() {
		p.lead = max(0, p.lead-time.Duration(slack*float64(now.Sub(p.last))))
	}
	p.last = now
	if late == 0 {
		p.lead += length
	}
	return p.lead > mostLead
}
