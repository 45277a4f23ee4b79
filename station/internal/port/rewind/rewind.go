// Package rewind keeps the last two minutes of a port's input, and writes it to WAV files.
// Of this module it imports only audiofile and task.
package rewind

import (
	"math"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// Span is how much audio a port keeps.
	Span = 2 * time.Minute
	// ChannelSpan is for a channel of an SDR, which has two values a sample and is often one of several.
	ChannelSpan = time.Minute
	// maxValues is Span of I/Q at 192 kHz, which takes 92 MB. Faster input keeps less.
	maxValues = 120 * 192_000 * 2
	fullScale = -math.MinInt16
)

// Clip is a stretch of a port's input, as the card gave it.
type Clip struct {
	Samples  []int16 // interleaved
	Rate     int     // Hz
	Channels int
	End      time.Time // when its last sample came
}

// Floats calls use with the clip's samples at full scale ±1, a piece at a time.
func (c Clip) Floats(use func([]float32)) {
	piece := make([]float32, 4096)
	for rest := c.Samples; len(rest) > 0; rest = rest[len(piece):] {
		piece = piece[:min(len(piece), len(rest))]
		for i := range piece {
			piece[i] = float32(rest[i]) / fullScale
		}
		use(piece)
	}
}

// Ring is the latest input. A position counts the samples, each with all its channels, since the
// ring was made. It is safe for concurrent use.
type Ring struct {
	rate, channels int
	replaced       atomic.Bool // by a ring of another rate, so nothing more will come

	mu      sync.Mutex
	values  []int16
	written int64     // values
	latest  time.Time // when the newest came
}

// Continue returns the ring for a newly opened input: old, which may be nil, if the input is of
// the same kind, and otherwise an empty one.
func Continue(old *Ring, rate, channels int, span time.Duration) *Ring {
	if old != nil {
		if old.rate == rate && old.channels == channels {
			return old
		}
		old.replaced.Store(true)
	}
	size := min(maxValues, int(span.Seconds())*rate*channels)
	return &Ring{rate: rate, channels: channels, values: make([]int16, size)}
}

// Add takes the samples that have just come, at full scale ±1 and interleaved.
func (r *Ring) Add(now time.Time, samples []float32) {
	r.mu.Lock()
	defer r.mu.Unlock()
	at := int(r.written % int64(len(r.values)))
	for _, x := range samples {
		r.values[at] = quantise(x)
		if at++; at == len(r.values) {
			at = 0
		}
	}
	r.written, r.latest = r.written+int64(len(samples)), now
}

func quantise(x float32) int16 {
	switch scaled := x * fullScale; {
	case scaled >= math.MaxInt16:
		return math.MaxInt16
	case scaled > math.MinInt16:
		return int16(scaled)
	case scaled < 0:
		return math.MinInt16
	}
	return 0 // NaN
}

// Position returns where the next sample will go.
func (r *Ring) Position() int64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.written / int64(r.channels)
}

// Clip copies what is still kept between two positions.
func (r *Ring) Clip(from, to int64) Clip {
	r.mu.Lock()
	defer r.mu.Unlock()
	size, channels := int64(len(r.values)), int64(r.channels)
	from, to = max(from*channels, 0, r.written-size), min(to*channels, r.written)
	behind := time.Duration(float64(r.written-to) / float64(r.rate*r.channels) * float64(time.Second))
	c := Clip{Rate: r.rate, Channels: r.channels, End: r.latest.Add(-behind), Samples: make([]int16, 0, max(0, to-from))}
	for from < to {
		part := r.values[from%size:]
		part = part[:min(int64(len(part)), to-from)]
		c.Samples, from = append(c.Samples, part...), from+int64(len(part))
	}
	return c
}

// Between returns what is still kept of the time between from and to.
func (r *Ring) Between(from, to time.Time) Clip {
	r.mu.Lock()
	end, latest := r.written/int64(r.channels), r.latest
	r.mu.Unlock()
	return r.Clip(end-r.samplesIn(latest.Sub(from)), end-r.samplesIn(latest.Sub(to)))
}

// Latest returns the newest audio, up to the given length.
func (r *Ring) Latest(length time.Duration) Clip {
	end := r.Position()
	return r.Clip(end-r.samplesIn(length), end)
}

func (r *Ring) samplesIn(d time.Duration) int64 { return int64(d.Seconds() * float64(r.rate)) }
