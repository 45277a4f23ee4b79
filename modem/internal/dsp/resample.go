package dsp

import (
	"math"
	"math/cmplx"
)

// stepsPerCycle is how finely an output's instant is placed within one cycle at the edge of the
// pass band, when the rates have no small common multiple. The error is then below -55 dB.
const stepsPerCycle = 4096

// polyphase is the clock and the filter of a change of rate. Output n is the filtered input at
// the instant n/outRate exactly: the filter adds look-ahead, and no shift in time.
type polyphase struct {
	outRate     int
	whole, part int // input samples from one output to the next: whole + part/outRate
	phases      int // instants between two input samples that have taps of their own
	width       int // taps in a phase, a multiple of 8
	next, frac  int // the next output's window starts at input next + frac/outRate
}

func newPolyphase(inRate, outRate int, band Band) polyphase {
	common, rest := inRate, outRate // Euclid's greatest common divisor
	for rest != 0 {
		common, rest = rest, common%rest
	}
	return polyphase{
		outRate: outRate, whole: inRate / outRate, part: inRate % outRate,
		phases: min(outRate/common, int(stepsPerCycle*band.PassHz/float64(inRate))+1),
		width:  (int(2*band.halfWidth()*float64(inRate)) + 8) &^ 7,
	}
}

// LookAhead is how many input samples past an output's instant must arrive before it is given.
// To end a stream, feed that many zeros.
func (p *polyphase) LookAhead() int { return p.width / 2 }

// silence is the input before the stream began.
func (p *polyphase) silence() []float32 { return make([]float32, p.width/2-1) }

// design returns the taps of each phase in turn, for a pass band moved up to centreHz.
func (p *polyphase) design(inRate int, band Band, centreHz float64) (re, im []float32) {
	row := make([]complex128, p.width)
	for phase := range p.phases {
		var sum float64
		for i := range row {
			t := (float64(p.width/2-1-i) + float64(phase)/float64(p.phases)) / float64(inRate)
			h := band.response(t)
			row[i], sum = cmplx.Rect(h, 2*math.Pi*centreHz*t), sum+h
		}
		for _, h := range row {
			re, im = append(re, float32(real(h)/sum)), append(im, float32(imag(h)/sum))
		}
	}
	return re, im
}

// step returns where the next output's window and taps start, and moves on by one output.
func (p *polyphase) step() (window, taps int) {
	window = p.next
	if p.frac != 0 {
		taps = int(int64(p.frac)*int64(p.phases)/int64(p.outRate)) * p.width
	}
	p.next += p.whole
	if p.frac += p.part; p.frac >= p.outRate {
		p.next, p.frac = p.next+1, p.frac-p.outRate
	}
	return window, taps
}

// trim drops the input that no later output needs.
func (p *polyphase) trim(in []float32) []float32 {
	used := min(p.next, len(in))
	p.next -= used
	return in[:copy(in, in[used:])]
}

// Resampler low-passes a real stream and changes its rate by any ratio, up or down.
// Output n is the input at the instant n/outRate.
type Resampler struct {
	polyphase
	taps, in        []float32
	hands, handTaps [maxDealt][]float32 // of decimate
	sum             []float32
}

// NewResampler returns a Resampler. To keep aliases out of the pass band, band.StopHz must be at
// most the lower of the two rates less band.PassHz.
func NewResampler(inRate, outRate int, band Band) *Resampler {
	r := &Resampler{polyphase: newPolyphase(inRate, outRate, band)}
	r.taps, _ = r.design(inRate, band, 0)
	r.in = r.silence()
	if r.whole <= maxDealt {
		deal(r.handTaps[:r.whole], r.taps)
	}
	return r
}

// Process appends to out the samples that in completes.
func (r *Resampler) Process(out, in []float32) []float32 {
	r.in = append(r.in, in...)
	if r.part == 0 && r.whole <= maxDealt {
		out = r.decimate(out)
	}
	for r.next+r.width <= len(r.in) {
		window, taps := r.step()
		out = append(out, Dot(r.taps[taps:taps+r.width], r.in[window:]))
	}
	r.in = r.trim(r.in)
	return out
}

// maxDealt is the largest whole ratio of rates at which decimate is quicker than a sum for each output.
const maxDealt = 3

// decimate deals the input into as many hands as the ratio of the rates. Each is filtered whole, with
// its share of the taps, and the results add up to the output.
func (r *Resampler) decimate(out []float32) []float32 {
	if r.next+r.width > len(r.in) {
		return out
	}
	count := (len(r.in)-r.width-r.next)/r.whole + 1
	padded, first := (count+lanes-1)&^(lanes-1), len(out)
	out, r.sum = Resized(out, first+count), Resized(r.sum, padded)
	clear(out[first:])
	deal(r.hands[:r.whole], r.in[r.next:])
	for hand, taps := range r.handTaps[:r.whole] {
		r.hands[hand] = Resized(r.hands[hand], padded+len(taps))
		Combine(r.sum, r.hands[hand], taps, 1)
		AddScaled(out[first:], r.sum, 1)
	}
	r.next += count * r.whole
	return out
}

// deal gives the values to each hand in turn.
func deal(hands [][]float32, in []float32) {
	every, done := len(hands), 0
	for hand := range hands {
		hands[hand] = Resized(hands[hand], (len(in)-hand+every-1)/every)
	}
	if every == 2 {
		done = len(in) / 2
		Split(hands[0][:done], hands[1], in)
	}
	for hand, out := range hands {
		for i := done; i < len(out); i++ {
			out[i] = in[hand+i*every]
		}
	}
}

// Downconverter moves a centre frequency to zero, low-passes, and changes the rate by any ratio.
// Output n is the input at the instant n/outRate. It filters first, with a band-pass, so that the
// mixer runs at the output rate only.
type Downconverter struct {
	polyphase
	tapsRe, tapsIm []float32  // the low-pass, moved up to the centre
	in             []float32  // what later outputs still need
	mixer, turn    complex128 // the local oscillator, and its step from one output to the next
}

// NewDownconverter returns a Downconverter; band is measured from the centre.
func NewDownconverter(inRate, outRate int, centreHz float64, band Band) *Downconverter {
	d := &Downconverter{
		polyphase: newPolyphase(inRate, outRate, band),
		mixer:     1,
		turn:      cmplx.Rect(1, -2*math.Pi*centreHz/float64(outRate)),
	}
	d.tapsRe, d.tapsIm = d.design(inRate, band, centreHz)
	d.in = d.silence()
	return d
}

// Process takes real samples, and appends to out those that they complete.
// A sine of amplitude 1 in the pass band comes out with magnitude 1.
func (d *Downconverter) Process(out []complex64, in []float32) []complex64 {
	d.in = append(d.in, in...)
	for d.next+d.width <= len(d.in) {
		window, taps := d.step()
		x := d.in[window : window+d.width]
		out = append(out, d.mix(2*Dot(x, d.tapsRe[taps:]), 2*Dot(x, d.tapsIm[taps:])))
	}
	d.in = d.trim(d.in)
	return out
}

func (d *Downconverter) mix(re, im float32) complex64 {
	z := complex(float64(re), float64(im)) * d.mixer
	d.mixer *= d.turn
	return complex64(z)
}
