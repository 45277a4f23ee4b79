package advice

import (
	"regexp"
	"slices"
)

// cm108Names are what C-Media's chips call themselves, and what sound servers and ALSA call them.
var cm108Names = regexp.MustCompile(`(?i)usb.pnp.(sound|audio).device|usb.audio.device|c-media|cm1(08|19)|digirig|hw:(card=)?device`)

// MayBeCM108 goes by a sound card's name.
func MayBeCM108(card string) bool { return cm108Names.MatchString(card) }

// Card is the sound card that the findings are about.
type Card struct {
	Name   string
	System string // as GOOS names it
}

// Explain adds the causes that are peculiar to the card or its system, each to the first finding
// that it could explain. Before any packet has been heard, that may be the finding of no fault.
func (c Card) Explain(findings []Finding, heardPackets bool) []Finding {
	findings = slices.Clone(findings)
	add := func(text string, codes ...Code) {
		if i := slices.IndexFunc(findings, func(f Finding) bool { return slices.Contains(codes, f.Code) }); i >= 0 {
			findings[i].Text += " " + text
		}
	}
	if c.System == "windows" {
		spoiled := []Code{Silence, TooQuiet, Tilt, LostSamples}
		if !heardPackets {
			spoiled = append(spoiled, OK)
		}
		add("In Windows' sound settings, switch off this input's audio enhancements.", spoiled...)
	}
	switch {
	case !MayBeCM108(c.Name):
	case c.System == "windows":
		add("On a CM108, untick AGC on the Custom tab of the microphone's properties.", Clipping)
	case c.System == "linux":
		add("On a CM108, switch off Auto Gain Control in alsamixer.", Clipping)
	}
	return findings
}
