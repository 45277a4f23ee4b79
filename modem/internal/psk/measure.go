package psk

import (
	"math"
	"time"

	"markspace/modem/internal/framing"
	"markspace/modem/internal/phy"
)

// deliver emits the frame that filled the symbols numbered from up to end.
func (r *reader) deliver(found *framing.Found, from, end int64, repaired bool) {
	first := max(from, r.oldest()) // of a long frame, only the last part is measured
	fit := r.measure(first, end)
	if found.Framing == phy.HDLC && fit.lock < lostLock { // noise that happened to pass the FCS
		return
	}
	// A symbol lasts period cells, and reaches half a cell each side of its centre.
	period := (r.symbol(end-1).cell - r.symbol(first).cell) / float64(end-1-first)
	startCell := r.symbol(first).cell - period*float64(first-from) - 0.5
	endCell := r.symbol(end-1).cell + 0.5
	f := found.Frame(int64(startCell*r.out.samplesPerCell), int64(endCell*r.out.samplesPerCell))
	f.Repaired = repaired
	preamble := min(r.lockedBefore(from), int64(max(0, startCell-r.out.lastEnd)))
	f.Signal = phy.Signal{
		SNRdB:     10 * math.Log10(fit.amplitude*fit.amplitude/(2*fit.noise)/float64(r.bits)),
		OffsetHz:  r.hertz(fit.freq),
		BaudError: 1/period - 1,
		Preamble:  time.Duration(preamble) * time.Second / time.Duration(r.baud),
	}
	r.out.frames, r.out.lastEnd = r.out.frames+1, max(r.out.lastEnd, endCell)
	r.out.emit(f)
}

// A fit says how well a run of symbols matches the constellation.
type fit struct {
	amplitude float64 // the mean along the decided points
	noise     float64 // variance in the direction that causes errors
	lock      float64 // as that of a carrierLoop
	freq      float64 // radians a symbol
}

// measure returns the fit of the symbols numbered from up to end.
func (r *reader) measure(from, end int64) (f fit) {
	n := float64(end - from)
	var along, across float64
	for i := from; i < end; i++ {
		s := r.symbol(i)
		z := complex128(s.point) * conj(r.points[s.index])
		f.amplitude, along, across = f.amplitude+real(z)/n, along+real(z)*real(z)/n, across+imag(z)*imag(z)/n
		f.lock, f.freq = f.lock+real(r.strip(z))/n, f.freq+float64(s.freq)/n
	}
	f.noise = along - f.amplitude*f.amplitude
	if r.constellation != bpsk { // noise across a point does BPSK no harm
		f.noise = (f.noise + across) / 2
	}
	f.amplitude, f.noise = max(f.amplitude, 1e-6), max(f.noise, 1e-6)
	return f
}

// lockedBefore returns for how many symbols the signal had been there before the one numbered n:
// the run over which the symbols' lock exceeds goodLock by the most.
func (r *reader) lockedBefore(n int64) (run int64) {
	const giveUp = 8 // how far the sum may fall from its best
	var sum, best float64
	for i := n - 1; i >= r.oldest() && sum > best-giveUp; i-- {
		if sum += real(r.strip(complex128(r.symbol(i).point))) - goodLock; sum > best {
			run, best = n-i, sum
		}
	}
	return run
}
