package heard

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/modem"
	"markspace/station"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/panetest"
)

var now = time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)

type fake struct {
	stations []*station.HeardStation
	here     aprs.LatLon
	version  int
	settings config.Config
	exported string
}

func (f *fake) Status() station.APRSStatus               { return station.APRSStatus{HeardVersion: f.version} }
func (f *fake) Heard() []*station.HeardStation           { return f.stations }
func (f *fake) Here() aprs.LatLon                        { return f.here }
func (f *fake) Config() config.Config                    { return f.settings }
func (f *fake) Adjust(change func(*config.Config)) error { change(&f.settings); return nil }
func (f *fake) ExportHeard(path string) (int, error)     { f.exported = path; return len(f.stations), nil }

func entry(name string, ago time.Duration, packets int, snr float64, info string) *station.HeardStation {
	s := &station.HeardStation{Name: name, First: now.Add(-3 * time.Hour), Last: now.Add(-ago), Packets: packets, Port: 1}
	if p, _ := aprs.ParseLine("A>B:" + info); p.Position != nil {
		s.Report = &p
	}
	if s.Via = []ax25.Addr{{Call: "N0DIG"}, {Call: "N0TWO"}}; snr != 0 {
		s.Via, s.Signal = nil, &modem.Signal{SNRdB: snr, LevelDB: -17}
	}
	return s
}

func neighbourhood() (*model, *fake) {
	f := &fake{here: aprs.LatLon{Lat: 37.5, Lon: -122}, version: 1, stations: []*station.HeardStation{
		entry("N0AAA-9", 4*time.Second, 12, 21, "!3736.63N/12153.27W>045/026on the way"),
		entry("N0BBS", 70*time.Second, 3, 14, ""),
		entry("N0WX-13", 9*time.Minute, 140, 0, "!3730.00N/12210.00W_220/004g005t077h50b10132"),
		entry("N0DIG", 2*time.Hour, 7, 30, "!3722.00N/12200.00W#\x1b[2J"),
		entry("AID", 50*time.Hour, 1, 0, "!3729.00N/12157.00W+"),
	}}
	f.stations[0].Device, f.stations[4].Owner = "Kenwood TM-D710", "N0DIG"
	return &model{env: &pane.Env{Now: now, Port: 1}, aprs: f, config: f}, f
}

func (m *model) press(keys ...string) (last any) {
	for _, name := range keys {
		m.View(78, 15)
		for _, msg := range panetest.Messages(m.Update(panetest.Key(name))) {
			last = msg
		}
	}
	return last
}

func TestScreens(t *testing.T) {
	m, f := neighbourhood()
	panetest.Golden(t, "usual", m.View(78, 15))
	panetest.Golden(t, "small", m.View(58, 7))
	panetest.Golden(t, "large", m.View(130, 24))
	m.setUnits("nautical")
	m.press("r", "down", "down", "z")
	panetest.Golden(t, "radar", m.View(78, 15))
	f.here, m.env.Now = aprs.LatLon{}, now.Add(time.Second)
	m.press("r")
	panetest.Golden(t, "nowhere", m.View(78, 15))
}

func TestOrders(t *testing.T) {
	m, _ := neighbourhood()
	for _, step := range [][2]string{
		{"s", "AID N0WX-13 N0DIG N0AAA-9 N0BBS"},
		{"S", "N0AAA-9 N0DIG N0WX-13 AID N0BBS"}, // what is not known stays last
		{"s", "N0AAA-9 AID N0DIG N0WX-13 N0BBS"},
		{"s", "AID N0AAA-9 N0BBS N0DIG N0WX-13"},
		{"s", "N0WX-13 N0AAA-9 N0DIG N0BBS AID"},
		{"s", "N0AAA-9 N0BBS N0DIG N0WX-13 AID"},
		{"s", "N0DIG N0AAA-9 N0BBS N0WX-13 AID"},
	} {
		m.press(step[0])
		var names []string
		for _, r := range m.rows {
			names = append(names, r.Name)
		}
		if got := strings.Join(names, " "); got != step[1] {
			t.Errorf("by %s: %s", orders[m.order].name, got)
		}
	}
}

func TestKeysOnlyProposeAndTheCursorKeepsItsStation(t *testing.T) {
	m, f := neighbourhood()
	m.press("down")
	f.stations, f.version, m.env.Now = append([]*station.HeardStation{entry("N0NEW", 0, 1, 9, "")}, f.stations...), 2, now.Add(time.Second)
	for _, step := range []struct {
		keys []string
		want string
	}{
		{[]string{"c"}, "connect N0BBS"}, {[]string{"end", "enter"}, "msg N0DIG "}, {[]string{"e"}, "export heard-20260101-120001.csv"},
	} {
		if got := m.press(step.keys...); got != (pane.Proposed{Line: step.want}) {
			t.Errorf("%v gave %v", step.keys, got)
		}
	}
	if said := m.export(`"my list.gpx"`)().(pane.Said); f.exported != "my list.gpx" || !strings.Contains(said.Text, "6 stations") {
		t.Errorf("exported %q, and said %v", f.exported, said)
	}
}

func crowded(n int) (*model, *fake) {
	m, f := neighbourhood()
	random := rand.New(rand.NewPCG(1, 2))
	for i := range n {
		info := fmt.Sprintf("!%02d%02d.00N/%03d%02d.00W>日本語", random.IntN(90), random.IntN(60), random.IntN(180), random.IntN(60))
		f.stations = append(f.stations, entry(fmt.Sprint("A", i), time.Duration(i)*time.Second, i*i, float64(i%30), info))
	}
	return m, f
}

func TestEverySize(t *testing.T) {
	for _, n := range []int{0, 100} {
		m, _ := crowded(n)
		for _, k := range []string{"end", "r", "Z", "z", "pgup", "r"} {
			m.press(k)
			for _, width := range []int{0, 1, 3, 4, 5, 30, 58, 70, 78, 200} {
				for _, height := range []int{0, 1, 2, 3, 5, 6, 9, 15, 40} {
					if lines := m.View(width, height); len(lines) > height {
						t.Fatalf("%d lines at %dx%d", len(lines), width, height)
					}
				}
			}
		}
	}
	empty := &model{env: &pane.Env{}, aprs: &fake{}, config: &fake{}}
	if got := empty.press("down", "s", "r", "z", "c", "enter"); got != nil {
		t.Errorf("an empty list gave %v", got)
	}
}

func BenchmarkTenThousand(b *testing.B) {
	for name, news := range map[string]int{"redraw": 0, "sort and redraw": 1} {
		b.Run(name, func(b *testing.B) {
			m, f := crowded(10_000)
			m.press("s")
			for b.Loop() {
				f.version, m.env.Now = f.version+news, m.env.Now.Add(time.Second)
				m.View(78, 15)
			}
		})
	}
}
