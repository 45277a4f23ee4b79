package afsk

import (
	"testing"

	"markspace/ax25"
)

func TestPlausible(t *testing.T) {
	for _, c := range []struct {
		line string
		flip int // the byte whose bit 6 is changed, or -1
		want bool
	}{
		{"N0CALL>APZ001,WIDE1-1:>plain text<0x0d>", -1, true},
		{"N0CALL>APZ001:>grüße, and Mic-E's <0x1c>", -1, true},
		{"N0CALL>APZ001:<0x00><0x01><0xff><0x80>binary", -1, true},
		{"N0CALL>APZ001:>text with one <0x03> in it", -1, false},
		{"N0CALL>APZ001:>a small letter in the callsign", 0, false},
	} {
		frame, err := ax25.ParseTNC2(c.line)
		if err != nil {
			t.Fatal(err)
		}
		raw, err := frame.Encode()
		if err != nil {
			t.Fatal(err)
		}
		if c.flip >= 0 {
			raw[c.flip] ^= 1 << 6
		}
		if got := plausible(raw); got != c.want {
			t.Errorf("%s: got %v", c.line, got)
		}
	}
}
