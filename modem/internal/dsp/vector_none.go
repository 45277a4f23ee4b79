//go:build !(amd64 || arm64) || purego

package dsp

// Vector reports whether the kernels in assembly are in use.
const Vector = false

func dotVector(_, _ *float32, _ int) float32 { panic("dsp: no vector path") }

func combineVector(_ *float32, _ int, _, _ *float32, _, _ int) { panic("dsp: no vector path") }

func addScaledVector(_, _ *float32, _ int, _ float32) { panic("dsp: no vector path") }

func clipVector(_, _ *float32, _ int, _, _ float32) { panic("dsp: no vector path") }

func splitVector(_, _, _ *float32, _ int) { panic("dsp: no vector path") }

func phaseStepsVector(_, _, _ *float32, _ int, _ *angleConstants) { panic("dsp: no vector path") }
