//go:build cgo && !linux

package audio

func quietALSA() {}

func pulseAnswers() bool { return true }
