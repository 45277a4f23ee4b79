package afsk

// A sender is a guess at a transmitter's tones. The scout runs a bank for each.
type sender struct {
	pitches pitches
	offset  float64 // of the radio's tuning, in cycles a bit
}

// maxSenders is more than any mode has.
const maxSenders = 16

// senders returns the guesses for a mode whose tones are nominally at p.
func (k keying) senders(p pitches) (all []sender) {
	if k.mistuning == 0 {
		// Through FM the tones keep their pitch, but some transmitters have the wrong upper one:
		// 2400 Hz is easy to make from a 1200 Hz clock.
		for _, upper := range []float64{k.space, 2400, 2065} {
			all = append(all, sender{pitches: pitches{p[0], upper / k.baud}})
		}
		return all
	}
	const stepHz = 25
	for hz := -k.mistuning; hz <= k.mistuning; hz += stepHz {
		all = append(all, sender{p.plus(hz / k.baud), hz / k.baud})
	}
	return all
}
