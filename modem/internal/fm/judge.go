package fm

import (
	"math"

	"markspace/modem/internal/dsp"
	"markspace/modem/internal/phy"
)

const (
	// windowBlocks make a window of 40 ms, which fits between two packets.
	windowBlocks = 8
	// leastLowShare is the power below 100 Hz, as a share of all, from which noise counts as flat. A
	// discriminator's has about 0.01, and a speaker's under 0.0003.
	leastLowShare = 0.0012
	// silentPower is -80 dBFS.
	silentPower = 5e-9
	// leastSlowShare of the power near 70 Hz must be near 20 Hz. Hum has less, and so has noise behind
	// a corner of 150 Hz.
	leastSlowShare = 0.2
)

// judge tells from the noise between packets what kind of audio this is. A discriminator's noise is
// flat down to a few hertz, and falls away when a carrier comes. A speaker's has nothing below 200 Hz.
type judge struct {
	source    phy.Source
	clicking  bool // packets have had clicks, which settles that this is FM
	capacitor capacitor

	ramp    []float32 // from 0 to 1 through a block
	rising  float64   // the last block's part of the next low sample
	lows    [windowBlocks]float64
	power   float64
	blocks  int
	carried int // blocks of this window with a packet
	strong  int // and with one that is strong enough to quiet the noise

	flat       mean // the share of the windows without a packet that are flat noise
	fast, slow mean // the share of the power near 70 Hz and near 20 Hz in those
	noise      mean // the log of their power near 70 Hz
	quieted    mean // by how much that is lower during a packet
}

// A mean is that of all the values so far, and later of the recent ones.
type mean struct{ value, count float64 }

func (m *mean) add(x, memory float64) {
	m.count = min(m.count+1, memory)
	m.value += (x - m.value) / m.count
}

// add takes a block, and whether either detector and the audio receiver alone hear a packet in it.
// It reports whether a window has ended, and whether that was flat noise.
func (j *judge) add(block []float32, carrier, strong bool) (ended, noise bool) {
	n := len(block)
	if len(j.ramp) != 2*n {
		j.ramp = make([]float32, 2*n)
		for i := range n {
			j.ramp[i], j.ramp[n+i] = (float32(i)+0.5)/float32(n), 1-(float32(i)+0.5)/float32(n)
		}
	}
	// A triangle two blocks wide passes what is below 100 Hz, and takes 27 dB off 300 Hz.
	rising, falling := float64(dsp.Dot(block, j.ramp))/float64(n), float64(dsp.Dot(block, j.ramp[n:]))/float64(n)
	j.lows[j.blocks], j.rising = j.rising+falling, rising
	j.power += (float64(dsp.Dot(block, block))/float64(n) - (rising+falling)*(rising+falling)) / windowBlocks
	j.capacitor.add(rising+falling, carrier)
	if carrier {
		j.carried++
	}
	if strong {
		j.strong++
	}
	j.blocks++
	if j.blocks < windowBlocks {
		return false, false
	}
	noise = j.finish()
	j.blocks, j.carried, j.strong, j.power = 0, 0, 0, 0
	return true, noise
}

func (j *judge) finish() (noise bool) {
	var fast, slow float64
	for i := 1; i < windowBlocks; i++ {
		step := j.lows[i] - j.lows[i-1]
		fast += step * step / 2 / (windowBlocks - 1)
	}
	for i := range windowBlocks / 2 {
		slow += j.lows[i] - j.lows[windowBlocks/2+i]
	}
	slow *= slow / windowBlocks
	switch {
	case j.power < silentPower:
	case j.strong == windowBlocks && j.noise.count > 0:
		j.quieted.add(max(-3, math.Log(fast+tiny)-j.noise.value), 500)
	case j.carried == 0:
		// Noise never has a tenth of its power down there; hum has.
		noise = fast > leastLowShare*j.power && fast < 0.1*j.power
		if noise {
			j.flat.add(1, 200)
			j.fast.add(fast/j.power, 2000)
			j.slow.add(min(slow/j.power, 12*j.fast.value), 2000)
			j.noise.add(math.Log(fast), 50)
		} else {
			j.flat.add(0, 200)
		}
	}
	j.decide()
	return noise
}

const tiny = 1e-30

func (j *judge) decide() {
	// Speech on the channel is not flat noise either, so the verdict is slow to be taken back, once it
	// rests on two seconds of noise. Before that it may come from a few clicks in a speaker's audio.
	enough := 0.3
	if j.source == phy.SourceFlat && j.flat.count >= 50 {
		enough = 0.05
	}
	switch {
	case j.flat.count == 0:
	case j.flat.value < enough || j.fast.count > 7 && j.slow.value < leastSlowShare*j.fast.value:
		if j.flat.count >= 10 {
			j.source = phy.SourceFiltered
		}
	case j.quieted.count > 40 && j.quieted.value > -0.6 && !j.clicking: // the noise is added to the tones, as on SSB
		j.source = phy.SourceUnknown
	default:
		j.source = phy.SourceFlat
	}
}
