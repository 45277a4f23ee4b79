package station

import (
	"time"

	"markspace/station/internal/advice"
)

// Finding is one thing that was measured, and what to do about it.
type Finding = advice.Finding

// FindingOK is the Code of the one finding that healthy audio gets.
const FindingOK = advice.OK

// Advice is the verdict on a port's recent audio.
type Advice struct {
	// Findings has the most pressing first. It is empty while there is no fault and no packet to judge by.
	Findings []Finding
	// GainDB brings the latest packets to the best level. It means something only if GainKnown.
	GainDB    float64
	GainKnown bool
}

// Advice returns what is wrong with a port's recent audio. It is cheap enough to ask every second.
func (s *Station) Advice(number int) (a Advice) {
	if p, err := s.port(number); err == nil {
		a.Findings, a.GainDB, a.GainKnown = p.Advice()
	}
	return a
}

// Diagnose looks in a port's latest audio for the reason why nothing decodes: another mode, or a
// wrong clock. It runs a receiver of every mode, so it is slow.
func (s *Station) Diagnose(number int, length time.Duration) (Finding, bool) {
	p, err := s.port(number)
	if err != nil {
		return Finding{}, false
	}
	audio := s.LatestAudio(number, length)
	if len(audio.Samples) == 0 {
		return Finding{}, false
	}
	return advice.Identify(audio.Samples, p.Mode(), audio.Rate)
}
