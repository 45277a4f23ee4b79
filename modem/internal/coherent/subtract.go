package coherent

import (
	"math"

	"markspace/modem/internal/dsp"
)

// rest sets a tape to what was heard between two places, less every sender but one.
func (d *Detector) rest(out *tape, from, to int64, but *track) {
	out.Resize(0)
	out.origin = min(to, max(from, d.heard.origin))
	if end := min(to, d.heard.end()); out.origin < end {
		out.Append(d.heard.between(out.origin, end))
	}
	out.cover(from, to)
	for _, t := range d.tracks {
		if lo, hi := max(from, t.copy.origin), min(to, t.copy.end()); t != but && !t.doubted && lo < hi {
			part := out.between(lo, hi)
			part.AddScaled(t.copy.between(lo, hi), -1)
			if d.Limited {
				unlimit(out, &t.copy, but, lo, hi)
			}
		}
	}
}

// capturePower is that of a carrier which has most of a limiter's output to itself.
const capturePower = 0.35

// unlimit cleans what is left between two places, once a carrier that had captured a limiter is off.
// A weaker one, w, only moves the phase of the stronger, s. So it lies at right angles to s, as half of
// itself less half of its mirror image s²·conj(w). The image is taken off as far as w is known.
func unlimit(rest, strong *tape, weak *track, from, to int64) {
	lo, hi := to, to // where w is known
	if weak != nil && weak.copy.Len() > 0 && weak.copy.origin < to && from < weak.copy.end() {
		lo, hi = max(from, weak.copy.origin), min(to, weak.copy.end())
		unmirror(rest.between(lo, hi), strong.between(lo, hi), weak.copy.between(lo, hi))
	}
	keepAcross(rest.between(from, lo), strong.between(from, lo))
	keepAcross(rest.between(hi, to), strong.between(hi, to))
}

// keepAcross leaves only the part of each sample that is at right angles to s.
func keepAcross(left, s dsp.IQ) {
	n := left.Len()
	leftRe, leftIm, sRe, sIm := left.Re[:n], left.Im[:n], s.Re[:n], s.Im[:n]
	for i, re := range sRe {
		im := sIm[i]
		if power := re*re + im*im; power >= capturePower {
			across := (leftIm[i]*re - leftRe[i]*im) / power
			leftRe[i], leftIm[i] = -across*im, across*re
		}
	}
}

// unmirror does the same, and takes off the image of w.
func unmirror(left, s, w dsp.IQ) {
	n := left.Len()
	leftRe, leftIm, sRe, sIm, wRe, wIm := left.Re[:n], left.Im[:n], s.Re[:n], s.Im[:n], w.Re[:n], w.Im[:n]
	for i, re := range sRe {
		im := sIm[i]
		if power := re*re + im*im; power >= capturePower {
			along, across := wRe[i]*re+wIm[i]*im, (leftIm[i]-wIm[i])*re-(leftRe[i]-wRe[i])*im
			re, im = re*(1/power), im*(1/power)
			leftRe[i], leftIm[i] = along*re-across*im, along*im+across*re
		}
	}
}

// rebuild makes the track's copy of its carrier anew over a span. Reading k is of bit first+k.
// It is blank where the power is under the least.
func (t *track) rebuild(readings []reading, turns []float64, first int, s span, least float64) {
	end := func(k int) int64 {
		if k+1 < len(t.bits) {
			return floor(t.bits[k+1].start) + 1
		}
		return floor(t.bits[k].start+t.period) + 1
	}
	from := floor(t.bits[s.from].start) + 1
	t.copy.cover(from, end(s.to-1))
	for i := s.from; i < s.to; i++ {
		k, b := i-first, &t.bits[i]
		r := &readings[k]
		to := min(max(from, end(i)), t.copy.end())
		gain := scaled(closeGain(readings, k)*r.turned*roughCis(turns[k]), 1.0/narrowPerBit)
		if dsp.Power(gain)*narrowPerBit*narrowPerBit < least {
			gain = 0
		}
		t.wave.draw(t.copy.between(from, to), r, smoothPhase(readings, k), gain, b.offset, (float64(from)-b.start)/widePerBit)
		from = to
	}
}

// draw makes the carrier of one bit, from so many bits into it. It takes the audio's phase and the
// carrier's gain at the bit's start, and the carrier's offset.
func (w *waveform) draw(out dsp.IQ, r *reading, audio float64, gain complex128, offset, into float64) {
	var ripple [narrowPerBit]dsp.Fraction
	if r.changed && w.rippled {
		at := scaled(roughCis(audio), towardSpace(r.tone))
		for i, p := range w.ripple {
			ripple[i] = dsp.FractionOf(p.turns(at))
		}
	}
	speed := pitch[r.tone] + w.drift[r.tone]
	tone, toneStep := dsp.FractionOf(audio+into*speed+0.5/cycleSteps), dsp.FractionOf(speed/widePerBit)
	phase, step := dsp.FractionOf(turnsOf(gain)+into*offset), dsp.FractionOf(offset/widePerBit)
	size, cycle := float32(math.Sqrt(dsp.Power(gain))), &w.cycle[r.tone]
	re, im := out.Re, out.Im[:len(out.Re)]
	for i := range re {
		z := (phase + dsp.FractionOf(float64(cycle[uint64(tone)*cycleSteps>>32])) + ripple[min(uint(i)/2, narrowPerBit-1)]).Point()
		re[i], im[i] = size*real(z), size*imag(z)
		tone, phase = tone+toneStep, phase+step
	}
}

// closeGain is the gain over about six bits: enough to leave another sender alone, and quick enough to
// follow what the model lacks.
func closeGain(readings []reading, k int) complex128 {
	const reach = 4
	var before, after complex128
	var weightBefore, weightAfter float64
	for i := max(0, k-reach); i < k; i++ {
		weight := float64(reach + 1 - (k - i))
		before, weightBefore = before+scaled(readings[i].match, weight), weightBefore+weight
	}
	for i := min(len(readings)-1, k+reach); i > k; i-- {
		weight := float64(reach + 1 - (i - k))
		after, weightAfter = after+scaled(readings[i].match, weight), weightAfter+weight
	}
	own := readings[k].match
	meanBefore, meanAfter := scaled(before, 1/(weightBefore+tiny)), scaled(after, 1/(weightAfter+tiny))
	switch b, a := dsp.Power(meanBefore), dsp.Power(meanAfter); {
	case b <= 3*a && a <= 3*b: // the carrier neither starts nor stops
	case dsp.Power(own-meanAfter) > dsp.Power(own-meanBefore):
		after, weightAfter = 0, 0
	default:
		before, weightBefore = 0, 0
	}
	return scaled(before+after+scaled(own, reach+1), 1/(weightBefore+weightAfter+reach+1))
}

// smoothPhase is the audio's phase in bit k, from the bits around it. One bit alone would take up a part
// of any other sender.
func smoothPhase(readings []reading, k int) float64 {
	const reach = 7
	sum, weights := 0.0, float64(reach+1)
	ahead, behind := 0.0, 0.0
	for i := 1; i <= reach; i++ {
		weight := float64(reach + 1 - i)
		if k+i < len(readings) {
			ahead += readings[k+i].gained
			sum, weights = sum+weight*ahead, weights+weight
		}
		if k-i >= 0 {
			behind -= readings[k-i+1].gained
			sum, weights = sum+weight*behind, weights+weight
		}
	}
	return readings[k].audio + sum/weights
}
