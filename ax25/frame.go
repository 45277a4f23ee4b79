// Package ax25 reads and writes AX.25 frames, their addresses and their text forms.
// It imports only the standard library, and does no I/O.
package ax25

import "fmt"

// MaxFrameLen is the longest frame, in bytes without the FCS, that markspace sends or receives.
const MaxFrameLen = 4096

// PIDNone is the protocol identifier of plain text and of APRS: no layer 3.
const PIDNone = 0xF0

// Kind is a frame's type, from its control field.
type Kind uint8

// The frame types of AX.25 v2.2.
const (
	UI Kind = iota
	I
	RR
	RNR
	REJ
	SREJ
	SABM
	SABME
	DISC
	DM
	UA
	FRMR
	XID
	TEST
)

// kinds gives each type's control byte with the P/F bit and the sequence numbers clear.
var kinds = [...]struct {
	name    string
	control byte
}{
	UI: {"UI", 0x03}, I: {"I", 0x00},
	RR: {"RR", 0x01}, RNR: {"RNR", 0x05}, REJ: {"REJ", 0x09}, SREJ: {"SREJ", 0x0D},
	SABM: {"SABM", 0x2F}, SABME: {"SABME", 0x6F}, DISC: {"DISC", 0x43}, DM: {"DM", 0x0F},
	UA: {"UA", 0x63}, FRMR: {"FRMR", 0x87}, XID: {"XID", 0xAF}, TEST: {"TEST", 0xE3},
}

func (k Kind) String() string {
	if int(k) >= len(kinds) {
		return fmt.Sprintf("Kind(%d)", uint8(k))
	}
	return kinds[k].name
}

// Supervisory reports whether k is RR, RNR, REJ or SREJ.
func (k Kind) Supervisory() bool { return k >= RR && k <= SREJ }

func (k Kind) numbered() bool { return k == I || k.Supervisory() }
func (k Kind) hasPID() bool   { return k == I || k == UI }

// Role is the meaning of the C bits of the destination and source addresses.
type Role uint8

// Before version 2.0 the two C bits were equal, and many APRS trackers still send them so.
const (
	Command     Role = iota // destination 1, source 0
	Response                // destination 0, source 1
	LegacyClear             // both 0
	LegacySet               // both 1
)

// Frame is an AX.25 frame without its FCS. The zero Kind and Role make a UI command.
type Frame struct {
	Dest, Source Addr
	Path         Path
	Role         Role
	Kind         Kind
	PollFinal    bool
	NS, NR       uint8 // NS in I frames; NR in I and supervisory frames
	Extended     bool  // NS and NR are modulo 128, in a two-byte control field
	PID          byte  // in I and UI frames
	Info         []byte
}

// NewUI returns an unnumbered information frame with no layer 3 protocol.
func NewUI(source, dest Addr, path Path, info []byte) Frame {
	return Frame{Source: source, Dest: dest, Path: path, PID: PIDNone, Info: info}
}
