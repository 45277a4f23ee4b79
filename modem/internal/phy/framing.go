package phy

import (
	"fmt"
	"slices"
	"strings"
)

// Framing is how a frame's bytes are wrapped on the air.
type Framing uint8

// The framings. Those of FX.25 are named for their Reed-Solomon check bytes.
const (
	HDLC Framing = iota
	FX25Check16
	FX25Check32
	FX25Check64
	IL2P
	IL2PCRC
)

var framingNames = []string{"hdlc", "fx25", "fx25-32", "fx25-64", "il2p", "il2p-crc"}

// FramingNames lists the names that UnmarshalText accepts.
func FramingNames() []string { return slices.Clone(framingNames) }

func (f Framing) String() string {
	if int(f) >= len(framingNames) {
		return fmt.Sprintf("Framing(%d)", uint8(f))
	}
	return framingNames[f]
}

// MarshalText returns the framing's name.
func (f Framing) MarshalText() ([]byte, error) { return []byte(f.String()), nil }

// UnmarshalText reads a framing's name.
func (f *Framing) UnmarshalText(text []byte) error {
	name := strings.ToLower(strings.TrimSpace(string(text)))
	if name == "fx25-16" {
		name = "fx25"
	}
	i := slices.Index(framingNames, name)
	if i < 0 {
		return fmt.Errorf("unknown framing %q: use %s", text, strings.Join(framingNames, ", "))
	}
	*f = Framing(i)
	return nil
}
