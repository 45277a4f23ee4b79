package afsk

import "unicode/utf8"

const (
	addressLen   = 7
	maxAddresses = 10
)

// afterAddresses returns what follows a frame's address field, and whether that field is as a
// station would send it: capitals and digits, padded with spaces.
func afterAddresses(frame []byte) (rest []byte, ok bool) {
	for n := 1; n <= maxAddresses && len(frame) > addressLen; n++ {
		if !isCallsign(frame[:addressLen-1]) {
			break
		}
		last := frame[addressLen-1]&1 == 1
		if frame = frame[addressLen:]; last {
			return frame, n >= 2
		}
	}
	return nil, false
}

func isCallsign(field []byte) bool {
	padding := false
	for i, b := range field {
		c := b >> 1
		if padding = padding || c == ' ' && i > 0; b&1 == 1 || padding && c != ' ' || !padding && !isLetter(c) {
			return false
		}
	}
	return true
}

func isLetter(c byte) bool { return 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' }

// plausible reports whether a guess is worth a try at the FCS: its addresses are sound, and if it
// is nearly all text then it is all text.
func plausible(frame []byte) bool {
	const plainUI = "\x03\xf0"
	rest, ok := afterAddresses(frame)
	if !ok || len(rest) < len(plainUI) || string(rest[:len(plainUI)]) != plainUI {
		return ok
	}
	info, odd := rest[len(plainUI):], 0
	for text := info; len(text) > 0; {
		r, size := utf8.DecodeRune(text)
		// Mic-E uses the control characters from 0x1C up.
		if r == utf8.RuneError || r < 0x1C && r != '\r' && r != '\n' && r != '\t' {
			odd++
		}
		text = text[size:]
	}
	return odd == 0 || odd > len(info)/4
}
