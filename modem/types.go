package modem

import "markspace/modem/internal/phy"

type (
	// Frame is one received frame that passed its checks.
	Frame = phy.Frame
	// Signal is the quality of one frame's audio.
	Signal = phy.Signal
	// Options are a receiver's settings. The zero value is the default.
	Options = phy.Options
	// Status is what a receiver knows at this moment.
	Status = phy.Status
	// Trace is an eye diagram or a constellation.
	Trace = phy.Trace
	// Point is one dot of a Trace.
	Point = phy.Point
	// Waveform is one transmission's audio, made as it is read.
	Waveform = phy.Waveform
	// Framing is how a frame's bytes are wrapped on the air.
	Framing = phy.Framing
)

// The framings. Those of FX.25 are named for their Reed-Solomon check bytes.
const (
	HDLC        = phy.HDLC
	FX25Check16 = phy.FX25Check16
	FX25Check32 = phy.FX25Check32
	FX25Check64 = phy.FX25Check64
	IL2P        = phy.IL2P
	IL2PCRC     = phy.IL2PCRC
)

// FramingNames lists the names of the framings.
func FramingNames() []string { return phy.FramingNames() }
