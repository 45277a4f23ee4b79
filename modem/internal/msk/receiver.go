package msk

import (
	"math"

	"markspace/modem/internal/linecode"
	"markspace/modem/internal/phy"
)

const traceBits = 128

// Receiver is the mode's phy.Demodulator and phy.Scope.
type Receiver struct {
	// Tap, if set, gets each line level of a burst, from a little before carrier detect came on,
	// and one last call with carrier false when it goes off.
	Tap func(level byte, carrier bool)

	baseband baseband
	search   search
	lookAt   int64 // the first sample of the next look
	filter   tunedFilter
	track    track
	tracking bool
	reader   reader
	status   phy.Status

	levels uint64 // the latest line levels, the newest lowest
	trace  [traceBits]complex64
	traced int64 // points so far; trace is a ring
}

func newReceiver(rate int) *Receiver {
	r := &Receiver{baseband: newBaseband(rate), search: newSearch()}
	r.reader.samplesPerBit = samplesPerBit * float64(rate) / basebandRate
	return r
}

// Process implements phy.Demodulator. A block may have any whole number of pairs.
func (r *Receiver) Process(block []float32, emit func(phy.Frame)) {
	r.baseband.add(block)
	quiet := !r.tracking
	for r.tracking && r.follow(emit) || !r.tracking && r.seek() { // until one of them runs out of samples
		quiet = false
	}
	if quiet {
		r.baseband.learnDC()
	}
	r.baseband.forget(r.lookAt)
}

// seek looks through the baseband, and reports whether it started a track.
func (r *Receiver) seek() bool {
	for ; r.lookAt+searchLen <= r.baseband.end(); r.lookAt += searchHop {
		if s, found := r.search.look(r.baseband.window(r.lookAt, searchLen)); found {
			r.track, r.tracking = newTrack(s, r.lookAt), true
			r.filter.tune(s.offset)
			r.reader.begin(r.now())
			r.lookAt += searchHop
			return true
		}
	}
	return false
}

// follow tracks through the baseband, and reports whether the track ended.
func (r *Receiver) follow(emit func(phy.Frame)) bool {
	t := &r.track
	for t.sample+filterLen/2 < r.baseband.end() {
		now := r.now()
		soft := t.step(r.filter.at(&r.baseband, t.sample, t.fraction))
		r.reader.push(soft, now, t, emit)
		r.note(linecode.Level(soft))
		r.lookAt = max(r.lookAt, t.sample-searchLen)           // a true signal may have begun under a false track
		if t.detector.lost() && !r.reader.deframer.InBlock() { // error correction may yet bridge a fade
			r.endTrack(emit)
			return true
		}
	}
	if r.status.Carrier {
		r.status.OffsetHz = t.offsetHz()
	}
	return false
}

// now is the centre of the next bit, in bits since the stream began.
func (r *Receiver) now() float64 { return (float64(r.track.sample) + r.track.fraction) / samplesPerBit }

// note passes the newest bit to the trace and the tap, if there is a carrier.
func (r *Receiver) note(level byte) {
	r.levels = r.levels<<1 | uint64(level)
	if !r.track.detector.on {
		return
	}
	r.trace[r.traced%traceBits] = complex64(r.track.point())
	r.traced++
	untold := int64(1) // levels that the tap has not had
	if !r.status.Carrier {
		r.status.Carrier, untold = true, min(64, r.track.bits-1)
	}
	for ; untold > 0 && r.Tap != nil; untold-- {
		r.Tap(byte(r.levels>>(untold-1))&1, true)
	}
}

// endTrack drops carrier detect, and goes back to the search.
func (r *Receiver) endTrack(emit func(phy.Frame)) {
	missed := r.reader.finish(r.now(), &r.track, emit)
	if r.status.Carrier {
		if missed {
			r.status.Missed++
		}
		if r.Tap != nil {
			r.Tap(0, false)
		}
		r.lookAt = max(r.lookAt, r.track.sample-searchHop) // or it would find this signal again
	}
	r.tracking, r.status.Carrier, r.status.OffsetHz, r.traced = false, false, 0, 0
}

// Flush implements phy.Demodulator.
func (r *Receiver) Flush(emit func(phy.Frame)) {
	silence := r.baseband.resamplers[0].LookAhead() + int(math.Ceil(2*reach*r.reader.samplesPerBit))
	r.Process(make([]float32, 2*silence), emit)
	if r.tracking {
		r.endTrack(emit)
	}
}

// Status implements phy.Demodulator.
func (r *Receiver) Status() phy.Status { return r.status }

// Trace implements phy.Scope. It shows the carrier's phase at the centre of each bit, which is one
// of four points. It is empty without a carrier.
func (r *Receiver) Trace() phy.Trace {
	trace := phy.Trace{Constellation: true}
	for _, z := range r.trace[:min(r.traced, traceBits)] {
		trace.Points = append(trace.Points, phy.Point{X: real(z), Y: imag(z)})
	}
	return trace
}
