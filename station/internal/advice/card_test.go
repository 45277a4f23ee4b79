package advice

import (
	"strings"
	"testing"
)

func TestACardsOwnCausesAreNamedOnlyWhereTheyApply(t *testing.T) {
	const digirig, signaLink = "Microphone (2- USB PnP Sound Device)", "Microphone (USB Audio CODEC)"
	for _, c := range []struct {
		card  Card
		code  Code
		heard bool
		want  string
	}{
		{Card{digirig, "windows"}, Clipping, true, "untick AGC"},
		{Card{"plughw:CARD=Device,DEV=0", "linux"}, Clipping, true, "Auto Gain Control"},
		{Card{"CM108 Audio Controller Mono", "linux"}, Hum, true, ""},
		{Card{signaLink, "windows"}, Clipping, true, ""},
		{Card{signaLink, "windows"}, Tilt, true, "audio enhancements"},
		{Card{signaLink, "windows"}, OK, false, "audio enhancements"},
		{Card{signaLink, "windows"}, OK, true, ""},
		{Card{signaLink, "linux"}, Tilt, true, ""},
	} {
		got := c.card.Explain([]Finding{{Code: c.code}, {Code: c.code}}, c.heard)
		if !strings.Contains(got[0].Text, c.want) || (got[0].Text == "") != (c.want == "") || got[1].Text != "" {
			t.Errorf("%v with %s gives %q, want %q once", c.card, c.code, got, c.want)
		}
	}
}
