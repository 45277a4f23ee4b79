package cli

import (
	"strings"
	"testing"
)

func TestLineTextIsSafeOnAScreen(t *testing.T) {
	const raw, want = "a b \r\n\x1b[2Jé\xc3(\n\r\u202e\xe2\x82", "a b \n<0x1b>[2Jé<0xc3>(\n\n<0xe2><0x80><0xae><0xe2><0x82>\n"
	for _, pieces := range [][]string{{raw}, strings.SplitAfter(raw, "\r"), {raw[:11], raw[11:]}} {
		var screen screenText
		var got []byte
		for _, piece := range pieces {
			got = screen.append(got, []byte(piece))
		}
		if got = screen.end(got); string(got) != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
