package port

import (
	"os"
	"time"

	"markspace/station/internal/air"
	"markspace/station/internal/audio"
)

// originOf tells live input from a recording, which standard input is when redirected from a file.
func originOf(input string) air.Origin {
	if input == "-" {
		if info, err := os.Stdin.Stat(); err == nil && info.Mode().IsRegular() {
			return air.FromFile
		}
	}
	if audio.KindOf(input) == audio.File {
		return air.FromFile
	}
	return air.FromRadio
}

// pace tells a recording poured into a pipe from a radio, which cannot get ahead of the clock.
type pace struct {
	lead time.Duration // of the audio over the clock
	last time.Time
}

// racing takes the next samples, and reports whether the input is too far ahead to be live.
func (p *pace) racing(now time.Time, samples, rate int) bool {
	const (
		mostLead = time.Minute // far more than any buffer between a radio and us
		slack    = 1.1         // so that the error of a radio's clock never adds up
	)
	if !p.last.IsZero() {
		p.lead = max(0, p.lead-time.Duration(slack*float64(now.Sub(p.last))))
	}
	p.lead, p.last = p.lead+time.Duration(samples)*time.Second/time.Duration(rate), now
	return p.lead > mostLead
}
