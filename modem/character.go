package modem

import (
	"fmt"
	"slices"
	"time"

	"markspace/modem/internal/phone"
)

// DTMF names the character mode whose characters are the keys of a telephone.
const DTMF = "dtmf"

type (
	// Word is the format of an asynchronous character, such as 8N1 or 7E1. The zero value is 8N1.
	Word = phone.Word
	// Text is what a character mode sends: a Source of bytes in a Word format, with a Lead and a Tail.
	Text = phone.Text
	// TextWave is the audio of a Text, made as it is read.
	TextWave = phone.Wave
	// LineEvent is one thing that a CharacterReceiver heard: its Kind, and any Byte.
	LineEvent = phone.Event
	// LineEventKind is the kind of a LineEvent.
	LineEventKind = phone.EventKind
	// Transcript turns LineEvents into text for a person.
	Transcript = phone.Transcript
)

// The kinds of LineEvent.
const (
	LineCharacter  = phone.Character
	LineDigit      = phone.Digit // a DTMF key
	LineCarrierOn  = phone.CarrierOn
	LineCarrierOff = phone.CarrierOff
	LinePause      = phone.Pause // the carrier has idled for a while after some characters
	LineDialTone   = phone.DialTone
	LineRinging    = phone.Ringing
	LineBusy       = phone.Busy
	LineAnswerTone = phone.AnswerTone
)

func characterModes() (modes []Mode) {
	const bitsInKey = 4
	for _, c := range phone.Channels() {
		modes = append(modes, Mode{
			Name: c.Name, Summary: c.Summary, BitRate: float64(c.Baud), MinRate: phone.MinRate,
			Character: true, Tones: []float64{c.MarkHz, c.SpaceHz},
		})
	}
	return append(modes, Mode{
		Name: DTMF, Summary: "telephone keys and call progress tones", BitRate: bitsInKey / phone.KeyTime.Seconds(),
		MinRate: phone.MinRate, Character: true, Tones: slices.Clone(phone.DTMFTones),
	})
}

// channel returns the mode's FSK channel. DTMF and the packet modes have none.
func (m Mode) channel() (phone.Channel, bool) {
	for _, c := range phone.Channels() {
		if c.Name == m.Name {
			return c, true
		}
	}
	return phone.Channel{}, false
}

// Partner returns the mode that the far end sends in a full-duplex call, if this mode has one.
func (m Mode) Partner() (Mode, bool) {
	c, _ := m.channel()
	partner, err := Lookup(c.Partner)
	return partner, err == nil
}

// Carries reports whether the event is this mode's data: a character, or in DTMF a key.
func (m Mode) Carries(e LineEvent) bool {
	return e.Kind == LineCharacter || e.Kind == LineDigit && m.Name == DTMF
}

func (m Mode) checkCharacter(rate int) error {
	if !m.Character {
		return fmt.Errorf("%q is not a character mode", m.Name)
	}
	return m.CheckRate(rate)
}

// CheckCharacter says why this character mode cannot send b, or nil. ModulateText would drop its
// high bits, or in DTMF skip it.
func (m Mode) CheckCharacter(b byte, word Word) error {
	switch {
	case m.Name == DTMF && !phone.Dialable(b):
		return fmt.Errorf("%q is not a telephone key: use 0 to 9, *, #, A to D, or a comma for a pause", []byte{b})
	case m.Name != DTMF && !word.Fits(b):
		return fmt.Errorf("the byte 0x%02x does not fit in %v: use a word format with more data bits", b, word)
	}
	return nil
}

// ModulateText returns the audio of the text in this character mode.
func (m Mode) ModulateText(text Text, rate int) (*TextWave, error) {
	if err := m.checkCharacter(rate); err != nil {
		return nil, err
	}
	if c, ok := m.channel(); ok {
		return c.Modulate(text, rate), nil
	}
	return phone.Dial(text, rate), nil
}

// TextAirtime returns how long the text takes if its source gives these characters without a wait.
func (m Mode) TextAirtime(text Text, characters []byte) time.Duration {
	if c, ok := m.channel(); ok {
		return c.Length(text, len(characters))
	}
	return phone.DialLength(text, characters)
}

// NewTranscript returns a Transcript that knows whether this mode carries caller ID.
func (m Mode) NewTranscript() *Transcript {
	c, _ := m.channel()
	return phone.NewTranscript(c.CallerID)
}
