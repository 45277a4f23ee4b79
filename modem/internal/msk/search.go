package msk

import (
	"math"
	"math/cmplx"

	"markspace/modem/internal/dsp"

	"gonum.org/v1/gonum/dsp/fourier"
)

const (
	searchLen = 128 * samplesPerBit // samples in one look
	searchHop = 32 * samplesPerBit  // and from one look to the next

	// sightingRatio is how far both lines must stand over the mean of the spectrum. Noise does
	// that a few times a minute, which costs one short track and no carrier detect.
	sightingRatio = 7
	// searchBins is how many bins each line may be off: a carrier 14 kHz off, less a little.
	searchBins = searchLen/4 - 1
)

// search finds a signal with no knowledge of its bits. The square of MSK has two spectral lines,
// at twice the carrier's offset ± half the baud rate. Their place gives the frequency, the sum of
// their phases gives the carrier's phase, and the difference gives the bit timing.
type search struct {
	fft               *fourier.CmplxFFT
	squared, spectrum []complex128
}

// A sighting is where a track starts.
type sighting struct {
	centre float64 // of a bit, in samples from the start of the look
	phase  float64 // of the carrier at that instant, in radians, give or take π
	offset float64 // radians a sample
}

func newSearch() search {
	return search{fourier.NewCmplxFFT(searchLen), make([]complex128, searchLen), make([]complex128, searchLen)}
}

// look examines searchLen samples.
func (s *search) look(pairs []float32) (sighting, bool) {
	var mean float64 // of the spectrum's power, by Parseval
	for k := range s.squared {
		z := complex(float64(pairs[2*k]), float64(pairs[2*k+1]))
		s.squared[k] = z * z
		mean += dsp.Power(z * z)
	}
	if mean == 0 {
		return sighting{}, false
	}
	s.fft.Coefficients(s.spectrum, s.squared)
	// Half the baud rate is a quarter of the bins. A pair of lines is as good as the weaker one.
	best, bestBin := sightingRatio*mean, math.NaN()
	for bin := -searchBins; bin < searchBins; bin++ {
		upper, upperHalf := s.powerAt(bin + searchLen/4)
		lower, lowerHalf := s.powerAt(bin + searchLen*3/4)
		if upper > best && lower > best {
			best, bestBin = min(upper, lower), float64(bin)
		}
		if upperHalf > best && lowerHalf > best {
			best, bestBin = min(upperHalf, lowerHalf), float64(bin)+0.5
		}
	}
	if math.IsNaN(bestBin) {
		return sighting{}, false
	}
	return s.measure(bestBin * math.Pi / searchLen), true
}

// powerAt returns the power in a bin, and that half-way to the next.
func (s *search) powerAt(bin int) (whole, half float64) {
	return dsp.Power(s.spectrum[bin]), dsp.Power(s.spectrum[bin]-s.spectrum[bin+1]) / 2
}

// measure takes the lines' phases, given the offset in radians a sample.
// It favours the newer samples, as the signal may have just begun.
func (s *search) measure(offset float64) sighting {
	const reference = searchLen * 3 / 4 // the sample at which the phases hold
	line := func(radians float64) (sum complex128) {
		mixer, turn := cmplx.Rect(1, radians*reference), cmplx.Rect(1, -radians)
		for k, z := range s.squared {
			sum += z * mixer * complex(float64(k), 0)
			mixer *= turn
		}
		return sum
	}
	const halfBaud = math.Pi / samplesPerBit // radians a sample
	upper, lower := line(2*offset+halfBaud), line(2*offset-halfBaud)
	late := cmplx.Phase(lower*cmplx.Conj(upper)) / (2 * halfBaud) // samples
	return sighting{centre: reference + late, phase: (cmplx.Phase(upper)+halfBaud*late)/2 + offset*late, offset: offset}
}
