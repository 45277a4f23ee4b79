package plausible

import (
	"slices"
	"strings"
	"testing"

	"markspace/ax25"
)

// frame joins callsigns of six characters, and what follows them.
func frame(rest string, calls ...string) (raw []byte) {
	for _, call := range calls {
		for _, c := range []byte(call + "0") {
			raw = append(raw, c<<1)
		}
	}
	raw[len(raw)-1] |= lastBit
	return append(raw, rest...)
}

const (
	ui        = "\x03\xf0"
	to, from  = "APZ001", "N0CALL"
	everyTest = "AX25 TwoCallsigns Addresses Guess"
)

// passed names the tests that a frame passes.
func passed(raw []byte) string {
	var names []string
	for i, test := range []func([]byte) bool{AX25, TwoCallsigns, Addresses, Guess} {
		if test(raw) {
			names = append(names, strings.Fields(everyTest)[i])
		}
	}
	return strings.Join(names, " ")
}

func TestWhatEachTestTurnsDown(t *testing.T) {
	for name, c := range map[string]struct {
		raw  []byte
		want string
	}{
		"text":                     {frame(ui+">plain text\r", to, from, "WIDE1 "), everyTest},
		"UTF-8 and Mic-E":          {frame(ui+">grüße, and \x1c", to, from), everyTest},
		"binary":                   {frame(ui+"\x00\x01\xff\x80binary", to, from), everyTest},
		"no information":           {frame("\x3f", to, from), everyTest},
		"eight digipeaters":        {frame(ui, slices.Repeat([]string{from}, 10)...), everyTest},
		"one odd byte in text":     {frame(ui+">text with one \x03 in it", to, from), "AX25 TwoCallsigns Addresses"},
		"an unknown control byte":  {frame("\x07", to, from), "TwoCallsigns Addresses Guess"},
		"a space inside":           {frame(ui, to, "AO27 T"), "AX25 TwoCallsigns"},
		"a blank callsign":         {frame(ui, "      ", from), "AX25 TwoCallsigns"},
		"an odd digipeater":        {frame(ui, to, from, "wide1 "), "AX25 TwoCallsigns"},
		"nine digipeaters":         {frame(ui, slices.Repeat([]string{from}, 11)...), "TwoCallsigns"},
		"a small letter":           {frame(ui, to, "N0CALl"), "AX25"},
		"no source":                {frame(string(frame(ui, from)), to), ""},
		"an unprintable callsign":  {frame(ui, "APZ\x0101", from), ""},
		"a low bit inside a call":  {append([]byte{'A'<<1 | 1}, frame(ui, to, from)[1:]...), ""},
		"an end inside the source": {frame(ui, to, from)[:12], ""},
	} {
		if got := passed(c.raw); got != c.want {
			t.Errorf("%s: passed %q, want %q", name, got, c.want)
		}
	}
}

func TestGuessAllocatesNothing(t *testing.T) {
	raw := frame(ui+">plain text", to, from)
	if n := testing.AllocsPerRun(10, func() { Guess(raw) }); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

// FuzzAddresses holds Addresses to the parser's own idea of a regular callsign.
func FuzzAddresses(f *testing.F) {
	f.Add(frame(ui+">plain text", to, from, "WIDE1 "))
	f.Add(frame(ui, to, "AO27 T"))
	f.Fuzz(func(t *testing.T, raw []byte) {
		if Guess(raw) && !Addresses(raw) || Addresses(raw) && !TwoCallsigns(raw) {
			t.Fatalf("%x passed %q", raw, passed(raw))
		}
		if parsed, err := ax25.Parse(raw); err == nil {
			regular := parsed.Dest.Regular() && parsed.Source.Regular() &&
				!slices.ContainsFunc(parsed.Path, func(h ax25.Hop) bool { return !h.Addr.Regular() })
			if Addresses(raw) != regular {
				t.Fatalf("%x passed %q, and the parser says regular is %v", raw, passed(raw), regular)
			}
		}
	})
}
