package igate

import (
	"errors"

	"markspace/ax25"
)

// Login is who connects to which server.
type Login struct {
	Address  string // HOST:PORT
	Call     ax25.Addr
	Passcode int
}

// CheckCall says why a callsign may not log in, if it may not.
func CheckCall(call ax25.Addr) error {
	switch {
	case call.IsZero():
		return errors.New("the IGate needs a callsign: give yours with --call")
	case call.Call == "N0CALL" || call.Call == "NOCALL":
		return errors.New("the IGate cannot log in as " + call.Call + ", which is a placeholder: give your own callsign with --call")
	}
	return nil
}

// Passcode returns APRS-IS's hash of a callsign.
func Passcode(call ax25.Addr) int {
	hash := 0x73E2
	for i := range len(call.Call) {
		hash ^= int(call.Call[i]) << (8 * (1 - i%2))
	}
	return hash & 0x7FFF
}
