package station

import (
	"time"

	"markspace/modem"
	"markspace/station/internal/advice"
)

type (
	// Finding is one thing that was measured (Code), and what to do about it (Text).
	Finding = advice.Finding
	// FindingCode names a kind of finding. A later release may add more.
	FindingCode = advice.Code
)

// The codes, the most pressing first. Healthy audio gets the one finding FindingOK.
const (
	FindingSilence     = advice.Silence
	FindingBadIQ       = advice.BadIQ
	FindingWrongMode   = advice.WrongMode
	FindingOffTune     = advice.OffTune
	FindingClipping    = advice.Clipping
	FindingTooQuiet    = advice.TooQuiet
	FindingHum         = advice.Hum
	FindingTilt        = advice.Tilt
	FindingClockError  = advice.ClockError
	FindingLostSamples = advice.LostSamples
	FindingOddSender   = advice.OddSender
	FindingOK          = advice.OK
)

// Advice is the verdict on a port's recent audio.
type Advice struct {
	// Findings has the most pressing first. It is empty while there is no fault and no packet to judge by.
	Findings []Finding
	// GainDB brings the latest packets to the best level. It means something only if GainKnown.
	GainDB    float64
	GainKnown bool
}

// Advice returns what is wrong with the port's recent audio. It is cheap enough to ask every second.
func (p *Port) Advice() (a Advice) {
	a.Findings, a.GainDB, a.GainKnown = p.running().Advice()
	return a
}

// Diagnose looks in the port's latest audio for the reason why nothing decodes: the tuning, another
// mode, or a wrong clock. It runs a receiver of every mode, so it is slow.
func (p *Port) Diagnose(length time.Duration) (_ Finding, found bool) {
	audio := p.LatestAudio(length)
	if len(audio.Samples) == 0 {
		return Finding{}, false
	}
	return advice.Identify(audio.Samples, p.running().Mode(), audio.Rate)
}

// Trace returns the eye diagram or constellation of the port's receiver.
func (p *Port) Trace() modem.Trace { return p.running().Trace() }

// Sender names the station whose transmitter a frame came from, and so whose audio its Signal
// describes: the last digipeater that it has passed, or else its source. It is empty for a frame
// that is not AX.25.
func Sender(f Frame) string { return advice.Sender(f.Raw) }
