package audiofile

import (
	"maps"
	"math"
	"slices"
	"strings"
)

// LikelierIQ returns the format that raw I/Q seems to have, unless it is the stated one or there is
// no telling. The true format is the one in which the bytes are the least surprising.
func (raw Raw) LikelierIQ(samples []byte) (format string, found bool) {
	const (
		randomBits = 8
		// A wrong format costs 1 to 3 bits more for each byte, unless the signal fills the converter.
		marginBits = 0.4
	)
	stated, isRaw := iqEncodings[strings.ToLower(raw.IQ)]
	if !isRaw {
		return "", false
	}
	least, _ := bitsPerByte(samples, stated)
	least = min(randomBits, least) - marginBits
	for _, name := range slices.Sorted(maps.Keys(iqEncodings)) {
		bits, balanced := bitsPerByte(samples, iqEncodings[name])
		if balanced && bits < least {
			format, least = name, bits
		}
	}
	return format, format != ""
}

// bitsPerByte is what it would take to store I/Q of an encoding, as Gaussian noise or as Gaussian
// steps from pair to pair, whichever is less. Unless balanced, I or Q is empty, as is half of a wider format.
func bitsPerByte(samples []byte, e encoding) (bits float64, balanced bool) {
	const gaussianBits = 2.05 // log2 of √(2πe)
	width := encodings[e].width
	values := make([]float32, len(samples)/width)
	encodings[e].convert(values, samples[:len(values)*width])
	var moved [2]float64 // the steps in I and in Q
	var squares, steps, precision float64
	for i := 2; i < len(values); i++ {
		x, step := float64(values[i]), float64(values[i])-float64(values[i-2])
		if step == 0 { // silence says nothing
			continue
		}
		digits := 8*width - 1
		if e == ieee32 {
			_, exponent := math.Frexp(x)
			if exponent < -100 { // as small integers are, when taken for floats
				return math.Inf(1), false
			}
			digits = 24 - exponent
		}
		moved[i%2]++
		squares, steps, precision = squares+x*x, steps+step*step, precision+float64(digits)
	}
	n := moved[0] + moved[1]
	bits = (math.Log2(min(squares, steps)/n)/2 + precision/n + gaussianBits) / float64(width)
	if math.IsNaN(bits) {
		return math.Inf(1), false
	}
	return bits, min(moved[0], moved[1]) > n/4
}
