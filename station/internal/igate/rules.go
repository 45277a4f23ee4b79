// Package igate is the gateway between the radio and APRS-IS: the rules of what may pass each way,
// which take the time as an argument, and the connection to a server.
// Of this module it imports only config, ax25, air and task.
package igate

import (
	"bytes"
	"errors"
	"slices"
	"strings"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/station/internal/air"
)

// maxLineLen is APRS-IS's limit, with the CR LF.
const maxLineLen = 512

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

// hasHop reports whether a path as text has any of the names, with any SSID, used or not.
func hasHop(path string, names ...string) bool {
	for hop := range strings.SplitSeq(path, ",") {
		if name, _, _ := strings.Cut(strings.TrimSuffix(hop, "*"), "-"); slices.Contains(names, name) {
			return true
		}
	}
	return false
}

func staysOnRadio(path string) bool {
	return hasHop(path, "NOGATE", "RFONLY", "TCPIP", "TCPXX") || strings.Contains(","+path, ",qA")
}

// Uplink returns the line, with its CR LF, that carries a frame to APRS-IS, or nil if the frame must
// not go there. A gateway that can answer by radio marks its packets qAR, and any other qAO.
func Uplink(heard air.Frame, call ax25.Addr, transmits bool) []byte {
	f, err := ax25.Parse(heard.Raw)
	if err != nil || !heard.Certain() || f.Kind != ax25.UI || f.PID != ax25.PIDNone {
		return nil
	}
	info := f.Info
	if end := bytes.IndexAny(info, "\r\n"); end >= 0 {
		info = info[:end]
	}
	f.Info = nil
	head := strings.TrimSuffix(f.String(), ":")
	for depth := 0; ; depth++ {
		// Only the addresses are read: what the rest means is no concern of a gateway.
		addresses, _ := aprs.ParseLine(head + ":")
		if addresses.Source == "" || staysOnRadio(addresses.Path) || len(info) == 0 || info[0] == '?' || depth > aprs.MaxThirdPartyDepth {
			return nil
		}
		if info[0] != '}' {
			head = strings.TrimSuffix(head, ",") // a wrapped packet's path may be empty
			break
		}
		inner, rest, _ := bytes.Cut(info[1:], []byte(":"))
		head, info = string(inner), rest
	}
	construct := ",qAO,"
	if transmits {
		construct = ",qAR,"
	}
	line := slices.Concat([]byte(head+construct+call.String()+":"), info, []byte("\r\n"))
	if len(line) > maxLineLen {
		return nil
	}
	return line
}
