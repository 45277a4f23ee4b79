package link

import (
	"cmp"
	"time"
)

// The limits of Params.
const (
	MinFrameLen       = 16   // bytes
	MaxFrameLen       = 2048 // bytes
	MaxWindow         = 7    // frames
	MaxExtendedWindow = 63   // frames: selective reject can tell new from old in only half the numbers
)

// Params is the limits within which a link adapts. A field that is zero or less takes its value from
// DefaultParams, and one that is past its limit is held to that.
type Params struct {
	FrameLen       int           // N1: the most bytes of data in a frame that we send
	Window         int           // k: the most frames unacknowledged, modulo 8
	ExtendedWindow int           // the same, modulo 128
	Retries        int           // N2: polls with no answer, or no progress, before the link is given up
	IdlePoll       time.Duration // T3: after this much silence the peer is asked if it is still there
	MaxBurst       time.Duration // the most airtime of one burst, which always holds one frame
	V20            bool          // neither offer nor accept version 2.2
}

// DefaultParams returns limits that suit VHF and HF alike. They may change between releases.
func DefaultParams() Params {
	return Params{
		FrameLen: 256, Window: MaxWindow, ExtendedWindow: MaxExtendedWindow,
		Retries: 10, IdlePoll: 5 * time.Minute, MaxBurst: 55 * time.Second,
	}
}

func (p Params) withDefaults() Params {
	d := DefaultParams()
	return Params{
		FrameLen:       clamp(positiveOr(p.FrameLen, d.FrameLen), MinFrameLen, MaxFrameLen),
		Window:         min(positiveOr(p.Window, d.Window), MaxWindow),
		ExtendedWindow: min(positiveOr(p.ExtendedWindow, d.ExtendedWindow), MaxExtendedWindow),
		Retries:        positiveOr(p.Retries, d.Retries),
		IdlePoll:       positiveOr(p.IdlePoll, d.IdlePoll),
		MaxBurst:       positiveOr(p.MaxBurst, d.MaxBurst),
		V20:            p.V20,
	}
}

func positiveOr[T int | time.Duration](v, otherwise T) T {
	if v > 0 {
		return v
	}
	return otherwise
}

func clamp[T cmp.Ordered](v, low, high T) T { return max(low, min(v, high)) }
