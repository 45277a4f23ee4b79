package beacon

import (
	"slices"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/panetest"
)

var now = time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)

func frame(line string) []byte {
	f, _ := ax25.ParseTNC2(line)
	raw, _ := f.Encode()
	return raw
}

func hilltop() (*model, *panetest.Station) {
	own := frame("N0CALL-7>APZMKS,WIDE2-1:=4930.00N/07245.00W-on the hill until dark")
	st := &panetest.Station{}
	env := pane.NewEnv(st, "")
	env.Now, env.Config = now, config.Default()
	env.Status = control.Status{Here: aprs.LatLon{Lat: 49.5, Lon: -72.75}, Digipeated: 12, IGate: station.IGateStatus{Connected: true, Gated: 40}}
	env.Beacons = control.Beacons{
		Symbol:  env.Config.APRS.Symbol,
		Beacons: []control.Beacon{{Enabled: true, Port: 1, Raw: own, Interval: 30 * time.Minute, Wait: 272 * time.Second}},
		Sent: []control.Sent{
			{At: now.Add(-2 * time.Second), Raw: frame("N0CALL-7>APZMKS,WIDE2-1::N0AAA    :hello{1")},
			{At: now.Add(-time.Minute), Raw: own, Echoes: []station.Echo{{By: ax25.Addr{Call: "N0DIG"}, After: 1200 * time.Millisecond}}},
			{At: now.Add(-time.Hour), Raw: own, Unheard: true},
			{At: now.Add(-2 * time.Hour), Raw: frame("N0CALL-7>ID:N0CALL-7")},
		},
	}
	return &model{env: env}, st
}

func (m *model) keys(names ...string) (last tea.Msg) {
	for _, name := range names {
		for _, msg := range panetest.Messages(m.Update(panetest.Key(name))) {
			last = msg
		}
	}
	return last
}

func TestScreens(t *testing.T) {
	m, f := hilltop()
	panetest.Golden(t, "usual", m.View(78, 15))
	panetest.Golden(t, "small", m.View(58, 7))
	settings := &m.env.Config.APRS
	settings.GPS, settings.Digipeater.Enabled, settings.IGate.Enabled = "gpsd", true, true
	m.env.Beacons = control.Beacons{
		Symbol: settings.Symbol,
		Beacons: []control.Beacon{
			{Enabled: true, Port: 1, Interval: 3 * time.Minute, Problem: "the GPS has no fix"},
			{Kind: station.TextBeacon, Enabled: true, Port: 1, Raw: frame("N0CALL-7>BEACON:hello"), Interval: 45 * time.Second, Wait: time.Second},
		},
		Warnings: []string{"Too often."}, Sent: m.env.Beacons.Sent[2:3], Unheard: 3, Causes: []string{"One cause.", "Another."},
	}
	panetest.Golden(t, "trouble", m.View(78, 15))
	m.keys("s", "c", "a", "r")
	panetest.Golden(t, "picker", m.View(58, 7))
	if m.keys("enter"); !slices.Equal(f.Lines, []string{"symbol />"}) || m.Capturing() {
		t.Errorf("the picker sent %q", f.Lines)
	}
}

func TestAStrayKeyNeverTransmits(t *testing.T) {
	m, f := hilltop()
	for c := ' '; c <= '~'; c++ {
		m.keys(string(c), "esc")
	}
	m.keys("b").(pane.Question).Yes()
	m.keys("o").(pane.Question).Yes()
	if !slices.Equal(f.Lines, []string{"beacon now", "beacon on"}) {
		t.Errorf("sent %q", f.Lines)
	}
}

func TestEverySize(t *testing.T) {
	m, _ := hilltop()
	m.env.Beacons.Causes = []string{"A cause that is long enough to be wrapped."}
	for _, k := range []string{"pgdown", "s", "down", "q", "q", "q", "down", "enter", "esc"} {
		m.keys(k)
		for _, width := range []int{0, 1, 2, 3, 4, 5, 17, 30, 58, 200} {
			for _, height := range []int{0, 1, 2, 7, 40} {
				if lines := m.View(width, height); len(lines) > height {
					t.Fatalf("%d lines at %dx%d", len(lines), width, height)
				}
			}
		}
	}
}
