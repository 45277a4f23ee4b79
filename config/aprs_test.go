package config

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"markspace/ax25"
	"markspace/ax25/aprs"
)

func loadAPRS(t *testing.T, text string) (Config, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "config.toml")
	if err := os.WriteFile(path, []byte("version = 1\n[aprs]\n"+text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path)
}

func TestAPRSSettingsAreReadAndSaved(t *testing.T) {
	cfg, err := loadAPRS(t, `
position = "49°30' N, 72°45' W"
symbol = "Person"
path = ""
units = "Nautical"
identify = "morse"
beacon = { enabled = true, interval_s = 600 }
object = [{ name = "AID 1", position = "10,5; 20,25", symbol = "/+" }]
digipeater = { aliases = ["eoc-1"], generic = ["MD3"], route = [{ from = 1, to = 2 }] }
igate = { server = "localhost", passcode = 123 }
`)
	if err != nil {
		t.Fatal(err)
	}
	a := cfg.APRS
	address, _ := a.IGate.Address()
	if a.Position != (aprs.LatLon{Lat: 49.5, Lon: -72.75}) || a.Symbol.String() != "/[" || a.PathFor(false) != nil || a.Units != aprs.Nautical ||
		a.Objects[0].Position.Lon != 20.25 || a.Digipeater.Aliases[0] != (ax25.Addr{Call: "EOC", SSID: 1}) ||
		!reflect.DeepEqual(a.Digipeater.Generic, []string{"MD3"}) || address != "localhost:14580" || !a.Beacon.Smart.Enabled {
		t.Errorf("%+v", a)
	}
	path := filepath.Join(t.TempDir(), "saved.toml")
	if err := Save(path, Default(), cfg); err != nil {
		t.Fatal(err)
	}
	if again, err := Load(path); err != nil || !reflect.DeepEqual(again.APRS, a) {
		t.Errorf("came back as %+v, %v", again.APRS, err)
	}
}

func TestAPRSMistakes(t *testing.T) {
	for text, want := range map[string]string{
		`position = "49,05"`:                            "ambiguous",
		`symbol = "spaceship"`:                          "not a symbol",
		`path = "WIDE1*"`:                               "star",
		`gps = "127.0.0.1:2947"`:                        "gpsd:HOST:PORT",
		`beacon.enabled = true`:                         "needs a position",
		`beacon.interval_s = 5`:                         "out of range",
		`beacon.comment = "a\nb"`:                       "line break",
		`beacon = { compressed = true, ambiguity = 1 }`: "ambiguous",
		`beacon.smart.fast_kmh = 4`:                     "more than slow_kmh",
		`object = [{ name = "A" }]`:                     "needs a position",
		`object = [{ position = "FN31" }]`:              "1 to 9",
		`digipeater.generic = ["WIDE2-2"]`:              "no -N",
		`igate.server = ""`:                             "not an APRS-IS server",
		`igate.passcode = -1`:                           "out of range",
	} {
		if _, err := loadAPRS(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want an error with %q", text, err, want)
		}
	}
}

func TestParseGPS(t *testing.T) {
	for text, want := range map[string]GPS{
		"gpsd": {Gpsd: "127.0.0.1:2947"}, "GPSD:pi": {Gpsd: "pi:2947"}, "gpsd://pi:3000": {Gpsd: "pi:3000"},
		"/dev/ttyACM0:4800": {Serial: SerialLine{"/dev/ttyACM0", 4800}},
	} {
		if got, err := ParseGPS(text); got != want || err != nil {
			t.Errorf("%s gave %+v, %v", text, got, err)
		}
	}
}
