package igate

import (
	"bytes"
	"slices"
	"strings"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/station/internal/air"
)

const (
	maxLineLen  = 512 // APRS-IS's limit, with the CR LF
	maxWrappers = 3   // of a third-party packet
)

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
	head, info, ok := unwrap(f)
	if !ok {
		return nil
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

// unwrap returns the addresses and the first line of the innermost packet of f, or false if that
// packet or any wrapper may not be gated.
func unwrap(f ax25.Frame) (head string, info []byte, ok bool) {
	info, f.Info = f.Info, nil
	if end := bytes.IndexAny(info, "\r\n"); end >= 0 {
		info = info[:end]
	}
	head = strings.TrimSuffix(f.String(), ":")
	for range 1 + maxWrappers {
		// Only the addresses are read: what the rest means is no concern of a gateway.
		addresses, _ := aprs.ParseLine(head + ":")
		if addresses.Source == "" || staysOnRadio(addresses.Path) || len(info) == 0 || info[0] == '?' {
			break
		}
		if info[0] != '}' {
			return strings.TrimSuffix(head, ","), info, true // a wrapped packet's path may be empty
		}
		inner, rest, _ := bytes.Cut(info[1:], []byte(":"))
		head, info = string(inner), rest
	}
	return "", nil, false
}
