package link

import (
	"cmp"
	"time"
)

// The limits of Params.
const (
	MinFrameLen       = 16
	MaxFrameLen       = 2048
	MaxWindow         = 7
	MaxExtendedWindow = 63 // selective reject can tell new frames from old in only half the numbers
)

// Params is a link's limits. A zero field takes its value from DefaultParams.
type Params struct {
	FrameLen       int           // N1: the most bytes of data in a frame that we send
	Window         int           // k, modulo 8
	ExtendedWindow int           // k, modulo 128
	Retries        int           // N2
	IdlePoll       time.Duration // T3: after this much silence the peer is asked if it is still there
	MaxBurst       time.Duration // the most airtime of one burst, which always holds one frame
	V20            bool          // neither offer nor accept version 2.2
}

// DefaultParams returns limits that suit VHF and HF alike, since a link adapts within them.
func DefaultParams() Params {
	return Params{
		FrameLen: 256, Window: MaxWindow, ExtendedWindow: MaxExtendedWindow,
		Retries: 10, IdlePoll: 5 * time.Minute, MaxBurst: 55 * time.Second,
	}
}

func (p Params) withDefaults() Params {
	d := DefaultParams()
	return Params{
		FrameLen:       clamp(cmp.Or(p.FrameLen, d.FrameLen), MinFrameLen, MaxFrameLen),
		Window:         clamp(cmp.Or(p.Window, d.Window), 1, MaxWindow),
		ExtendedWindow: clamp(cmp.Or(p.ExtendedWindow, d.ExtendedWindow), 1, MaxExtendedWindow),
		Retries:        cmp.Or(p.Retries, d.Retries),
		IdlePoll:       cmp.Or(p.IdlePoll, d.IdlePoll),
		MaxBurst:       cmp.Or(p.MaxBurst, d.MaxBurst),
		V20:            p.V20,
	}
}

func clamp[T cmp.Ordered](v, low, high T) T { return max(low, min(v, high)) }

// Channel is the radio channel as our port sees it now. The peer's timing is taken to be alike.
type Channel struct {
	BitRate         float64 // 0 means 1200
	TXDelay, TXTail time.Duration
	SlotTime        time.Duration
	Persistence     int // 0 to 255

	// Busy means that someone is transmitting, we included. T1 stands still and nothing is sent.
	Busy bool
	// CarrierDetect means that Busy shows the peer's bursts. Otherwise T2 guesses where they end.
	CarrierDetect bool
}
