package beacon

import (
	"errors"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/panetest"
)

var now = time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)

type fake struct {
	settings config.Config
	status   station.BeaconStatus
	sent     int
}

func (f *fake) Config() config.Config { return f.settings.Clone() }
func (f *fake) Here() aprs.LatLon     { return aprs.LatLon{Lat: 49.5, Lon: -72.75} }
func (f *fake) SendBeacon() error     { f.sent++; return nil }

func (f *fake) Status() station.APRSStatus {
	return station.APRSStatus{Digipeated: 12, IGate: station.IGateStatus{Connected: true, Gated: 40}}
}

func (f *fake) Beacons() station.BeaconStatus {
	f.status.Symbol = f.settings.APRS.Symbol
	return f.status
}

func (f *fake) Adjust(change func(*config.Config)) error {
	next := f.Config()
	change(&next)
	err := next.Validate()
	if err == nil {
		f.settings = next
	}
	return err
}

func frame(line string) ax25.Frame {
	f, _ := ax25.ParseTNC2(line)
	return f
}

func hilltop() (*model, *fake) {
	own := frame("N0CALL-7>APZMKS,WIDE2-1:=4930.00N/07245.00W-on the hill until dark")
	f := &fake{settings: config.Default(), status: station.BeaconStatus{
		Beacons: []station.Beacon{{Enabled: true, Frame: own, Interval: 30 * time.Minute, Wait: 272 * time.Second}},
		Sent: []station.SentPacket{
			{At: now.Add(-2 * time.Second), Frame: frame("N0CALL-7>APZMKS,WIDE2-1::N0AAA    :hello{1")},
			{At: now.Add(-time.Minute), Frame: own, Echoes: []station.Echo{{By: ax25.Addr{Call: "N0DIG"}, After: 1200 * time.Millisecond}}},
			{At: now.Add(-time.Hour), Frame: own},
			{At: now.Add(-2 * time.Hour), Frame: frame("N0CALL-7>ID:N0CALL-7")},
		},
	}}
	return &model{env: &pane.Env{Now: now}, aprs: f, config: f}, f
}

func (m *model) press(keys ...string) (last tea.Msg) {
	for _, name := range keys {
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
	f.settings.APRS.GPS, f.settings.APRS.Digipeater.Enabled, f.settings.APRS.IGate.Enabled = "gpsd", true, true
	f.status = station.BeaconStatus{
		Beacons: []station.Beacon{
			{Enabled: true, Interval: 3 * time.Minute, Problem: errors.New("the GPS has no fix")},
			{Kind: station.TextBeacon, Enabled: true, Frame: frame("N0CALL-7>BEACON:hello"), Interval: 45 * time.Second, Wait: time.Second},
		},
		Warnings: []string{"Too often."}, Sent: f.status.Sent[2:3], Unheard: 3, Causes: []string{"One cause.", "Another."},
	}
	panetest.Golden(t, "trouble", m.View(78, 15))
	m.press("s", "c", "a", "r")
	panetest.Golden(t, "picker", m.View(58, 7))
	if m.press("enter"); f.settings.APRS.Symbol.String() != "/>" || m.Capturing() {
		t.Errorf("the picker chose %q", f.settings.APRS.Symbol)
	}
}

func TestAStrayKeyNeverTransmits(t *testing.T) {
	m, f := hilltop()
	f.settings.APRS.Position = f.Here()
	for c := ' '; c <= '~'; c++ {
		m.press(string(c), "enter", "esc")
	}
	if f.sent != 0 || f.settings.APRS.Beacon.Enabled {
		t.Fatalf("sent %d, with settings %+v", f.sent, f.settings.APRS.Beacon)
	}
	m.press("b").(pane.Question).Yes()
	m.press("o").(pane.Question).Yes()
	if f.sent != 1 || !f.settings.APRS.Beacon.Enabled {
		t.Errorf("after yes: sent %d, with settings %+v", f.sent, f.settings.APRS.Beacon)
	}
}

func TestCommands(t *testing.T) {
	m, _ := hilltop()
	commands := map[string]func(string) tea.Cmd{}
	for _, c := range m.Commands() {
		commands[c.Name] = c.Run
	}
	for _, step := range [][2]string{
		{"beacon on", "needs a position"},
		{"position 49,05", "ambiguous"},
		{"position 49°30'N 72°45'W", "position 49.5000N 72.7500W, in FN39pm"},
		{"beacon ON", "beacon on, every 30 min"},
		{"beacon every 10", "with its unit"},
		{"beacon every 1,5 minutes", "every 90 s"},
		{"beacon every 1s", "out of range"},
		{"beacon comment on the hill", "beacon comment on the hill"},
		{"beacon comment", "beacon comment on the hill"},
		{"beacon comment none", "beacon comment none"},
		{"beacon ambiguity 2", "beacon ambiguity 2"},
		{"beacon compressed on", "cannot be ambiguous"},
		{"beacon smart off", "beacon smart off"},
		{"beacon sideways", "one of now, on"},
		{"symbol Bicycle", "symbol /b  bicycle"},
		{"path", "path auto: WIDE2-1"},
		{"gps gpsd", "gps gpsd"},
		{"path", "path auto: WIDE1-1,WIDE2-1"},
		{"path wide2-2", "path WIDE2-2"},
		{"path none", "path none"},
		{"object AID FN31pr", "objects: AID"},
		{"beacon off", "still sending objects: AID, until"},
		{"object AID kill", "objects: AID (killed)"},
		{"object AID none", "objects: none"},
		{"object AID kill", "no object"},
		{"btext hello", "btext hello"},
		{"beacon off", "still sending the text beacon, until 'btext none'"},
		{"btext %", "btext none"},
		{"identify morse", "identify morse"},
		{"digipeat on", "digipeat on"},
		{"igate", "igate off"},
	} {
		name, args, _ := strings.Cut(step[0], " ")
		if said := commands[name](args)().(pane.Said); !strings.Contains(said.Text, step[1]) {
			t.Errorf("%s: %s", step[0], said.Text)
		}
	}
}

func TestEverySize(t *testing.T) {
	m, f := hilltop()
	f.status.Causes = []string{"A cause that is long enough to be wrapped."}
	for _, k := range []string{"pgdown", "s", "down", "q", "q", "q", "down", "enter", "esc"} {
		m.press(k)
		for _, width := range []int{0, 1, 2, 3, 4, 5, 17, 30, 58, 200} {
			for _, height := range []int{0, 1, 2, 7, 40} {
				if lines := m.View(width, height); len(lines) > height {
					t.Fatalf("%d lines at %dx%d", len(lines), width, height)
				}
			}
		}
	}
}
