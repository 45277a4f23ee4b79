package config

import (
	"reflect"
	"slices"
	"strings"
	"testing"
)

// withSettings returns a station of one port, after setting each "KEY VALUE".
func withSettings(t *testing.T, settings ...string) Config {
	t.Helper()
	c := Default()
	for _, setting := range append([]string{"port.1.input USB"}, settings...) {
		key, value, _ := strings.Cut(setting, " ")
		if err := c.Set(key, value); err != nil {
			t.Fatal(err)
		}
	}
	return c
}

func TestSetThenGet(t *testing.T) {
	for _, c := range []struct{ key, typed, want string }{
		{"port.1.txdelay_ms", "500", "500"},
		{"Port.1.Mode", "AFSK300", "afsk300"},
		{"port.1.gain_db", "-3.5", "-3.5"},
		{"port.1.repair", "off", "false"},
		{"port.2.tnc", "tcp:localhost:8001", "tcp:localhost:8001"},
		{"kiss.tcp", "8001", "8001"},
		{"kiss.tcp", `""`, ""},
		{"call", "n0call-7", "N0CALL-7"},
		{"console.greeting", `Hi # it's "me"`, `Hi # it's "me"`},
		{"aprs.path", "wide1-1,wide2-1", "WIDE1-1,WIDE2-1"},
		{"aprs.altitude_m", "120", "120"},
		{"aprs.altitude_m", "none", ""},
		{"aprs.altitude_m", `""`, ""},
		{"console.unproto_path", "none", ""},
		{"aprs.digipeater.generic", "WIDE1, MA2", `["WIDE1", "MA2"]`},
		{"aprs.digipeater.aliases", `["RELAY"]`, `["RELAY"]`},
		{"aprs.digipeater.generic", "none", "[]"},
		{"aprs.digipeater.route.1", "{ from = 1, to = 2 }", `{ from = 1, to = 2, frames = "", alias_pattern = "", generic_pattern = "", preempt = "", filter = "" }`},
	} {
		got, err := withSettings(t, c.key+" "+c.typed).Get(c.key)
		if err != nil || got != c.want {
			t.Errorf("%s %s gives %q, %v; want %q", c.key, c.typed, got, err, c.want)
		}
	}
}

func TestEveryKeyTakesWhatItGives(t *testing.T) {
	c := withSettings(t, `aprs.object.1 { name = "AID", position = "42.1N 71.1W" }`, "profile.1.name iss", "port.1.ptt rigctld:localhost:4532")
	for _, key := range c.Keys() {
		value, _ := c.Get(key)
		next := c
		if err := next.Set(key, value); err != nil || len(c.Differences(next)) > 0 || Meaning(key) == "" {
			t.Errorf("%s = %q: %v; changed %v; means %q", key, value, err, c.Differences(next), Meaning(key))
		}
	}
}

func TestARefusedSetNamesTheCureAndChangesNothing(t *testing.T) {
	for _, c := range []struct{ key, typed, want string }{
		{"port.1.txdelay", "500", "port.1.txdelay_ms?"},
		{"txdelay_ms", "500", "port.1.txdelay_ms?"},
		{"port.txdelay_ms", "500", "port.1.txdelay_ms"},
		{"port.3.input", "USB", "there are 1"},
		{"port.0", "none", "count from 1"},
		{"port.2.txdelay_ms", "long", "whole number"},
		{"port.1", `{ name = "A", repair = 3 }`, "true or false"},
		{"call.x", "1", "no parts"},
		{"call", "\x1b[2J", "call"},
		{"", "", "use one of"},
	} {
		cfg := withSettings(t)
		err := cfg.Set(c.key, c.typed)
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "\x1b") || !reflect.DeepEqual(cfg, withSettings(t)) {
			t.Errorf("%s %s: %v", c.key, c.typed, err)
		}
	}
}

func TestMergedKeepsBothSidesChanges(t *testing.T) {
	before := withSettings(t, "aprs.object.1.name A", "aprs.object.2.name B")
	ours := withSettings(t, "aprs.object.1.name A", "aprs.object.2.name B", "aprs.object.3.name C", "port.1.gain_db 3", "kiss.tcp 1")
	theirs := withSettings(t, "aprs.object.1.name B", "port.2.input Other", "kiss.tcp 2")
	want := withSettings(t, "aprs.object.1.name B", "aprs.object.2.name C", "port.1.gain_db 3", "port.2.input Other", "kiss.tcp 2")
	if wrong := ours.Merged(before, theirs).Differences(want); len(wrong) > 0 {
		t.Error(wrong)
	}
	if got := before.Differences(ours); !slices.Contains(got, "port.1.gain_db") || !slices.Contains(got, "aprs.object.3.name") || slices.Contains(got, "call") {
		t.Error(got)
	}
}

func FuzzSet(f *testing.F) {
	f.Add("port.1", `{ input = "a", line = { word = "7E1" } }`)
	f.Add("aprs.digipeater.aliases", "A, B")
	f.Fuzz(func(t *testing.T, key, value string) {
		c := Default()
		if err := c.Set(key, value); err != nil && len(c.Differences(Default())) > 0 {
			t.Errorf("a refused change stayed: %v", err)
		}
	})
}
