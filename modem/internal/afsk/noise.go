package afsk

import "markspace/modem/internal/dsp"

const (
	// whiteOrder is how many past samples foretell the noise: a bit and a half, which is enough for
	// de-emphasis and a radio's two band edges.
	whiteOrder = 12
	// whiteFloor keeps the filter from lifting an empty part of the band by more than 25 dB.
	whiteFloor = 0.003
	// maxReflection is below 1, so that the power left stays positive.
	maxReflection = 0.99
)

// whitener returns the taps of the filter that makes this noise white, oldest sample first.
// It is Levinson's recursion for the error of linear prediction.
func whitener(noise []float32) (taps [whiteOrder + 1]float32) {
	n := (len(noise) - whiteOrder) &^ (samplesPerBit - 1)
	var lags, a, previous [whiteOrder + 1]float64
	for i := range taps {
		lags[i] = float64(dsp.Dot(noise[:n], noise[i:])) / float64(n)
	}
	a[0] = 1                              // a is the filter so far, newest sample first
	left := lags[0]*(1+whiteFloor) + tiny // the power that it leaves
	for m := 1; m <= whiteOrder; m++ {
		var sum float64
		for i := range m {
			sum += a[i] * lags[m-i]
		}
		reflection := max(-maxReflection, min(maxReflection, -sum/left))
		previous = a
		for i := 1; i <= m; i++ {
			a[i] += reflection * previous[m-i]
		}
		left *= 1 - reflection*reflection
	}
	for i := range taps {
		taps[i] = float32(a[whiteOrder-i])
	}
	return taps
}

// whiten filters the bits so that their noise is white. That undoes de-emphasis, drops hum and
// CTCSS tones, and gathers each click into a sample or two.
func (b *burst) whiten() {
	b.explain(b.raw.signal())
	taps := whitener(b.core.samples(b.rest))
	b.raw.filterPast(b.white.signal(), taps[:])
	b.explain(b.white.signal())
}

// noiseModel is Student's t distribution, which with many degrees of freedom is the normal one.
type noiseModel struct{ freedom float32 }

// clicks reports whether the tails are as heavy as those of FM near its threshold.
func (n noiseModel) clicks() bool { return n.freedom < clickFreedom }

// All of these are by trial, on FM near its threshold and through fades.
const (
	minFreedom, maxFreedom = 2.5, 30
	// Noise with fewer degrees of freedom than this is taken to hold clicks.
	clickFreedom = 8
	// freedomSlope turns the shortfall of mean magnitude over RMS into 1/freedom.
	freedomSlope = 5
	// leastLevel is the deepest fade that a bit is taken to be in, relative to the model.
	leastLevel = 0.1
	// The windows are in bits each way.
	noiseWindow, levelWindow = 5, 40
	// steadyShare of the noise at each bit is taken to be the mean over the burst.
	steadyShare = 0.3
	// leastNoise, relative to the signal, allows for what the model cannot fit.
	leastNoise = 0.03
	// clickLoss over the freedom is the share of the level that clicks hide, as they oppose the signal.
	clickLoss = 0.25
)

// gain returns the weights of a bit from the signal's level and the noise's mean magnitude.
func (n noiseModel) gain(level, spread float32) bitGain {
	const normalRMS = 1.253 // over the mean magnitude: √(π/2)
	// sigma is close to the scale of the t distribution with this mean magnitude.
	rms, sigma := spread*normalRMS, spread*(normalRMS-1/n.freedom)
	return bitGain{weight: level / (rms * rms), level: level, scale: 1 / (sigma * sqrt(n.freedom))}
}

// meanMagnitude returns the mean of |x|. It takes a multiple of four samples.
func meanMagnitude(x []float32) float32 {
	var a, b float32
	for x := x; len(x) >= 4; x = x[4:] {
		a, b = a+(dsp.Abs(x[0])+dsp.Abs(x[1])), b+(dsp.Abs(x[2])+dsp.Abs(x[3]))
	}
	return (a+b)/float32(len(x)) + tiny
}

// learnNoise measures how heavy the noise's tails are, and then weighs each bit.
func (b *burst) learnNoise() {
	core := b.core.samples(b.rest)
	spread := meanMagnitude(core)
	const normalRatio = 0.798 // of mean magnitude to RMS: √(2/π). It falls as the tails grow
	excess := normalRatio - spread/sqrt(dsp.Dot(core, core)/float32(len(core))+tiny)
	b.noise.freedom = 1 / max(1.0/maxFreedom, min(1/minFreedom, freedomSlope*excess))
	if b.noise.clicks() {
		b.removeWander(spread)
		b.removeWander(spread)
		spread = meanMagnitude(core)
	}
	b.weigh(spread)
}

// weigh follows the level and the noise through the burst, and sets each bit's gain. With s the
// modelled signal and e the rest, the local level is 1 + Σs·e/Σs², in which noisy bits count for less.
// spread is the mean magnitude of e over the core.
func (b *burst) weigh(spread float32) {
	const silence = 1e-6 // keeps the weights finite
	white := b.white.signal()
	for k := range b.gains {
		x := bitAt(white, k)
		var along, modelled, size float32
		for i, e := range bitAt(b.rest, k) {
			s := x[i] - e
			along, modelled, size = along+s*e, modelled+s*s, size+dsp.Abs(e)
		}
		trust := 1 / (size + samplesPerBit*spread + silence)
		trust *= trust
		b.levelError.set(k, along*trust, modelled*trust)
		b.noiseSize.set(k, size/samplesPerBit, 1)
	}
	b.levelError.spread(levelWindow)
	b.noiseSize.spread(noiseWindow)
	var energy float32 // of a bit
	for _, e := range b.model.energy {
		energy += e / patterns
	}
	least := leastNoise*sqrt(energy/samplesPerBit) + silence
	for k := range b.gains {
		level := max(leastLevel, 1+b.levelError.at(k)) * (1 + clickLoss/b.noise.freedom)
		b.gains[k] = b.noise.gain(level, max(least, steadyShare*spread+(1-steadyShare)*b.noiseSize.at(k)))
	}
}

// These are by trial, on audio from a speaker socket.
const (
	wanderPitch = 0.4 // the upper edge of the wander, in cycles a bit
	wanderGain  = 3   // how much is removed for the wander that is seen
	maxWander   = 1.5 // and the most; it is over 1, since clipping hid some
)

// wanderTaps pass what lies well below the lower tone.
var wanderTaps = func() (taps [bandPassLen]float32) {
	for i, tap := range bandPass(0, wanderPitch) {
		taps[i] = tap / 2
	}
	return taps
}()

// removeWander takes out the slow tails that a receiver's high-pass filter leaves after clicks. They
// are below the signal's band, so this cannot favour the bits as they were decided.
func (b *burst) removeWander(limit float32) {
	b.clipped.resize(len(b.gains))
	clipped := b.clipped.signal()
	dsp.Clip(clipped, b.rest, limit)
	b.wander = resized(b.wander, len(b.rest))
	b.clipped.filter(b.wander, wanderTaps[:])
	// There is wander as far as a sample is foretold by its neighbours: white noise would meet only
	// itself, through the middle tap.
	core := b.core.samples(clipped)
	own := wanderTaps[bandPassLen/2] * dsp.Dot(core, core)
	share := max(0, min(maxWander, wanderGain*(dsp.Dot(core, b.core.samples(b.wander))/(own+tiny)-1)))
	dsp.AddScaled(b.white.signal(), b.wander, -share)
	dsp.AddScaled(b.rest, b.wander, -share)
}
