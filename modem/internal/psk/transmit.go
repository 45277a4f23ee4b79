package psk

import (
	"math"

	"markspace/modem/internal/linecode"
	"markspace/modem/internal/phy"
)

// pulseSteps is the number of entries to a symbol in the table of the pulse, which is interpolated.
const pulseSteps = 128

// A waveform is the audio of one transmission: shaped symbols on a carrier.
type waveform struct {
	symbols          []complex64
	pulse            []float64 // from pulseTable
	symbolsPerSample float64
	carrier, turn    complex128 // and its step in a sample
	next, length     int        // samples
}

func newWaveform(s *scheme, rate int, line phy.Line) *waveform {
	shape, carrierHz := s.rootRaisedCosine, s.carrierHz
	if s.manchester { // the pulse holds the carrier, which keeps it in step with the bits
		shape, carrierHz = manchester, 0
	}
	w := &waveform{
		symbols: s.symbols(line), pulse: pulseTable(shape),
		symbolsPerSample: float64(s.baud) / float64(rate),
		carrier:          1, turn: phasor(2 * math.Pi * carrierHz / float64(rate)),
	}
	w.length = int(float64(len(w.symbols)-1+2*pulseReach) / w.symbolsPerSample)
	return w
}

// pulseTable samples a pulse, scaled so that no run of symbols can add up to more than 1.
func pulseTable(shape func(float64) float64) []float64 {
	table := make([]float64, 2*pulseReach*pulseSteps+1)
	var sums [pulseSteps]float64
	var peak float64
	for i := range table {
		t := float64(i)/pulseSteps - pulseReach
		table[i] = shape(t) * taper(t)
		sums[i%pulseSteps] += math.Abs(table[i])
		peak = max(peak, sums[i%pulseSteps])
	}
	for i := range table {
		table[i] /= peak
	}
	return table
}

// symbols maps the line's bits to points, after one point that serves as the reference of phase.
func (s *scheme) symbols(line phy.Line) []complex64 {
	labels := line.Bits
	switch {
	case line.Plain && (s.constellation == bpsk || s.constellation == ninoQPSK):
		labels = withZeroPreamble(line.Bits)
	case s.constellation == bpsk:
		labels = s.binaryLabels(line)
	}
	symbols, index := append(make([]complex64, 0, len(labels)/s.bits+2), 1), 0
	for at := 0; at < len(labels); at += s.bits {
		var label byte
		for i := range s.bits {
			label = label<<1 | labels[min(at+i, len(labels)-1)]
		}
		index = s.wrap(index + s.step(label))
		symbols = append(symbols, complex64(s.points[index]*phasor(s.twist*float64(len(symbols)))))
	}
	return symbols
}

// withZeroPreamble returns IL2P's bits as a NinoTNC sends them in PSK: with zeros, which reverse the
// phase, in place of the preamble of 0101…
func withZeroPreamble(bits []byte) []byte {
	preamble := 0
	for preamble < len(bits) && bits[preamble] == byte(preamble&1) {
		preamble++
	}
	preamble &^= 7 // whole bytes
	return append(make([]byte, preamble, len(bits)), bits[preamble:]...)
}

// binaryLabels returns, for each bit of the line, 1 to keep the phase and 0 to reverse it.
func (s *scheme) binaryLabels(line phy.Line) []byte {
	labels := make([]byte, len(line.Bits))
	encoder, before := linecode.Encoder{Scrambler: s.scrambler}, byte(0)
	for i, bit := range line.Bits {
		level := encoder.Push(bit)
		labels[i], before = level^before^1, level
	}
	return labels
}

func (w *waveform) Len() int { return w.length }

func (w *waveform) Read(out []float32) int {
	out = out[:min(len(out), w.length-w.next)]
	for i := range out {
		out[i] = float32(real(w.baseband(float64(w.next+i)*w.symbolsPerSample) * w.carrier))
		w.carrier *= w.turn
	}
	w.next += len(out)
	return len(out)
}

// baseband is the sum of the pulses at t symbols from the start of the first one.
func (w *waveform) baseband(t float64) (sum complex128) {
	newest := int(t)
	entry, between := math.Modf((t - float64(newest)) * pulseSteps)
	for k := max(0, newest-2*pulseReach+1); k <= min(newest, len(w.symbols)-1); k++ {
		p := w.pulse[(newest-k)*pulseSteps+int(entry):]
		sum += scale(complex128(w.symbols[k]), p[0]+between*(p[1]-p[0]))
	}
	return sum
}
