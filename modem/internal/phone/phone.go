// Package phone holds the telephone modems: asynchronous FSK, DTMF, call progress tones and caller
// ID. It does no I/O of its own, and of this module it imports only dsp and phy.
package phone

import (
	"math"

	"markspace/modem/internal/dsp"
)

// MinRate is the lowest sample rate that holds the telephone band, in Hz.
const MinRate = 8000

// Channel is one direction of an FSK modem.
type Channel struct {
	Name, Summary   string
	Baud            int
	MarkHz, SpaceHz float64
	// Partner names the channel that runs the other way at the same time, if there is one.
	Partner string
	// CallerID says that exchanges send caller ID on this channel.
	CallerID bool

	band dsp.Band // around the centre, on both transmit and receive; it keeps the partner out
}

// Channels returns every FSK channel.
func Channels() []Channel {
	slow := dsp.Band{PassHz: 250, StopHz: 400, RejectDB: 60}
	return []Channel{
		{"bell103-originate", "Bell 103 characters, the caller's tones", 300, 1270, 1070, "bell103-answer", false, slow},
		{"bell103-answer", "Bell 103 characters, the answerer's tones", 300, 2225, 2025, "bell103-originate", false, slow},
		{"v21-originate", "V.21 characters, the caller's tones", 300, 980, 1180, "v21-answer", false, slow},
		{"v21-answer", "V.21 characters, the answerer's tones", 300, 1650, 1850, "v21-originate", false, slow},
		{"v23", "V.23 characters at 1200 baud", 1200, 1300, 2100, "v23-back", true, dsp.Band{PassHz: 950, StopHz: 1200, RejectDB: 60}},
		{"v23-back", "V.23's back channel at 75 baud", 75, 390, 450, "v23", false, dsp.Band{PassHz: 65, StopHz: 115, RejectDB: 60}},
		{"bell202", "Bell 202 characters and caller ID", 1200, 1200, 2200, "", true, dsp.Band{PassHz: 1100, StopHz: 1500, RejectDB: 60}},
	}
}

// perBit is the number of baseband samples in one bit.
const perBit = 16

func (c Channel) centreHz() float64 { return (c.MarkHz + c.SpaceHz) / 2 }

// step is how far a bit's tone turns in one baseband sample, in radians.
func (c Channel) step(bit int) float64 {
	return 2 * math.Pi * ([2]float64{c.SpaceHz, c.MarkHz}[bit] - c.centreHz()) / float64(c.Baud*perBit)
}

// The two states of the line.
const (
	space = 0
	mark  = 1
)

// EventKind is a thing that can be heard on a line.
type EventKind uint8

// The kinds of event.
const (
	Character  EventKind = iota // from an FSK modem
	Digit                       // a DTMF key
	CarrierOn                   // before the first character
	CarrierOff                  // after the last
	Pause                       // the carrier has idled for a while after some characters
	DialTone                    // once, however long it lasts
	Ringing                     // ringback: the far telephone is ringing
	Busy                        // once, at the second beep
	AnswerTone                  // 2100 Hz or 2225 Hz
)

// Event is one thing heard.
type Event struct {
	// Kind is what was heard.
	Kind EventKind
	// Byte is a character's data bits, or a DTMF key in ASCII. It is 0 for the other kinds.
	Byte byte
}
