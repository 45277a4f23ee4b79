package afsk

import "markspace/modem/internal/phy"

// Shift returns bits as continuous-phase FSK on any two tones.
func Shift(markHz, spaceHz, baud float64, rate int, bits []byte) phy.Waveform {
	return keying{baud: baud, mark: markHz, space: spaceHz}.modulate(rate, phy.Line{Bits: bits})
}
