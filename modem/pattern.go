package modem

import (
	"fmt"
	"time"

	"markspace/modem/internal/afsk"
	"markspace/modem/internal/linecode"
	"markspace/modem/internal/msk"
	"markspace/modem/internal/phy"
)

// Pattern is a steady run of line bits, for tuning a transmitter.
type Pattern uint8

// The patterns.
const (
	Mark           Pattern = iota // all ones
	Space                         // all zeros
	Alternating                   // ones and zeros in turn
	ScrambledMarks                // ones through 1 + x¹² + x¹⁷ (msk56k: 1 + x⁵ + x¹⁷), which fills the channel as data does
)

const maxPattern = 10 * time.Minute

// Pattern returns the audio of a tuning pattern in this mode.
func (m Mode) Pattern(p Pattern, length time.Duration, rate int) (Waveform, error) {
	channel, telephone := m.channel()
	if err := m.CheckRate(rate); err != nil {
		return nil, err
	} else if !telephone && m.packet.Modulate == nil {
		return nil, fmt.Errorf("%s has no marks and spaces", m.Name)
	}
	if err := checkLength(length); err != nil {
		return nil, err
	}
	bits := make([]byte, m.bitsIn(length))
	if p == ScrambledMarks && m.Name == msk.Name { // a steady level is marks, and it has its own taps
		return m.packet.Modulate(rate, phy.Line{Bits: bits}), nil
	}
	scrambler := linecode.Encoder{Scrambler: linecode.G3RUH}
	for i := range bits {
		switch p {
		case Mark:
			bits[i] = 1
		case Alternating:
			bits[i] = byte(i & 1)
		case ScrambledMarks:
			bits[i] = scrambler.Push(1)
		}
	}
	if telephone {
		return afsk.Shift(channel.MarkHz, channel.SpaceHz, m.BitRate, rate, bits), nil
	}
	return m.packet.Modulate(rate, phy.Line{Bits: bits, Plain: true}), nil
}

func checkLength(length time.Duration) error {
	if length <= 0 || length > maxPattern {
		return fmt.Errorf("a signal lasts for up to %v, not %v", maxPattern, length)
	}
	return nil
}
