package tune

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"markspace/modem"
	"markspace/station/control"
)

const (
	// A spectrum is kept as bands, whatever the width of the terminal.
	bands = 320
	// segments of each block of audio are transformed and averaged, to steady the noise.
	segments      = 4
	maxFFTLen     = 1 << 13
	spectraPerRow = 3 // of the waterfall
	maxRows       = 100
	// The top of the scale follows the strongest line up at once, and down by fallDB a spectrum.
	fallDB      = 0.15
	lowestTopDB = -70 // dBFS, so that a card's own noise is not blown up to look like a signal
	floorDB     = -150
)

// levels is a spectrum in dBFS.
type levels [bands]float32

// spectrum is the latest spectrum of a port's audio, and the waterfall of earlier ones.
type spectrum struct {
	lowHz, highHz float64
	isBand        bool
	centreHz      float64 // of a band
	topDB         float64
	now           levels
	held          bool   // the chart shows the packet, and only the waterfall is live
	packet        levels // the highest while the last signal lasted
	inPacket      bool
	rows          []levels // newest last
	inRow         int      // spectra so far in the newest row

	rate   int
	fft    *fourier.CmplxFFT
	taper  []float64
	buffer []complex128
	power  []float64
}

// span returns the frequencies worth showing for a mode.
func span(mode modem.Mode, rate int) (lowHz, highHz float64) {
	const voiceHz, ssbHz, ssbEdgeHz = 4000, 3000, 200
	nyquist := float64(rate) / 2
	switch {
	case mode.IQ:
		return -min(nyquist, mode.BitRate), min(nyquist, mode.BitRate)
	case mode.HF && mode.Centre <= ssbHz-ssbEdgeHz:
		return ssbEdgeHz, min(nyquist, ssbHz)
	}
	return 0, min(nyquist, max(voiceHz, slices.Max(append([]float64{0}, mode.Tones...))+mode.BitRate))
}

// newBandSpectrum is of the whole of an SDR's I/Q, whose centre is 0 if it is not known.
func newBandSpectrum(rate int, centreHz float64) *spectrum {
	s := newSpectrum(-float64(rate)/2, float64(rate)/2, rate)
	s.isBand, s.centreHz = true, centreHz
	return s
}

func newSpectrum(lowHz, highHz float64, rate int) *spectrum {
	const binsInSpan = 150
	s := &spectrum{lowHz: lowHz, highHz: highHz, rate: rate, topDB: lowestTopDB}
	n := min(maxFFTLen, 1<<bits.Len(uint(binsInSpan*float64(rate)/(s.highHz-s.lowHz))))
	s.fft, s.taper, s.buffer, s.power = fourier.NewCmplxFFT(n), make([]float64, n), make([]complex128, n), make([]float64, n)
	for i := range s.taper {
		s.taper[i] = 2 * (1 - math.Cos(2*math.Pi*float64(i)/float64(n))) / float64(n) // Hann; a full-scale sine gives 1
	}
	return s
}

// add takes the latest audio. It ignores any that is shorter than one transform.
func (s *spectrum) add(audio *control.Scope) {
	spare := len(audio.Samples)/audio.Channels - len(s.buffer)
	if spare < 0 {
		return
	}
	clear(s.power)
	for i := range segments {
		s.addSegment(audio.Samples[i*spare/(segments-1)*audio.Channels:], audio.Channels)
	}
	for band := range s.now {
		s.now[band] = float32(max(floorDB, 10*math.Log10(s.power[s.bin(band)]/segments)))
	}
	s.topDB = max(lowestTopDB, s.topDB-fallDB, float64(slices.Max(s.now[:])))
	if s.isBand { // whose noise would otherwise fill the picture between signals
		s.topDB = max(s.topDB, float64(slices.Sorted(slices.Values(s.now[:]))[bands/2])+waterfallRangeDB)
	}
	if s.inRow == 0 {
		s.rows = append(slices.Delete(s.rows, 0, max(0, len(s.rows)+1-maxRows)), s.now)
	}
	newest := &s.rows[len(s.rows)-1]
	for band, dB := range s.now {
		newest[band] = max(newest[band], dB)
	}
	s.inRow = (s.inRow + 1) % spectraPerRow
}

// keep adds the latest spectrum to that of the packet, if there is a signal, or starts a new packet with it.
func (s *spectrum) keep(signal bool) {
	if signal && !s.inPacket {
		s.packet = s.now
	}
	s.inPacket = signal
	if signal {
		for band, dB := range s.now {
			s.packet[band] = max(s.packet[band], dB)
		}
	}
}

func (s *spectrum) addSegment(samples []float32, channels int) {
	var mean complex128
	for i := range s.buffer {
		if s.buffer[i] = complex(float64(samples[i*channels]), 0); channels == 2 {
			s.buffer[i] = complex(float64(samples[2*i]), float64(samples[2*i+1])) / 2
		}
		mean += s.buffer[i]
	}
	if mean /= complex(float64(len(s.buffer)), 0); cmplx.IsNaN(mean) || cmplx.IsInf(mean) {
		return
	}
	for i, weight := range s.taper {
		s.buffer[i] = (s.buffer[i] - mean) * complex(weight, 0)
	}
	for i, c := range s.fft.Coefficients(s.buffer, s.buffer) {
		s.power[i] += real(c)*real(c) + imag(c)*imag(c)
	}
}

func (s *spectrum) bin(band int) int {
	hz, n := s.lowHz+(s.highHz-s.lowHz)*(float64(band)+0.5)/bands, len(s.power)
	return (int(math.Round(hz/float64(s.rate)*float64(n))) + n) % n
}

// column returns where a frequency falls in a picture of the given width.
func (s *spectrum) column(hz float64, width int) int {
	return int(math.Floor((hz - s.lowHz) / (s.highHz - s.lowHz) * float64(width)))
}

// shares fits a spectrum to a width: 1 is the top of the scale, and 0 is rangeDB below it.
func (s *spectrum) shares(l *levels, width int, rangeDB float64) []float64 {
	shares := make([]float64, width)
	for x := range shares {
		from := x * bands / width
		strongest := slices.Max(l[from:max(from+1, (x+1)*bands/width)])
		shares[x] = 1 + (float64(strongest)-s.topDB)/rangeDB
	}
	return shares
}
