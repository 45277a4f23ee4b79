package coherent

// A Bearing is how the centre of a carrier moved during one bit, with the tones taken off.
type Bearing struct {
	Start, End float64 // places in the stream
	Turns      float64 // without any whole ones
	Jump       float64 // the turns that a change of tone added to Turns
	Hum        float64 // the part of Turns that a tone under the packet explains
	Clear      bool    // the signal stood well enough above the noise for these to hold
}

const (
	// observeBits are gathered for each call of Observe, unless the signal ends first.
	observeBits = 400
	// headBits and tailBits of a track may be the noise around its signal.
	headBits, tailBits = 36, 10
	// clearSNR is where the carrier's phase seldom slips.
	clearSNR = 2.5
)

// observe passes on the bearings of a track's latest bits.
func (d *Detector) observe(t *track) {
	from := max(t.observed, t.last-observeBits-tickBits, headBits)
	if d.Observe == nil || t.last-from < searchBits || !t.ended && t.last-from < observeBits {
		return
	}
	d.bearings, t.observed = d.bearings[:0], t.last
	if d.strong { // a collision would pass for clicks
		return
	}
	for k := from; k < t.last-tailBits; k++ {
		// Each offset was measured from the middle of the bit before to the middle of this one.
		b := &t.bits[k]
		d.bearings = append(d.bearings, Bearing{
			Start: b.start - t.period/2, End: b.start + t.period/2, Turns: b.heardOffset, Jump: float64(b.jump), Hum: b.hum,
			Clear: b.snr > clearSNR && float64(b.power) > t.level/3,
		})
	}
	d.Observe(d.bearings)
}
