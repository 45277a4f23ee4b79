package modem

import "markspace/modem/internal/phy"

type (
	// Frame is one received frame that passed its checks. It has Data, Framing, Corrected, Repaired,
	// Collided, Start, End and Signal.
	Frame = phy.Frame
	// Signal is the quality of one frame's audio: LevelDB, Clipped, SNRdB, TiltDB, OffsetHz, CentreHz,
	// BaudError, Preamble and Jumps.
	Signal = phy.Signal
	// Options are a receiver's settings. The zero value is the default, and NoRepair forbids guessing.
	Options = phy.Options
	// Status is what a receiver knows at this moment: Carrier, OffsetHz, Missed and Source.
	Status = phy.Status
	// Source is the kind of input that a receiver has found that it has.
	Source = phy.Source
	// Trace is an eye diagram or a Constellation, made of Points.
	Trace = phy.Trace
	// Point is one dot of a Trace, at X and Y.
	Point = phy.Point
	// Waveform is one transmission's audio, made as it is read. It has Len and Read.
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

// The sources. From flat audio and from I/Q, afsk1200 works on the carrier, and hears weaker signals.
const (
	SourceUnknown  = phy.SourceUnknown
	SourceFiltered = phy.SourceFiltered
	SourceFlat     = phy.SourceFlat
	SourceIQ       = phy.SourceIQ
)

// FramingNames lists the names of the framings.
func FramingNames() []string { return phy.FramingNames() }
