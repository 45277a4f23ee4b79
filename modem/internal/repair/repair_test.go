package repair

import (
	"bytes"
	"testing"

	"markspace/modem/internal/hdlc"
	"markspace/modem/internal/linecode"
	"markspace/modem/internal/modemtest"
)

func TestOnlyLikelyGuessesAreMade(t *testing.T) {
	sent := modemtest.Frame(modemtest.Rand(1), 60)
	tones := hdlc.AppendFlags(hdlc.AppendFrame(hdlc.AppendFlags(nil, 3), sent), 1)
	linecode.NRZI(tones)
	from, to := 3*hdlc.FlagBits, len(tones)-hdlc.FlagBits
	for _, wrong := range []int{200, 202, 350} {
		tones[wrong] ^= 1
	}
	for name, c := range map[string]struct {
		rivals []Rival
		found  bool
	}{
		"two rivals together":    {[]Rival{{100, 1, 0.5}, {202, 0b101, 1}, {350, 1, 2}}, true},
		"too unlikely":           {[]Rival{{202, 0b101, 4}, {350, 1, 4.5}}, false},
		"rivals that overlap":    {[]Rival{{201, 0b11, 1}, {202, 0b11, 1}, {350, 1, 1}}, false},
		"an error with no rival": {[]Rival{{202, 0b101, 1}}, false},
	} {
		var search Search
		got := search.Find(tones, c.rivals, from, to)
		if right := bytes.Equal(got.Data, sent) && got.From == from && got.To == len(tones); right != c.found || !right && got.Data != nil {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}
