package afsk

import (
	"math"

	"markspace/modem/internal/dsp"
	"markspace/modem/internal/framing"
	"markspace/modem/internal/phy"
)

// classic compares the signal with itself half a bit earlier.
type classic struct {
	down     *dsp.Downconverter
	buf      []complex64
	line     [4]complex64
	smooth   [6]float32
	last     float32
	clock    float32
	quality  float32
	n        int64
	perOut   float64
	carrier  bool
	deframer framing.Deframer
}

func (k keying) newClassic(rate int, _ phy.Options) phy.Demodulator {
	return &classic{
		down:   dsp.NewDownconverter(rate, int(8*k.baud), k.centre(), dsp.Band{PassHz: 0.55 * k.baud, StopHz: 1.3 * k.baud, RejectDB: 40}),
		perOut: float64(rate) / (8 * k.baud),
	}
}

func (c *classic) Process(block []float32, emit func(phy.Frame)) {
	c.buf = c.down.Process(c.buf[:0], block)
	for _, z := range c.buf {
		old := c.line[c.n%4]
		c.line[c.n%4] = z
		c.smooth[c.n%6] = real(z)*imag(old) - imag(z)*real(old)
		c.n++
		var y float32
		for _, s := range c.smooth {
			y += s
		}
		if c.clock += 0.125; c.clock >= 0.5 {
			c.clock--
			c.quality *= 0.97
			c.carrier = c.quality > 0.45 || c.carrier && c.quality > 0.15
			if f := c.deframer.Push(y); f != nil {
				end := c.n - 8*int64(f.Age)
				emit(phy.Frame{
					Data: f.Data, Framing: f.Framing, Corrected: f.Corrected,
					Start: int64(float64(end-8*int64(f.Span)) * c.perOut), End: int64(float64(end) * c.perOut),
				})
			}
		}
		if (y > 0) != (c.last > 0) {
			off := c.clock - 0.125*y/(y-c.last)
			c.clock -= 0.25 * off
			c.quality += 0.15 * (float32(math.Cos(2*math.Pi*float64(off))) - 0.4 - c.quality/2)
		}
		c.last = y
	}
}

func (c *classic) Flush(emit func(phy.Frame)) {
	c.Process(make([]float32, c.down.LookAhead()+int(32*c.perOut)), emit)
}

func (c *classic) Status() phy.Status { return phy.Status{Carrier: c.carrier} }
