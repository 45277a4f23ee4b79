package msk

// Like the original's, the carrier detector is a counter with stops. Each bit moves it by cos 2θ,
// where θ is the bit's phase error, less a bias. The mean of cos 2θ is near 0.1 on noise, 0.5 at a
// bit error rate of 6%, and 1 on a strong signal.
const (
	carrierBias = 0.3
	carrierOn   = 24
	carrierFull = 40
	carrierLost = -4 // a new track starts at 0

	// A signal that falls to this share of its power has ended, which is quicker to see.
	endedShare   = 0.25
	loudestShare = 4  // one bit counts for no more
	recentMemory = 16 // bits
)

// carrierDetector says when a track is surely on a signal, and when that has gone.
type carrierDetector struct {
	count  float64 // up to carrierFull
	recent float64 // the mean power of the latest bits, as a share of the burst's, less 1
	on     bool
}

// add takes a bit's output in phase and in quadrature, and the mean in-phase power of the burst.
func (d *carrierDetector) add(inPhase, stray, burstPower float64) {
	const tiny = 1e-30 // keeps digital silence from dividing by zero
	i, q := inPhase*inPhase, stray*stray
	// cos 2θ = (i - q)/(i + q).
	if d.count += (i-q)/(i+q+tiny) - carrierBias; d.count > carrierFull {
		d.count = carrierFull
	}
	d.on = d.on || d.count >= carrierOn
	d.recent += (limit(i/(burstPower+tiny), loudestShare) - 1 - d.recent) / recentMemory
}

func (d *carrierDetector) lost() bool { return d.count <= carrierLost || 1+d.recent < endedShare }
