package modem

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"markspace/modem/internal/phy"
	"markspace/modem/internal/ssb"
)

// Centre is where in a radio's audio an SSB mode's signal lies, in Hz: its carrier, or half way
// between its tones. The zero value is the mode's usual place.
type Centre int

// CentreAll hears every signal from 300 to 2,800 Hz at once, and sends at the mode's usual centre.
const CentreAll Centre = -1

const (
	// maxAudioHz is the highest that a signal may reach: a sound card at 48 kHz can carry that.
	maxAudioHz = 20_000
	// iqSearchHz is how far from the middle of I/Q a signal is looked for, unless told: 20 ppm at 150 MHz.
	iqSearchHz = 3000
	// maxSearchHz is more than a low satellite's Doppler shift at 70 cm.
	maxSearchHz = 15_000
)

// passband is that of an SSB radio.
var passband = ssb.Span{LowHz: 300, HighHz: 2800}

// String returns "all", the hertz, or nothing for the usual centre.
func (c Centre) String() string {
	switch c {
	case 0:
		return ""
	case CentreAll:
		return "all"
	}
	return strconv.Itoa(int(c))
}

// MarshalText returns what String does.
func (c Centre) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText reads "all" or a frequency in Hz. Nothing, or 0, is the usual centre.
func (c *Centre) UnmarshalText(text []byte) error {
	word := strings.ToLower(strings.TrimSpace(string(text)))
	hz, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(word, "hz")), 64)
	switch {
	case word == "all":
		*c = CentreAll
	case word == "" || err == nil && hz == 0:
		*c = 0
	case err == nil && hz >= passband.LowHz && hz <= maxAudioHz:
		*c = Centre(math.Round(hz))
	default:
		return fmt.Errorf("%q is no audio centre: give it in Hz, from %.0f to %d, such as 1500, or say all", text, passband.LowHz, maxAudioHz)
	}
	return nil
}

// Centres returns the lowest, the usual and the highest centre of an SSB mode, and zeros for any other.
func (m Mode) Centres() (lowest, usual, highest Centre) {
	t := m.packet.Tuning
	if t == nil {
		return 0, 0, 0
	}
	return Centre(max(passband.LowHz, t.WidthHz/2)), Centre(t.CentreHz), Centre(maxAudioHz - t.WidthHz/2)
}

// At returns an SSB mode that sends and receives at another audio centre. Its frames say where they
// were heard, in Signal.CentreHz. For I/Q, call FromIQ on the result.
func (m Mode) At(centre Centre) (Mode, error) {
	lowest, usual, highest := m.Centres()
	switch {
	case centre == m.Centre:
		return m, nil
	case !m.SSB:
		return m, fmt.Errorf("%s has no audio centre to move: leave the centre out, or choose an SSB mode such as afsk300 or bpsk300", m.Name)
	case m.IQ:
		return m, fmt.Errorf("the centre of %s must be set before it is made to take I/Q", m.Name)
	case centre == 0:
		return Lookup(m.Name)
	case centre == CentreAll && float64(lowest) > passband.HighHz:
		return m, fmt.Errorf("%s is wider than an SSB radio's audio, so its centre cannot be all: give one from %d to %d Hz", m.Name, lowest, highest)
	case centre != CentreAll && (centre < lowest || centre > highest):
		return m, fmt.Errorf("%s does not fit around %d Hz: give a centre from %d to %d Hz (the usual is %d)", m.Name, centre, lowest, highest, usual)
	}
	m.Centre = centre
	t := *m.packet.Tuning
	span, sendHz := m.audioSpan()
	m.packet = t.At(sendHz)
	m.packet.Tuning = &t
	m.packet.Demodulate = func(rate int, opt phy.Options) phy.Demodulator { return ssb.Receive(t, span, sendHz, rate, opt) }
	m.Tones, m.MinRate = m.packet.Tones, max(m.packet.MinRate, int(2.2*(sendHz+t.WidthHz/2)))
	return m, nil
}

// audioSpan returns where a mode that has been given a centre listens, and where it sends.
func (m Mode) audioSpan() (span ssb.Span, sendHz float64) {
	if m.Centre == CentreAll {
		return passband, m.packet.Tuning.CentreHz
	}
	return ssb.Around(float64(m.Centre), m.packet.Tuning.RangeHz), float64(m.Centre)
}

// ssbFromIQ is FromIQ for an SSB mode, with 0 Hz as the signal's own frequency or as the dial's.
func (m Mode) ssbFromIQ(searchHz float64) Mode {
	t := *m.packet.Tuning
	span, sendHz := ssb.Around(0, searchHz), 0.0
	if m.Centre != 0 {
		span, sendHz = m.audioSpan()
	}
	m.packet.Demodulate = func(rate int, opt phy.Options) phy.Demodulator { return ssb.ReceiveIQ(t, span, sendHz, rate, opt) }
	m.packet.Modulate = func(rate int, line phy.Line) phy.Waveform { return ssb.ModulateIQ(t, sendHz, rate, line) }
	if channel, alsoFM := fmChannels[m.Name]; alsoFM && m.Centre == 0 {
		m.packet = orFM(m.packet, t.At(t.CentreHz), channel)
	}
	m.IQ, m.MinRate = true, ssb.MinIQRate(t, sendHz)
	return m
}

// Searching returns an SSB mode from FromIQ that looks for signals up to hz from the middle of the
// I/Q, and at most 15 kHz, as a satellite's Doppler shift needs. Any other mode, and one that has
// been given a centre, is returned as it is.
func (m Mode) Searching(hz float64) Mode {
	if m.SSB && m.IQ && hz > 0 {
		return m.ssbFromIQ(min(hz, maxSearchHz))
	}
	return m
}
