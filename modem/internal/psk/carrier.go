package psk

const (
	// smoothReach is how many symbols on each side of a symbol have a say in its final phase.
	smoothReach = 12
	smoothSpan  = 2*smoothReach + 1
	// lockMemory is the span of the measure of lock, in symbols.
	lockMemory = 24
	// integralGain is the gain of the frequency, over the square of that of the phase. It makes the
	// loop's damping 0.7.
	integralGain = 0.5
)

// A carrierLoop follows the carrier's phase and frequency from its own decisions: a loop of the
// second order. Its gain starts high when a signal rises out of noise, because the phase is that of
// a running mean of the symbols with their modulation taken off.
type carrierLoop struct {
	*constellation
	gain  float64    // the share of each symbol in the running mean
	twist float64    // radians a symbol by which the constellation turns
	freq  float64    // radians a symbol, beyond the twist
	phase complex128 // expected of the next symbol
	trust float64    // magnitude of the running mean
	lock  float64    // mean of cos(M·error of phase): 0 in noise, 1 for a clean signal

	turned, errors [smoothSpan]complex128 // the latest symbols, and the same over their decisions
}

// push takes a symbol, and returns the point that it is taken for, at the carrier's phase. While
// coasting, the frequency is left alone.
func (l *carrierLoop) push(y complex128, coast bool) (decided complex128) {
	turned := y * conj(l.phase)
	point := l.points[l.nearest(turned)]
	decided = point * l.phase
	err := turned * conj(point)
	copy(l.turned[:], l.turned[1:])
	copy(l.errors[:], l.errors[1:])
	l.turned[smoothSpan-1], l.errors[smoothSpan-1] = turned, err

	l.lock += (real(l.strip(err)) - l.lock) / lockMemory
	if !coast { // the frequency moves less while the lock is poor, so that noise does not lead it off
		l.freq += integralGain * l.gain * l.gain * imag(err) * min(1, max(0.25, 2*l.lock))
	}
	mean := complex((1-l.gain)*l.trust+1e-9, 0) + scale(err, l.gain)
	l.trust = magnitude(mean)
	l.phase = unit(l.phase * mean * phasor(l.freq+l.twist))
	return decided
}

// smoothed returns the symbol of smoothReach pushes ago, less the error of phase that the symbols
// on both sides of it show. That takes out the loop's lag, and half of its noise.
func (l *carrierLoop) smoothed() complex128 {
	var sum complex128 // under a parabolic window, without the symbol itself
	for k := 1; k <= smoothReach; k++ {
		sum += scale(l.errors[smoothReach-k]+l.errors[smoothReach+k], 1-float64(k*k)/((smoothReach+1)*(smoothReach+1)))
	}
	return l.turned[smoothReach] * conj(unit(sum))
}
