package igate

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/ax25/filter"
	"markspace/station/internal/air"
	"markspace/station/internal/verdict"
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

// Why a frame goes to APRS-IS, or does not.
const (
	mayGoUp  verdict.Reason = "nothing forbids it"
	noUplink verdict.Reason = "its port has no uplink"
	notAPRS  verdict.Reason = "it is not an APRS frame"
	empty    verdict.Reason = "it is empty"
	query    verdict.Reason = "it is a general query"
	tooDeep  verdict.Reason = "it has more than three wrappers"
)

// Uplink returns the line, with its CR LF, that carries a frame to APRS-IS, or nil if the frame must
// not go there, and why. A gateway that can answer by radio marks its packets qAR, and any other qAO.
func (r *Rules) Uplink(heard air.Frame, known filter.Known, transmits bool) ([]byte, verdict.Reason) {
	f, err := ax25.Parse(heard.Raw)
	port := r.port(heard.Port)
	switch {
	case !heard.Certain():
		return nil, verdict.Doubt(heard)
	case !port.Uplink:
		return nil, noUplink
	case err != nil || f.Kind != ax25.UI || f.PID != ax25.PIDNone:
		return nil, notAPRS
	case !port.up.Match(f, known):
		return nil, verdict.Filtered
	}
	head, info, why := unwrap(f)
	if why != "" {
		return nil, why
	}
	construct := ",qAO,"
	if transmits {
		construct = ",qAR,"
	}
	line := slices.Concat([]byte(head+construct+port.call.String()+":"), info, []byte("\r\n"))
	if len(line) > maxLineLen {
		return nil, tooLong
	}
	return line, mayGoUp
}

// unwrap returns the addresses and the first line of the innermost packet of f, or why that
// packet or a wrapper may not be gated.
func unwrap(f ax25.Frame) (head string, info []byte, _ verdict.Reason) {
	info, f.Info = f.Info, nil
	if end := bytes.IndexAny(info, "\r\n"); end >= 0 {
		info = info[:end]
	}
	head = strings.TrimSuffix(f.String(), ":")
	for range 1 + maxWrappers {
		// Only the addresses are read: what the rest means is no concern of a gateway.
		addresses, _ := aprs.ParseLine(head + ":")
		switch {
		case addresses.Source == "":
			return "", nil, unreadable
		case staysOnRadio(addresses.Path):
			return "", nil, pathForbids
		case len(info) == 0:
			return "", nil, empty
		case info[0] == '?':
			return "", nil, query
		case info[0] != '}':
			return strings.TrimSuffix(head, ","), info, "" // a wrapped packet's path may be empty
		}
		inner, rest, _ := bytes.Cut(info[1:], []byte(":"))
		head, info = string(inner), rest
	}
	return "", nil, tooDeep
}

// ownLine returns the line for a packet that starts with us, and never was on the air.
func ownLine(raw []byte) ([]byte, error) {
	f, err := ax25.Parse(raw)
	if err != nil {
		return nil, err
	}
	line := fmt.Appendf(nil, "%v>%v,TCPIP*:%s\r\n", f.Source, f.Dest, f.Info)
	if bytes.ContainsAny(f.Info, "\r\n") || len(line) > maxLineLen {
		return nil, errors.New("APRS-IS takes one line of up to 512 bytes")
	}
	return line, nil
}
