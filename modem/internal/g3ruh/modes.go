package g3ruh

import "markspace/modem/internal/phy"

// Modes returns the family's entries for the table of modes.
func Modes() []phy.Mode {
	return []phy.Mode{
		mode("g3ruh4800", "4800 baud G3RUH, for an FM radio's data port", 4800),
		mode("g3ruh9600", "9600 baud G3RUH, for an FM radio's data port", 9600),
	}
}

func mode(name, summary string, baud int) phy.Mode {
	return phy.Mode{
		Name: name, Summary: summary, BitRate: float64(baud),
		MinRate:    baud * 5 / 3, // the pulses reach 0.75 of the baud rate
		Demodulate: func(rate int, opt phy.Options) phy.Demodulator { return newReceiver(baud, rate, opt) },
		Modulate:   func(rate int, line phy.Line) phy.Waveform { return newWaveform(baud, rate, line) },
	}
}
