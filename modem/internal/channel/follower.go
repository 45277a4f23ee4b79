package channel

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

const (
	// reachHz is how far a Follower goes: a low satellite's shift at 70 cm, and a dongle's error.
	reachHz = 12_000

	bins = 256
	// look samples make one spectrum: 85 ms at 48 kHz, over which noise is even to about 5%.
	look = 16 * bins
	// halfSignalHz holds most of the power of a packet signal on FM.
	halfSignalHz = 4500
	// leastExcess is the power over the noise, in that width, that counts as a signal: -4.5 dB, which
	// is seven standard deviations of the noise and less than any receiver needs.
	leastExcess = 0.35

	// A step in frequency spoils a frame, and a glide costs a little. So a burst is tuned once, before
	// it begins, and only a carrier that lasts is followed: at 200 Hz a second, 600 Hz behind.
	settleSeconds, glideSeconds = 2, 3
	// lostHz off, a signal is about to leave the receiver's reach, so a step costs nothing.
	lostHz = 2000
)

// Follower finds the strongest FM signal within reachHz, and moves it to zero. It looks ahead, so a
// burst is in tune from its start. All samples are interleaved pairs.
type Follower struct {
	rate, flatHz float64
	held, out    []float32
	hz           float64 // where the signal is taken to be
	heardFor     float64 // seconds, without a break
	mixer        complex128

	fft          *fourier.CmplxFFT
	window       [bins]float64
	piece        []complex128
	power, noise []float64 // by frequency, zero in the middle; noise is scratch for the median
}

// NewFollower returns a Follower for samples whose noise is even within flatHz of zero.
func NewFollower(rate int, flatHz float64) *Follower {
	f := &Follower{
		rate: float64(rate), flatHz: flatHz, mixer: 1,
		fft: fourier.NewCmplxFFT(bins), piece: make([]complex128, bins), power: make([]float64, bins),
	}
	for i := range f.window {
		f.window[i] = 1 - math.Cos(2*math.Pi*(float64(i)+0.5)/bins)
	}
	return f
}

// LookAhead is the most samples that the Follower holds back.
func (f *Follower) LookAhead() int { return 2 * look }

// Hz is where the Follower is tuned.
func (f *Follower) Hz() float64 { return f.hz }

// Process takes the next input. What it returns is good until the next call.
func (f *Follower) Process(pairs []float32) []float32 {
	f.held, f.out = append(f.held, pairs...), f.out[:0]
	rest := f.held
	for ; len(rest) >= 4*look; rest = rest[2*look:] {
		f.measure(rest[2*look : 4*look])
		f.mix(rest[:2*look], f.steer())
	}
	f.held = f.held[:copy(f.held, rest)]
	return f.out
}

func (f *Follower) measure(pairs []float32) {
	clear(f.power)
	for piece := range slices.Chunk(pairs, 2*bins) {
		for i, w := range f.window {
			f.piece[i] = complex(w*float64(piece[2*i]), w*float64(piece[2*i+1]))
		}
		for i, z := range f.fft.Coefficients(f.piece, f.piece) {
			f.power[(i+bins/2)%bins] += real(z)*real(z) + imag(z)*imag(z)
		}
	}
}

// steer makes any step that the spectrum calls for, and returns the Hz to glide by in the next look.
func (f *Follower) steer() (glideHz float64) {
	hz, found := f.findSignal()
	if !found {
		f.heardFor = 0
		return 0
	}
	if f.heardFor == 0 || math.Abs(hz-f.hz) > lostHz {
		f.hz = hz
	}
	seconds := look / f.rate
	f.heardFor += seconds
	if f.heardFor < settleSeconds {
		return 0
	}
	return (hz - f.hz) * seconds / glideSeconds
}

// findSignal returns the middle of the power that stands above the noise.
func (f *Follower) findSignal() (hz float64, found bool) {
	binHz := f.rate / bins
	flat, half, reach := int(f.flatHz/binHz), int(halfSignalHz/binHz), int(reachHz/binHz)
	f.noise = append(f.noise[:0], f.power[bins/2-flat:bins/2+flat]...)
	slices.Sort(f.noise)
	noise := f.noise[len(f.noise)/2]

	best, most := 0, 0.0
	for centre := -reach; centre <= reach; centre++ {
		if excess, _ := f.weigh(centre, half, noise); excess > most {
			best, most = centre, excess
		}
	}
	if !(most > leastExcess*noise*float64(2*half+1)) || math.IsInf(most, 0) {
		return 0, false
	}
	_, middle := f.weigh(best, half, noise)
	return max(-reachHz, min(reachHz, middle*binHz)), true
}

// weigh returns the power above the noise within so many bins of a centre, and the bin of its middle.
func (f *Follower) weigh(centre, half int, noise float64) (excess, middle float64) {
	var moment float64
	for bin := centre - half; bin <= centre+half; bin++ {
		above := f.power[bins/2+bin] - noise
		excess, moment = excess+above, moment+above*float64(bin)
	}
	return excess, moment / excess
}

func (f *Follower) mix(pairs []float32, glideHz float64) {
	turn, bend := cmplx.Rect(1, -2*math.Pi*f.hz/f.rate), cmplx.Rect(1, -2*math.Pi*glideHz/look/f.rate)
	for i := 0; i < len(pairs); i += 2 {
		z := complex(float64(pairs[i]), float64(pairs[i+1])) * f.mixer
		f.out = append(f.out, float32(real(z)), float32(imag(z)))
		f.mixer, turn = f.mixer*turn, turn*bend
	}
	f.hz, f.mixer = f.hz+glideHz, f.mixer/complex(cmplx.Abs(f.mixer), 0)
}
