package aprs

import "fmt"

// Timestamp is a sender's own time. No format has every field: one with a Day is written to the
// minute, and one without is written to the second and as UTC.
type Timestamp struct {
	Month, Day           int // 0 when not given
	Hour, Minute, Second int
	Local                bool // the sender's time zone, not UTC
}

// String returns "23:45:17Z", "09 23:45Z" or "10-09 23:45Z". A local time has no Z.
func (t Timestamp) String() string {
	zone := "Z"
	if t.Local {
		zone = ""
	}
	switch {
	case t.Month != 0:
		return fmt.Sprintf("%02d-%02d %02d:%02d%s", t.Month, t.Day, t.Hour, t.Minute, zone)
	case t.Day != 0:
		return fmt.Sprintf("%02d %02d:%02d%s", t.Day, t.Hour, t.Minute, zone)
	}
	return fmt.Sprintf("%02d:%02d:%02d%s", t.Hour, t.Minute, t.Second, zone)
}

const timestampLen = 7

// parseTimestamp reads DDHHMMz, DDHHMM/, HHMMSSh or MMDDHHMM. A wrong clock does not spoil the
// rest of a packet, so a bad stamp is only nil.
func parseTimestamp(s string) *Timestamp {
	n, ok := digits(s[:6])
	if !ok {
		return nil
	}
	a, b, c := n/10000, n/100%100, n%100
	var t Timestamp
	switch minute, isMDHM := digits(s[6:]); {
	case s[6:] == "h":
		t = Timestamp{Hour: a, Minute: b, Second: c}
	case (s[6:] == "z" || s[6:] == "/") && a > 0:
		t = Timestamp{Day: a, Hour: b, Minute: c, Local: s[6] == '/'}
	case isMDHM && len(s) == 8 && a > 0 && b > 0:
		t = Timestamp{Month: a, Day: b, Hour: c, Minute: minute}
	default:
		return nil
	}
	if !t.valid() {
		return nil
	}
	return &t
}

func (t Timestamp) valid() bool {
	return min(t.Month, t.Day, t.Hour, t.Minute, t.Second) >= 0 &&
		t.Month <= 12 && t.Day <= 31 && t.Hour <= 23 && t.Minute <= 59 && t.Second <= 59
}

func (t Timestamp) encode() string {
	switch {
	case t.Day == 0:
		return fmt.Sprintf("%02d%02d%02dh", t.Hour, t.Minute, t.Second)
	case t.Local:
		return fmt.Sprintf("%02d%02d%02d/", t.Day, t.Hour, t.Minute)
	}
	return fmt.Sprintf("%02d%02d%02dz", t.Day, t.Hour, t.Minute)
}
