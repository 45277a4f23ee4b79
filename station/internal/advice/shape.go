package advice

import "math"

// topBand is how near its peak, as a share of the amplitude, a sample is on the top of the wave.
const topBand = 0.04

// shape is the size and form of one packet's waveform.
type shape struct {
	levelDB float64
	peak    float64 // full scale is 1
	// flat is the share of samples that are heaped up at the peaks, beyond what a sine has there.
	flat float64
	// kurtosis is 1.5 for a sine and 1 for a square wave. Noise, hum and tilt only raise it, and
	// it still shows flat tops that a later filter has rounded or sloped.
	kurtosis float64
}

func measureShape(audio []float32) shape {
	low, high, sum := audio[0], audio[0], 0.0
	for _, x := range audio {
		low, high, sum = min(low, x), max(high, x), sum+float64(x)
	}
	n := float64(len(audio))
	var squares, fourths float64
	for _, x := range audio {
		d := float64(x) - sum/n
		squares, fourths = squares+d*d, fourths+d*d*d*d
	}
	if squares == 0 {
		return shape{levelDB: floorDB}
	}
	return shape{
		levelDB: dBFS(squares / n), peak: float64(max(high, -low)),
		flat: flatShare(audio, low, high), kurtosis: n * fourths / (squares * squares),
	}
}

// flatShare compares the top band with the band below it. A sine has 1/(√2-1) = 2.4 times as many
// samples in the first as in the second, and a noisy wave fewer; only a limiter heaps up more.
func flatShare(audio []float32, low, high float32) float64 {
	amplitude := (high - low) / 2
	band := topBand * amplitude
	top, below, finestStep := 0, 0, amplitude
	for _, x := range audio {
		depth := min(high-x, x-low)
		if depth < band {
			top++
		} else if depth < 2*band {
			below++
		}
		if depth > band/100 { // not the same step seen from the other peak
			finestStep = min(finestStep, depth)
		}
	}
	n := float64(len(audio))
	natural := 3 * float64(below) / n
	if finestStep > band/2 && amplitude < fullScale { // the converter's steps are too coarse to compare, so allow what a sine has
		natural = math.Acos(float64(1-(band+finestStep)/amplitude)) / (math.Pi / 2)
	}
	return max(0, float64(top)/n-natural)
}
