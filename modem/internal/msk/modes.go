package msk

import "markspace/modem/internal/phy"

const (
	// Name is the mode's name in the table of modes.
	Name = "msk56k"

	baud        = 14_318_180.0 / 256 // from the original's crystal
	deviationHz = baud / 4
)

// Modes returns the family's entries for the table of modes.
func Modes() []phy.Mode {
	return []phy.Mode{{
		Name: Name, Summary: "56 kbit/s WA4DSY MSK, on I/Q from an SDR or a 192 kHz card",
		BitRate: baud, MinRate: 192_000, IQ: true, Tones: []float64{deviationHz, -deviationHz},
		Demodulate: func(rate int, _ phy.Options) phy.Demodulator { return newReceiver(rate) },
		Modulate:   modulate,
	}}
}
