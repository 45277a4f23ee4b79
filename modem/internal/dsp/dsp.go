// Package dsp holds the signal-processing blocks that the families of modes share. The blocks
// stream, and allocate nothing once their buffers have grown to the size of a block.
// It imports only the standard library and golang.org/x/sys/cpu.
//
// The kernels run on AVX2 or NEON where the processor has them, unless built with the purego tag.
// Every path rounds each product and adds in the same order, so all give the same bits.
package dsp

// lanes is how many values a kernel takes at a time.
const lanes = 8

// Dot returns the sum of a[i]·b[i] over a; b must be at least as long.
// It is fastest when len(a) is a multiple of 8.
func Dot(a, b []float32) (sum float32) {
	b = b[:len(a)]
	whole := len(a) &^ (lanes - 1)
	if Vector && whole > 0 {
		sum = dotVector(&a[0], &b[0], whole)
	} else {
		sum = dotPortable(a, b)
	}
	for i := whole; i < len(a); i++ {
		sum += float32(a[i] * b[i])
	}
	return sum
}

func dotPortable(a, b []float32) float32 {
	var s0, s1, s2, s3, s4, s5, s6, s7 float32
	for ; len(a) >= lanes && len(b) >= lanes; a, b = a[lanes:], b[lanes:] {
		s0, s1, s2, s3 = s0+float32(a[0]*b[0]), s1+float32(a[1]*b[1]), s2+float32(a[2]*b[2]), s3+float32(a[3]*b[3])
		s4, s5, s6, s7 = s4+float32(a[4]*b[4]), s5+float32(a[5]*b[5]), s6+float32(a[6]*b[6]), s7+float32(a[7]*b[7])
	}
	return ((s0 + s4) + (s1 + s5)) + ((s2 + s6) + (s3 + s7))
}

// Combine sets out[i] to the sum of weights[j]·in[i+j·stride]. With a stride of 1 that is an FIR
// filter, and with a stride of len(out) a matrix times a vector. The length of out must be a
// multiple of 8, and out must not overlap in.
func Combine(out, in, weights []float32, stride int) {
	if len(out)%lanes != 0 || len(weights) == 0 || stride < 0 || len(in) < len(out)+(len(weights)-1)*stride {
		panic("dsp: Combine's lengths do not fit")
	}
	if Vector && len(out) > 0 {
		combineVector(&out[0], len(out), &in[0], &weights[0], len(weights), stride)
	} else {
		combinePortable(out, in, weights, stride)
	}
}

func combinePortable(out, in, weights []float32, stride int) {
	for i := 0; i < len(out); i += lanes {
		var s0, s1, s2, s3, s4, s5, s6, s7 float32
		for j, w := range weights {
			x := (*[lanes]float32)(in[i+j*stride:])
			s0, s1, s2, s3 = s0+float32(w*x[0]), s1+float32(w*x[1]), s2+float32(w*x[2]), s3+float32(w*x[3])
			s4, s5, s6, s7 = s4+float32(w*x[4]), s5+float32(w*x[5]), s6+float32(w*x[6]), s7+float32(w*x[7])
		}
		*(*[lanes]float32)(out[i:]) = [lanes]float32{s0, s1, s2, s3, s4, s5, s6, s7}
	}
}

// AddScaled adds weight·in[i] to each out[i]; in must be at least as long.
func AddScaled(out, in []float32, weight float32) {
	in, done := in[:len(out)], 0
	if Vector && len(out) >= lanes {
		done = len(out) &^ (lanes - 1)
		addScaledVector(&out[0], &in[0], done, weight)
	}
	for i := done; i < len(out); i++ {
		out[i] += float32(weight * in[i])
	}
}

// Clip sets each out[i] to in[i], brought within ±limit; in must be at least as long. A NaN gives any value.
func Clip(out, in []float32, limit float32) {
	in, done := in[:len(out)], 0
	if Vector && len(out) >= lanes {
		done = len(out) &^ (lanes - 1)
		clipVector(&out[0], &in[0], done, -limit, limit)
	}
	for i := done; i < len(out); i++ {
		out[i] = max(-limit, min(limit, in[i]))
	}
}

// Split deals pairs of values into two rows, as many as fill the first.
func Split(even, odd, in []float32) {
	odd, in = odd[:len(even)], in[:2*len(even)]
	done := 0
	if Vector && len(even) >= lanes {
		done = len(even) &^ (lanes - 1)
		splitVector(&even[0], &odd[0], &in[0], done)
	}
	for i := done; i < len(even); i++ {
		even[i], odd[i] = in[2*i], in[2*i+1]
	}
}
