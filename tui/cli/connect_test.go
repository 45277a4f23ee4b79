package cli

import (
	"strings"
	"testing"
	"time"
)

func TestTerminalTextIsSafeHoweverItIsCut(t *testing.T) {
	const raw, want = "a\r\nb\rc\n\x1b[2J°\xb0\tcmd> ", "a\nb\nc\n<0x1b>[2J°<0xb0>\tcmd> "
	for cut := range len(raw) {
		var shown strings.Builder
		text := terminalText{out: &shown}
		for _, piece := range []string{raw[:cut], raw[cut:]} {
			if n, err := text.Write([]byte(piece)); n != len(piece) || err != nil {
				t.Fatal(n, err)
			}
		}
		if shown.String() != want {
			t.Errorf("cut at %d: %q", cut, shown.String())
		}
	}
}

func TestLingerFlag(t *testing.T) {
	for text, want := range map[string]time.Duration{"0": 0, "10": 10 * time.Second, "1.5": 1500 * time.Millisecond, "2m": 2 * time.Minute, "-1": -1, "soon": -1, "NaN": -1} {
		got := lingerFlag(-1)
		if err := got.Set(text); time.Duration(got) != want || (err != nil) != (want < 0) {
			t.Errorf("%q gives %v, %v", text, time.Duration(got), err)
		}
	}
}
