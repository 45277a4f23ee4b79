package psk

import (
	"bytes"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"markspace/ax25/testenv"
	"markspace/modem/internal/dsp"
	"markspace/modem/internal/framing"
	"markspace/modem/internal/modemtest"
	"markspace/modem/internal/phy"
)

// A comparison is a recording of a NinoTNC, and our own transmission of each frame that it sent.
type comparison struct {
	*scheme
	rate         int
	heard        int         // frames, with the weak ones that another modem leaked into the recording
	theirs, ours [][]float32 // each from a little of the preamble to the end of the frame
}

// preambleKept is how many symbols of preamble a comparison has. The shortest recorded has 50.
const preambleKept = 32

func compareWithNinoTNC(t *testing.T, mode, file string) comparison {
	t.Helper()
	m := named(mode)
	audio, rate := modemtest.ReadWAV(t, testenv.Shared(t, "nino/"+file))
	c := comparison{scheme: m.Demodulate(rate, phy.Options{}).(*receiver).scheme, rate: rate}
	cut := func(audio []float32, f phy.Frame) []float32 {
		return audio[int(f.Start)-preambleKept*rate/c.baud : f.End]
	}
	for _, f := range modemtest.Receive(m, rate, phy.Options{}, audio) {
		if f.Framing != phy.IL2PCRC || !bytes.Contains(f.Data, []byte("BENCH qpsk")) {
			t.Errorf("%q in %v was not sent", f.Data, f.Framing)
		}
		c.heard++
		const weakest = 1e-4 // of a NinoTNC's power, which is about 0.007
		if modemtest.Power(cut(audio, f)) < weakest {
			continue
		}
		line, err := framing.Encode([][]byte{f.Data}, phy.IL2PCRC, 200, 8)
		if err != nil {
			t.Fatal(err)
		}
		ours := modemtest.Samples(m.Modulate(rate, line))
		c.theirs = append(c.theirs, cut(audio, f))
		c.ours = append(c.ours, cut(ours, modemtest.Receive(m, rate, phy.Options{}, ours)[0]))
	}
	return c
}

// quarterTurns spells how far the phase moves from each symbol to the next, in audio that starts at
// a symbol's edge. It shares nothing with the receiver, so a slip in a table cannot cancel itself.
func (c comparison) quarterTurns(audio []float32) string {
	var text []byte
	var before complex128
	period := float64(c.rate) / float64(c.baud)
	for centre := 2.5 * period; centre+2*period < float64(len(audio)); centre += period {
		var symbol complex128
		for n := int(centre - 2*period); n < int(centre+2*period); n++ {
			weight := float64(audio[n]) * dsp.RaisedCosine((float64(n)-centre)/period, 1)
			symbol += cmplx.Rect(weight, -2*math.Pi*c.carrierHz*float64(n)/float64(c.rate))
		}
		if before != 0 {
			text = append(text, '0'+byte(int(math.Round(cmplx.Phase(symbol/before)/(math.Pi/2)))&3))
		}
		before = symbol
	}
	return string(text)
}

// spectrum returns the share of the frames' power in each band an eighth of the symbol rate wide.
func (c comparison) spectrum(bursts [][]float32) []float64 {
	const size = 1 << 16
	fft, bandHz := fourier.NewFFT(size), float64(c.baud)/8
	shares, total := make([]float64, int(float64(c.rate)/2/bandHz)+1), 0.0
	for _, audio := range bursts {
		padded := make([]float64, size)
		for i, x := range audio[preambleKept*c.rate/c.baud:] {
			padded[i] = float64(x)
		}
		for i, bin := range fft.Coefficients(nil, padded) {
			shares[int(fft.Freq(i)*float64(c.rate)/bandHz)] += dsp.Power(bin)
			total += dsp.Power(bin)
		}
	}
	for i := range shares {
		shares[i] /= total
	}
	return shares
}

func TestQPSKIsANinoTNCs(t *testing.T) {
	for _, row := range []struct {
		mode, file string
		frames     int
	}{{"qpsk600", "qpsk600.wav", 6}, {"qpsk2400-nino", "qpsk2400.wav", 8}, {"qpsk3600", "qpsk3600.wav", 6}} {
		t.Run(row.mode, func(t *testing.T) {
			c := compareWithNinoTNC(t, row.mode, row.file)
			if c.heard != row.frames || len(c.theirs) != row.frames/2 {
				t.Fatalf("%d frames, %d of them strong; want %d, and half", c.heard, len(c.theirs), row.frames)
			}
			for i := range c.theirs {
				theirs, ours := c.quarterTurns(c.theirs[i]), c.quarterTurns(c.ours[i])
				if !strings.Contains(theirs, ours[1:len(ours)-1]) {
					t.Errorf("we send\n%s\nand a NinoTNC sent\n%s", ours, theirs)
				}
			}
			theirs, ours := c.spectrum(c.theirs), c.spectrum(c.ours)
			for band := range theirs {
				dB := 10 * math.Log10(ours[band]/theirs[band])
				if max(ours[band], theirs[band]) > slices.Max(theirs)/100 && math.Abs(dB) > 1 {
					t.Errorf("from %d Hz up we send %+.1f dB of what a NinoTNC does", band*c.baud/8, dB)
				}
			}
		})
	}
}

// Other modems have other pulses and preambles. QtSoundModem's is bytes of 1, and at 3600 bit/s bytes
// of 0x55, which are a steady tone with no timing in it.
func TestQPSKFromOtherModems(t *testing.T) {
	const rate, frames = 12000, 6
	pulses := map[string]func(float64) float64{
		"square":        func(t float64) float64 { return max(0, min(1, 5.5-10*math.Abs(t))) },
		"raised cosine": func(t float64) float64 { return dsp.RaisedCosine(t, 0.35) },
		"narrow":        (&scheme{rollOff: 0.2}).rootRaisedCosine,
	}
	for mode, preambles := range map[string][]byte{"qpsk600": {0, 1}, "qpsk2400-nino": {0, 1}, "qpsk3600": {0, 1, 0x55}} {
		for name, pulse := range pulses {
			t.Run(mode+"/"+name, func(t *testing.T) {
				m, r := named(mode), modemtest.Rand(1)
				sent := modemtest.Frames(r, frames, 30)
				var audio []float32
				for i, frame := range sent {
					lead := 8 * (10 + r.IntN(50))
					line, err := framing.Encode([][]byte{frame}, phy.IL2PCRC, lead, 8)
					if err != nil {
						t.Fatal(err)
					}
					for n := range lead {
						line.Bits[n] = preambles[i%len(preambles)] >> (7 - n%8) & 1
					}
					line.Plain = false // so the preamble goes as it is
					w := m.Modulate(rate, line).(*waveform)
					w.pulse = pulseTable(pulse)
					audio = append(audio, modemtest.White(r, modemtest.Samples(w), rate, m.BitRate, 10)...)
				}
				modemtest.Count(sent, modemtest.Receive(m, rate, phy.Options{}, audio)).Require(t, frames)
			})
		}
	}
}
