package direwolf

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"markspace/config"
)

func TestLines(t *testing.T) {
	ptt := func(c config.Config) any { return c.Ports[0].PTT }
	mode := func(c config.Config) any { return c.Ports[0].Mode }
	devices := func(c config.Config) any { return c.Ports[0].Input + "|" + c.Ports[0].Output }
	for _, tt := range []struct {
		text       string
		get        func(config.Config) any
		want, note string
	}{
		{"MODEM 1200", devices, "default|default", ""},
		{`ADEVICE "USB Audio" "Speakers (USB)"`, devices, "USB Audio|Speakers (USB)", ""},
		{"ADEVICE plughw:97,0", devices, "plughw:97,0|plughw:97,0", "replace it with a name"},
		{"ADEVICE UDP:7355 null", devices, "udp:7355|", "udp:0.0.0.0:7355"},
		{"PTT GPIO -25", ptt, "gpio:gpiochip0:-25", "check it with gpioinfo"},
		{"PTT GPIOD /dev/gpiochip4 17", ptt, "gpio:/dev/gpiochip4:17", ""},
		{"ptt cm108", ptt, "cm108", ""},
		{"PTT RIG 2 localhost:4532", ptt, "rigctld:localhost:4532", ""},
		{"PTT RIG 1035 /dev/ttyUSB0 38400", ptt, "rigctld:127.0.0.1:4532", "-m 1035 -r /dev/ttyUSB0 -s 38400"},
		{"PTT LPT 3", ptt, "vox", "parallel port"},
		{"MODEM 9600", mode, "g3ruh9600", ""},
		{"MODEM 4800 G3RUH", mode, "g3ruh4800", ""},
		{"MODEM 2400 V26A", mode, "qpsk2400-a", ""},
		{"MODEM 19200", mode, "afsk1200", "no such mode"},
		{"MYCALL N0CALL", func(c config.Config) any { return c.Call.IsZero() }, "true", "placeholder"},
		{"TXDELAY 9999", func(c config.Config) any { return c.Ports[0].TXDelay }, "300", "out of range"},
		{"CHANNEL x\nTXDELAY 1", func(c config.Config) any { return c.Ports[0].TXDelay }, "300", "no sound card"},
		{"IGSERVER 127.0.0.1", func(c config.Config) any { return c.APRS.IGate.Enabled }, "false", ""},
		{"MYCALL N0AAA\nIGLOGIN N0AAA 1", func(c config.Config) any { return c.APRS.IGate.Enabled }, "false", ""},
		{"MYCALL N0AAA\nIGLOGIN N0AAA 1\nIGSERVER 127.0.0.1", func(c config.Config) any { return c.APRS.IGate.Enabled }, "true", ""},
		{"MYCALL N0AAA\nTBEACON", func(c config.Config) any { return c.APRS.Beacon.Enabled }, "false", "needs a position"},
		{"MYCALL N0AAA\nTBEACON every=2\nGPSD", func(c config.Config) any { return fmt.Sprint(c.APRS.Beacon.Interval, c.APRS.Beacon.Smart.Enabled) }, "120 false", ""},
		{
			"MYCALL N0AAA\nTBEACON\nGPSNMEA /dev/ttyACM0\nSMARTBEACONING 60 1:30 5 20:00 0:15 30 255",
			func(c config.Config) any { return fmt.Sprint(c.APRS.GPS, c.APRS.Beacon.Interval, c.APRS.Beacon.Smart) },
			"/dev/ttyACM0:48001200 {true 8 97 90 30 410 15}", "",
		},
		{"MYCALL N0AAA\nPBEACON lat=-33.9 long=151.2", func(c config.Config) any { return fmt.Sprint(c.APRS.Position, len(c.APRS.PathFor(false))) }, "33.9000S 151.2000E 0", ""},
		{"CBEACON info=caf\xe9", func(c config.Config) any { return c.APRS.TextBeacon.Text }, "", "not UTF-8"},
	} {
		result, notes := Import(strings.Split(tt.text, "\n")), ""
		for _, note := range result.Notes {
			if note.Line > 0 {
				notes += note.Text
			}
		}
		if got := fmt.Sprint(tt.get(result.Config)); got != tt.want || !strings.Contains(notes, tt.note) || tt.note == "" && notes != "" {
			t.Errorf("%q gives %q and the notes %q", tt.text, got, notes)
		}
	}
}

// FuzzImport holds that the result is valid, and that every line is either carried over or listed.
func FuzzImport(f *testing.F) {
	sample, err := os.ReadFile("testdata/direwolf.conf")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(string(sample))
	for line := range strings.Lines(string(sample)) {
		f.Add(line)
	}
	for _, pass := range passes {
		for keyword := range pass.handlers {
			f.Add(keyword)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		lines := strings.Split(text, "\n")
		result := Import(lines)
		accounted := result.Carried
		for _, note := range result.Notes {
			if note.Skipped {
				accounted++
			}
		}
		if err := result.Config.Validate(); err != nil || accounted != len(parse(lines)) {
			t.Errorf("%d lines of %d are accounted for; %v", accounted, len(parse(lines)), err)
		}
	})
}
