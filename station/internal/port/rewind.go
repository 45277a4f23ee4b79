package port

import (
	"math"
	"sync"
	"time"
)

const (
	// RewindSpan is how much audio a port keeps.
	RewindSpan = 2 * time.Minute
	// maxRewindValues is that span of I/Q at 192 kHz. Faster input keeps less.
	maxRewindValues = 120 * 192_000 * 2
)

// Clip is a stretch of a port's input, as the card gave it.
type Clip struct {
	Samples  []int16 // interleaved
	Rate     int
	Channels int
	End      time.Time
}

// Floats calls use with the clip's samples at full scale ±1, a piece at a time.
func (c Clip) Floats(use func([]float32)) {
	piece := make([]float32, 4096)
	for rest := c.Samples; len(rest) > 0; rest = rest[len(piece):] {
		piece = piece[:min(len(piece), len(rest))]
		for i := range piece {
			piece[i] = float32(rest[i]) / -math.MinInt16
		}
		use(piece)
	}
}

// rewind is a ring of the latest input. Positions count values since it was made.
type rewind struct {
	rate, channels int

	mu      sync.Mutex
	ring    []int16
	written int64
	latest  time.Time // when the newest value came
}

func newRewind(rate, channels int) *rewind {
	size := min(maxRewindValues, int(RewindSpan.Seconds())*rate*channels)
	return &rewind{rate: rate, channels: channels, ring: make([]int16, size)}
}

func (r *rewind) add(now time.Time, samples []float32) {
	r.mu.Lock()
	defer r.mu.Unlock()
	at := int(r.written % int64(len(r.ring)))
	for _, x := range samples {
		switch scaled := x * -math.MinInt16; {
		case scaled >= math.MaxInt16:
			r.ring[at] = math.MaxInt16
		case scaled > math.MinInt16:
			r.ring[at] = int16(scaled)
		default:
			r.ring[at] = math.MinInt16
		}
		if at++; at == len(r.ring) {
			at = 0
		}
	}
	r.written, r.latest = r.written+int64(len(samples)), now
}

// position returns where the next value will go.
func (r *rewind) position() int64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.written
}

// positionAt returns the position of the value that came at t.
func (r *rewind) positionAt(t time.Time) int64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.written - int64(r.latest.Sub(t).Seconds()*float64(r.rate))*int64(r.channels)
}

// clip copies what is still kept between two positions.
func (r *rewind) clip(from, to int64) Clip {
	r.mu.Lock()
	defer r.mu.Unlock()
	size := int64(len(r.ring))
	from, to = max(from, 0, r.written-size), min(to, r.written)
	behind := time.Duration(float64(r.written-to) / float64(r.rate*r.channels) * float64(time.Second))
	c := Clip{Rate: r.rate, Channels: r.channels, End: r.latest.Add(-behind), Samples: make([]int16, 0, max(0, to-from))}
	for from < to {
		part := r.ring[from%size:]
		part = part[:min(int64(len(part)), to-from)]
		c.Samples, from = append(c.Samples, part...), from+int64(len(part))
	}
	return c
}

// Rewind returns the audio that the port still has of the time between from and to.
func (p *Port) Rewind(from, to time.Time) Clip {
	r := p.rx.rewind.Load()
	if r == nil {
		return Clip{}
	}
	return r.clip(r.positionAt(from), r.positionAt(to))
}

// Latest returns the newest audio, up to the given length.
func (p *Port) Latest(length time.Duration) Clip {
	r := p.rx.rewind.Load()
	if r == nil {
		return Clip{}
	}
	end := r.position()
	return r.clip(end-int64(length.Seconds()*float64(r.rate))*int64(r.channels), end)
}
