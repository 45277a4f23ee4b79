// Package modem turns samples into frames and frames into samples, and holds the table of modes.
// It is pure Go and does no I/O. Of this module it imports only ax25.
package modem

import (
	"fmt"
	"slices"
	"strings"

	"markspace/modem/internal/afsk"
	"markspace/modem/internal/g3ruh"
	"markspace/modem/internal/msk"
	"markspace/modem/internal/phy"
	"markspace/modem/internal/psk"
)

const (
	// DefaultMode names the mode used when none is chosen.
	DefaultMode = "afsk1200"

	maxAudioRate = 384_000   // Hz
	maxIQRate    = 3_200_000 // Hz; the fastest that an RTL-SDR runs
)

// Mode is one entry of the table of modes. Get one from Lookup or Modes.
type Mode struct {
	Name      string
	Summary   string    // one short line
	BitRate   float64   // line bits a second
	MinRate   int       // lowest usable sample rate, Hz
	IQ        bool      // samples are interleaved I and Q pairs; rates and positions count pairs
	HF        bool      // meant for SSB on short wave
	SSB       bool      // sent on SSB, so At can move it
	Centre    Centre    // as given to At
	Character bool      // carries characters, not frames
	Tones     []float64 // Hz: mark then space, or the carrier; none for baseband

	packet phy.Mode
}

var table = slices.Concat(packetModes(afsk.Modes(), g3ruh.Modes(), psk.Modes(), msk.Modes()), characterModes())

func packetModes(families ...[]phy.Mode) (modes []Mode) {
	for _, m := range slices.Concat(families...) {
		modes = append(modes, Mode{
			Name: m.Name, Summary: m.Summary, BitRate: m.BitRate, MinRate: m.MinRate,
			IQ: m.IQ, HF: m.HF, SSB: m.Tuning != nil, Tones: m.Tones, packet: m,
		})
	}
	return modes
}

// Modes returns every mode, the default first.
func Modes() []Mode { return slices.Clone(table) }

// ModeNames returns the name of every mode, the default first.
func ModeNames() []string {
	names := make([]string, len(table))
	for i, m := range table {
		names[i] = m.Name
	}
	return names
}

// Lookup finds a mode by its name, in any letter case.
func Lookup(name string) (Mode, error) {
	for _, m := range table {
		if strings.EqualFold(m.Name, strings.TrimSpace(name)) {
			return m, nil
		}
	}
	return Mode{}, fmt.Errorf("unknown mode %q: use one of %s", name, strings.Join(ModeNames(), ", "))
}

// LookupList finds the modes in a list of names with commas, which are to be received together.
func LookupList(names string) ([]Mode, error) {
	var modes []Mode
	for name := range strings.SplitSeq(names, ",") {
		mode, err := Lookup(name)
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(modes, func(m Mode) bool { return m.Name == mode.Name }) {
			modes = append(modes, mode)
		}
	}
	for _, mode := range modes {
		if len(modes) > 1 && (mode.Character || mode.IQ) {
			return nil, fmt.Errorf("%s cannot be received together with another mode: name it alone", mode.Name)
		}
	}
	return modes, nil
}

// CheckRate says what the mode needs if it cannot work at this sample rate.
func (m Mode) CheckRate(rate int) error {
	maxRate := maxAudioRate
	if m.IQ {
		maxRate = maxIQRate
	}
	if rate < m.MinRate || rate > maxRate {
		return fmt.Errorf("%s needs a sample rate from %d to %d Hz, and this is %d Hz: use a rate within that range", m.Name, m.MinRate, maxRate, rate)
	}
	return nil
}

// Channels is the number of values in one sample: 2 for I/Q, otherwise 1.
func (m Mode) Channels() int {
	if m.IQ {
		return 2
	}
	return 1
}

func (m Mode) checkPacket(rate int) error {
	if m.packet.Modulate == nil {
		return fmt.Errorf("%q is not a packet mode", m.Name)
	}
	return m.CheckRate(rate)
}
