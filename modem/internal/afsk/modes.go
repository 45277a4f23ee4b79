package afsk

import (
	"markspace/modem/internal/dsp"
	"markspace/modem/internal/phy"
)

const (
	minRate = 8000 // Hz
	// selectiveMistuning leaves a signal room in selectiveBand, in Hz.
	selectiveMistuning = 50
)

// keying is a baud rate and a pair of tones in Hz. Mark, the lower tone, is line level 1.
type keying struct {
	baud, mark, space float64
	mistuning         float64  // how far from them a sender is looked for
	band              dsp.Band // on SSB, what the receiver lets in, from the centre of the tones
}

var (
	bell202 = keying{baud: 1200, mark: 1200, space: 2200}
	hf300   = keying{baud: 300, mark: 1600, space: 1800, mistuning: 150, band: dsp.Band{PassHz: 450, StopHz: 750, RejectDB: rejectDB}}

	// selectiveBand shuts out the nearer tone of a sender 500 Hz away.
	selectiveBand = dsp.Band{PassHz: 230, StopHz: 350, RejectDB: rejectDB}
)

func (k keying) centre() float64 { return (k.mark + k.space) / 2 }

// Modes returns the family's entries for the table of modes, the default first.
func Modes() []phy.Mode {
	return []phy.Mode{
		bell202.mode("afsk1200", "1200 baud packet and APRS on VHF and UHF FM", bell202.newReceiver),
		bell202.mode("afsk1200-classic", "1200 baud with a delay-line receiver, for the smallest computers", bell202.newClassic),
		hf300.hfMode(hf300.centre()),
	}
}

// hfMode returns the HF mode with its tones either side of centreHz.
func (k keying) hfMode(centreHz float64) phy.Mode {
	k.mark, k.space = k.mark+centreHz-k.centre(), k.space+centreHz-k.centre()
	m := k.mode("afsk300", "300 baud packet for HF; finds each sender within 150 Hz", k.newReceiver)
	selective := k
	selective.mistuning, selective.band = selectiveMistuning, selectiveBand
	m.HF, m.Tuning = true, k.tuning()
	m.Tuning.Selective = selective.tuning()
	return m
}

func (k keying) tuning() *phy.Tuning {
	return &phy.Tuning{CentreHz: k.centre(), WidthHz: k.space - k.mark + k.baud, RangeHz: k.mistuning, At: k.hfMode}
}

func (k keying) mode(name, summary string, demodulate func(int, phy.Options) phy.Demodulator) phy.Mode {
	return phy.Mode{
		Name: name, Summary: summary, BitRate: k.baud, MinRate: minRate, Tones: []float64{k.mark, k.space},
		Demodulate: demodulate, Modulate: k.modulate,
	}
}
