//go:build (amd64 || arm64) && !purego

package dsp

import "golang.org/x/sys/cpu"

// Vector reports whether the kernels in assembly are in use.
var Vector = cpu.X86.HasAVX2 || cpu.ARM64.HasASIMD

//go:noescape
func dotVector(a, b *float32, n int) float32

//go:noescape
func combineVector(out *float32, n int, in, weights *float32, count, stride int)

//go:noescape
func addScaledVector(out, in *float32, n int, weight float32)

//go:noescape
func splitVector(even, odd, in *float32, n int)

//go:noescape
func phaseStepsVector(out, re, im *float32, n int, c *angleConstants)

//go:noescape
func clipVector(out, in *float32, n int, low, high float32)
