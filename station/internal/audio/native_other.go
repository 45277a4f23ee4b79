//go:build cgo && !linux

package audio

import "errors"

func loadALSA() bool { return false }

func openALSA(direction, string, int, client) (hardware, error) { return nil, errors.ErrUnsupported }

func pulseAnswers() bool { return true }
