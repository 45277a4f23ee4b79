// Package plausible says whether a frame looks like one that a station would send. Random bits pass
// the 16-bit FCS now and then, so a receiver asks for this further evidence of any frame that it has
// cause to doubt, above all one that it has repaired.
//
// A stricter test lets fewer wrong frames through, and turns down more odd but true ones. Each family
// of modes takes the test that suits its senders and the number of its guesses:
//
//	AX25          G3RUH: satellites put any printable character in a callsign
//	TwoCallsigns  PSK: satellites may follow the source with anything, and guesses are few
//	Addresses     AFSK: nearly all senders keep to the standard
//	Guess         AFSK, whose repair makes the most guesses
//
// The rates of wrong frames in the manual were measured with these choices.
// Of this module it imports only ax25.
package plausible

import (
	"bytes"
	"unicode/utf8"

	"markspace/ax25"
)

// On the air an address is six characters and an SSID, each shifted up by one bit. The lowest bit is
// set only in the last byte of the last address.
const (
	callLen      = 6
	addressLen   = callLen + 1
	lastBit      = 1
	maxAddresses = 2 + ax25.MaxHops
)

// CallChar reports whether c is a capital or a digit, which is all that the standard allows in a callsign.
func CallChar(c byte) bool { return 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' }

// CallByte reports whether b could be any of the six bytes of a callsign on the air, padding included.
func CallByte(b byte) bool { return b&lastBit == 0 && (CallChar(b>>1) || b>>1 == ' ') }

// AX25 reports whether the frame parses: printable callsigns, and a known control byte.
// Unlike the other tests, it allocates.
func AX25(frame []byte) bool {
	_, err := ax25.Parse(frame)
	return err == nil
}

// TwoCallsigns reports whether the frame starts with a destination and a source of capitals, digits
// and spaces, in any order.
func TwoCallsigns(frame []byte) bool {
	return len(frame) >= 2*addressLen && frame[callLen]&lastBit == 0 &&
		allCallBytes(frame[:callLen]) && allCallBytes(frame[addressLen:][:callLen])
}

// Addresses reports whether the whole address field is as the standard has it: two to ten callsigns
// of capitals and digits, with spaces only at their ends.
func Addresses(frame []byte) bool {
	_, ok := afterAddresses(frame)
	return ok
}

// Guess is Addresses, and also turns down a UI frame that is nearly all text but not quite, since
// that is what a wrong bit makes of text.
func Guess(frame []byte) bool {
	const uiControl = 0x03
	rest, ok := afterAddresses(frame)
	info, plainUI := bytes.CutPrefix(rest, []byte{uiControl, ax25.PIDNone})
	if !ok || !plainUI {
		return ok
	}
	odd := oddCharacters(info)
	return odd == 0 || odd > len(info)/4
}

// afterAddresses returns what follows an address field that passes Addresses.
func afterAddresses(frame []byte) (rest []byte, ok bool) {
	for n := 1; n <= maxAddresses && len(frame) > addressLen && regularCall(frame[:callLen]); n++ {
		last := frame[callLen]&lastBit != 0
		if frame = frame[addressLen:]; last {
			return frame, n >= 2
		}
	}
	return nil, false
}

func allCallBytes(field []byte) bool {
	for _, b := range field {
		if !CallByte(b) {
			return false
		}
	}
	return true
}

// regularCall reports whether a callsign has at least one character, and nothing but spaces after a space.
func regularCall(field []byte) bool {
	const space = ' ' << 1
	for i := 1; i < len(field); i++ {
		if field[i-1] == space && field[i] != space {
			return false
		}
	}
	return field[0] != space && allCallBytes(field)
}

// oddCharacters counts the invalid UTF-8 and the control characters that APRS text never has.
func oddCharacters(text []byte) (odd int) {
	const lowestMicE = 0x1C // Mic-E uses the control characters from here up
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if r == utf8.RuneError || r < lowestMicE && r != '\r' && r != '\n' && r != '\t' {
			odd++
		}
		text = text[size:]
	}
	return odd
}
