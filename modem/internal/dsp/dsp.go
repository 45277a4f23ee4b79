// Package dsp holds the signal-processing blocks that the families of modes share. The blocks
// stream, and allocate nothing once their buffers have grown to the size of a block.
// It imports only the standard library and golang.org/x/sys/cpu.
package dsp

// Dot returns the sum of a[i]·b[i] over a; b must be at least as long.
// It is fastest when len(a) is a multiple of 8.
func Dot(a, b []float32) float32 {
	b = b[:len(a)]
	var s0, s1, s2, s3 float32
	for len(a) >= 4 && len(b) >= 4 {
		s0, s1, s2, s3 = s0+a[0]*b[0], s1+a[1]*b[1], s2+a[2]*b[2], s3+a[3]*b[3]
		a, b = a[4:], b[4:]
	}
	for i, x := range a {
		s0 += x * b[i]
	}
	return (s0 + s1) + (s2 + s3)
}
