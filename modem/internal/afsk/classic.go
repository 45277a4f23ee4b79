package afsk

import (
	"math"

	"markspace/modem/internal/dsp"
	"markspace/modem/internal/framing"
	"markspace/modem/internal/phy"
)

// classicRate is the least rate in Hz to which the classic receiver brings faster audio down.
const classicRate = 9600

// classic is the delay-line receiver of the KS12 modem. The band-passed signal is multiplied by
// itself a quarter cycle of the centre frequency earlier, which leaves the lower tone positive and
// the upper negative. A loop locks to the edges, and carrier detect is how well they keep time.
type classic struct {
	decimation int // input samples in one of ours
	bandPass   []float32
	in         []float32 // not yet through it

	whole    int        // samples of delay
	fraction [2]float32 // the one-zero filter that gives the rest
	line     [4]float32 // the latest band-passed samples, newest first
	lowPass  []float32
	products []float32 // not yet through it
	last     float32   // the detector's output

	at       float64 // the input sample that the detector's output belongs to
	perBit   float64 // input samples
	step     float32 // bits a sample
	clock    float32 // bits since the ideal edge, from -0.5 to 0.5
	quiet    int     // bits since an edge
	rhythm   float32 // how well the edges have kept time, from 0 to maxRhythm
	carrier  bool
	deframer framing.Deframer
	trace    [traceBits * samplesPerBit]phy.Point // a ring
	traced   int
}

func (k keying) newClassic(rate int, _ phy.Options) phy.Demodulator {
	c := &classic{decimation: max(1, rate/classicRate), perBit: float64(rate) / k.baud}
	slow := float64(rate) / float64(c.decimation)
	c.step = float32(k.baud / slow)
	c.bandPass = k.classicBandPass(float64(rate))
	c.lowPass = dsp.LowPass(slow, dsp.Band{PassHz: 400, StopHz: 1800, RejectDB: 35})
	c.products = make([]float32, len(c.lowPass)-1)
	c.at = float64(len(c.bandPass)/2 - len(c.lowPass)/2*c.decimation)

	// sin ω(1-τ)·x[n] + sin ωτ·x[n-1] delays a tone of ω radians a sample by exactly τ samples.
	omega := 2 * math.Pi * k.centre() / slow
	whole, tau := math.Modf(math.Pi / 2 / omega)
	c.whole, c.fraction = int(whole), [2]float32{float32(math.Sin(omega * (1 - tau))), float32(math.Sin(omega * tau))}
	return c
}

// classicBandPass has a null at DC, since a sound card's offset may be far above a quiet signal.
func (k keying) classicBandPass(rate float64) []float32 {
	lowPass := dsp.LowPass(rate, dsp.Band{PassHz: 200, StopHz: 1000, RejectDB: 35})
	taps := make([]float32, len(lowPass))
	var leak, gain float32
	for i, tap := range lowPass {
		taps[i] = tap * float32(math.Cos(2*math.Pi*k.centre()*float64(i-len(taps)/2)/rate))
		leak, gain = leak+taps[i], gain+tap
	}
	for i, tap := range lowPass {
		taps[i] -= tap * leak / gain
	}
	return taps
}

func (c *classic) Process(block []float32, emit func(phy.Frame)) {
	c.in = append(c.in, block...)
	used := 0
	for ; used+len(c.bandPass) <= len(c.in); used += c.decimation {
		c.line = [4]float32{dsp.Dot(c.bandPass, c.in[used:]), c.line[0], c.line[1], c.line[2]}
		delayed := c.fraction[0]*c.line[c.whole] + c.fraction[1]*c.line[c.whole+1]
		c.products = append(c.products, c.line[0]*delayed)
	}
	c.in = c.in[:copy(c.in, c.in[used:])]
	for used = 0; used+len(c.lowPass) <= len(c.products); used++ {
		c.slice(dsp.Dot(c.lowPass, c.products[used:]), emit)
	}
	c.products = c.products[:copy(c.products, c.products[used:])]
}

// slice takes one sample of the detector's output.
func (c *classic) slice(y float32, emit func(phy.Frame)) {
	c.clock += c.step
	if (y > 0) != (c.last > 0) {
		c.edge(c.clock - c.step*y/(y-c.last)) // where a straight line crosses zero
	}
	if c.clock >= 0.5 {
		c.decide(y-(y-c.last)*min(1, (c.clock-0.5)/c.step), emit)
		c.clock--
	}
	c.trace[c.traced] = phy.Point{X: c.clock - 0.5, Y: y}
	c.traced = (c.traced + 1) % len(c.trace)
	c.last, c.at = y, c.at+float64(c.decimation)
}

const (
	// An edge within goodEdge bits of its time adds to the rhythm, and any other takes from it.
	goodEdge  = 0.17
	rhythmOn  = 1.1
	maxRhythm = 1.2
	// The share of an edge's error by which the clock moves.
	searchPull = 0.3
	lockedPull = 0.12
)

// edge pulls the clock towards an edge that came late by the given part of a bit.
func (c *classic) edge(late float32) {
	if late > 0.5 {
		late--
	}
	pull := float32(searchPull)
	if c.carrier {
		pull = lockedPull
	}
	c.clock -= pull * late
	merit := goodEdge - dsp.Abs(late)
	if c.quiet == 0 { // a second edge within one bit
		merit = -goodEdge
	}
	c.quiet, c.rhythm = 0, max(0, min(maxRhythm, c.rhythm+merit))
	c.carrier = c.rhythm >= rhythmOn || c.carrier && c.rhythm > 0
}

// decide takes the detector's output at the centre of a bit.
func (c *classic) decide(soft float32, emit func(phy.Frame)) {
	const longestRun = 20 // HDLC has 7 at most, and IL2P seldom more than this
	c.quiet = min(c.quiet+1, longestRun)
	if c.quiet == longestRun {
		c.rhythm, c.carrier = 0, false
	}
	found := c.deframer.Push(soft)
	if found != nil {
		end := c.at + (0.5-float64(found.Age))*c.perBit
		emit(found.Frame(int64(end-float64(found.Span)*c.perBit), int64(end)))
	}
}

func (c *classic) Flush(emit func(phy.Frame)) {
	c.Process(make([]float32, int(graceBits*c.perBit)), emit)
}

func (c *classic) Status() phy.Status { return phy.Status{Carrier: c.carrier} }

func (c *classic) Trace() phy.Trace {
	points := make([]phy.Point, 0, 2*len(c.trace))
	for _, p := range c.trace {
		points = append(points, p, phy.Point{X: p.X + 1, Y: p.Y})
	}
	return eye(points)
}
