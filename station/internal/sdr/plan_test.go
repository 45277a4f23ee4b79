package sdr

import (
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"markspace/config"
)

func on(megahertz ...float64) (channels []Channel) {
	for i, mhz := range megahertz {
		channels = append(channels, Channel{Port: i + 1, Hz: mhz * 1e6, HalfWidthHz: 10_000})
	}
	return channels
}

func TestEveryChannelIsInTheBandAndOffTheSpike(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		channels := on(rapid.SliceOfN(rapid.Float64Range(144, 146), 1, 4).Draw(t, "MHz")...)
		plan, err := Plan(channels, Tuning{CentreHz: rapid.Float64Range(143e6, 147e6).Draw(t, "present")})
		if err != nil {
			t.Fatal(err)
		}
		for _, c := range channels {
			if away := math.Abs(c.Hz - plan.CentreHz); away < 19_999 || away+c.HalfWidthHz > 0.461*float64(plan.Rate) {
				t.Fatalf("%+v has a channel %.0f Hz from its centre", plan, away)
			}
		}
	})
}

func TestTheSlowestRateThatFitsAndThePresentCentreAreKept(t *testing.T) {
	first, _ := Plan(on(144.39), Tuning{})
	second, _ := Plan(on(144.39, 144.41), first)
	wide, _ := Plan(on(144.39, 145.825), second)
	if first.Rate != 960_000 || second != first || wide.Rate != 1_920_000 {
		t.Errorf("%+v, then %+v, then %+v", first, second, wide)
	}
}

func TestWhatADongleCannotDoIsRefusedWithTheCure(t *testing.T) {
	for want, change := range map[string]func([]Channel){
		"port 1 on 144.39 MHz and port 2 on 147 MHz are too far apart": func(c []Channel) { c[1].Hz = 147e6 },
		"remove rate, so that":    func(c []Channel) { c[0].Rate = 240_000 },
		"cannot run at 48000 Hz":  func(c []Channel) { c[1].Rate = 48_000 },
		"from sdr.centre_mhz":     func(c []Channel) { c[0].Dongle.CentreMHz = 100 },
		"set it on one port only": func(c []Channel) { c[0].Dongle, c[1].Dongle = config.SDR{PPM: 3}, config.SDR{PPM: 4} },
		"in MHz, such as":         func(c []Channel) { c[0].Hz = 14_439e6 },
	} {
		channels := on(144.39, 144.8)
		change(channels)
		if _, err := Plan(channels, Tuning{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
