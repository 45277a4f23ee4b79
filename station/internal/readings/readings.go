// Package readings is the part that keeps a history of the weather and telemetry heard on the air.
// Of this module it imports only config, ax25, ax25/aprs, air and part.
package readings

import (
	"reflect"
	"slices"
	"sync"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/part"
)

const (
	// maxSources is how many senders are kept. Past it, the one silent for longest is dropped.
	maxSources = 200
	// A source keeps maxSamples, over keptFor at most. When it is full, its history is thinned.
	maxSamples = 150
	keptFor    = 24 * time.Hour
	// copyWithin is how long the same readings again are taken for a digipeater's copy.
	copyWithin = 30 * time.Second
)

// Key names a source: one station's weather, or its telemetry.
type Key struct {
	Name      string // safe to print
	Telemetry bool
}

type source struct {
	Key
	version     int
	place       aprs.LatLon
	definitions aprs.Definitions
	samples     []sample // the oldest first
}

// sample has the one field that suits its source.
type sample struct {
	at        time.Time
	weather   *aprs.Weather
	telemetry *aprs.Telemetry
}

// Part is the history. It is safe for concurrent use.
type Part struct {
	part.Base
	history func() []air.Frame // nil once it has been read

	mu      sync.Mutex
	sources []*source // the latest last
	version int
}

// NewPart returns the part. It starts with the frames of earlier runs, which history gives.
func NewPart(history func() []air.Frame) *Part { return &Part{history: history} }

// Apply reads the history, at first.
func (p *Part) Apply(*config.Config) error {
	if p.history != nil {
		for _, past := range p.history() {
			p.Hear(part.Parse(past))
		}
		p.history = nil
	}
	return nil
}

// Hear leaves out repaired frames, whose figures may be wrong.
func (p *Part) Hear(h part.Heard) {
	packet := h.APRS
	if h.Repaired || packet.Killed {
		return
	}
	name := packet.Source
	if packet.Name != "" {
		name = packet.Name
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if packet.Type == aprs.TypeDefinition {
		p.change(packet.Message.To, true).definitions.Define(*packet.Message)
	}
	if packet.Weather != nil {
		p.change(name, false).add(sample{at: h.At, weather: packet.Weather}, packet.Position)
	}
	if packet.Telemetry != nil {
		p.change(name, true).add(sample{at: h.At, telemetry: packet.Telemetry}, packet.Position)
	}
}

// change returns a source, which may be new, and notes that it is about to change.
func (p *Part) change(name string, telemetry bool) *source {
	s := &source{Key: Key{ax25.Escape([]byte(name)), telemetry}}
	if at := slices.IndexFunc(p.sources, func(kept *source) bool { return kept.Key == s.Key }); at >= 0 {
		s = p.sources[at]
		p.sources = slices.Delete(p.sources, at, at+1)
	} else if len(p.sources) == maxSources {
		p.sources = slices.Delete(p.sources, 0, 1)
	}
	p.version++
	s.version, p.sources = p.version, append(p.sources, s)
	return s
}

func (s *source) add(next sample, at *aprs.Position) {
	if at != nil && !at.IsZero() {
		s.place = at.LatLon
	}
	// What lies in the future was heard before the clock was put back.
	s.samples = slices.DeleteFunc(s.samples, func(old sample) bool { return next.at.Sub(old.at) > keptFor || old.at.Sub(next.at) > copyWithin })
	for _, old := range slices.Backward(s.samples) {
		if next.at.Sub(old.at) > copyWithin {
			break
		}
		if reflect.DeepEqual(old.weather, next.weather) && reflect.DeepEqual(old.telemetry, next.telemetry) {
			return
		}
	}
	if len(s.samples) == maxSamples {
		s.thin()
	}
	s.samples = append(s.samples, next)
}

// thin drops the sample whose neighbours are closest together, so that the rest stay evenly spread.
func (s *source) thin() {
	gap := func(i int) time.Duration { return s.samples[i+1].at.Sub(s.samples[i-1].at) }
	least := 1
	for i := 2; i < len(s.samples)-1; i++ {
		if gap(i) < gap(least) {
			least = i
		}
	}
	s.samples = slices.Delete(s.samples, least, least+1)
}
