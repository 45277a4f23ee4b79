package heard

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/modem"
	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/panetest"
	"markspace/tui/internal/theme"
)

var now = time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)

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

func neighbourhood() *model {
	env := &pane.Env{Now: now, Port: 1}
	env.Status.Here, env.HeardVersion = aprs.LatLon{Lat: 37.5, Lon: -122}, 1
	env.Heard = []*station.HeardStation{
		entry("N0AAA-9", 4*time.Second, 12, 21, "!3736.63N/12153.27W>045/026on the way"),
		entry("N0BBS", 70*time.Second, 3, 14, ""),
		entry("N0WX-13", 9*time.Minute, 140, 0, "!3730.00N/12210.00W_220/004g005t077h50b10132"),
		entry("N0DIG", 2*time.Hour, 7, 30, "!3722.00N/12200.00W#\x1b[2J"),
		entry("AID", 50*time.Hour, 1, 0, "!3729.00N/12157.00W+"),
	}
	env.Heard[0].Device, env.Heard[4].Owner = "Kenwood TM-D710", "N0DIG"
	m := &model{env: env}
	m.hear()
	return m
}

func (m *model) hear(news ...*station.HeardStation) {
	m.env.Heard = append(news, m.env.Heard...)
	m.env.HeardVersion++
	m.Update(pane.Tick{Visible: true, Update: &control.Update{}})
}

func (m *model) keys(names ...string) (last any) {
	for _, name := range names {
		m.View(78, 15)
		for _, msg := range panetest.Messages(m.Update(panetest.Key(name))) {
			last = msg
		}
	}
	return last
}

func TestScreens(t *testing.T) {
	m := neighbourhood()
	panetest.Golden(t, "usual", m.View(78, 15))
	panetest.Golden(t, "small", m.View(58, 7))
	panetest.Golden(t, "large", m.View(130, 24))
	if err := m.env.Config.APRS.Units.UnmarshalText([]byte("nautical")); err != nil {
		t.Fatal(err)
	}
	m.hear()
	m.keys("/", "within:9", "down")
	panetest.Golden(t, "filter", m.View(78, 15))
	m.env.Status.Here, m.env.Now = aprs.LatLon{}, now.Add(time.Second)
	m.hear()
	m.keys("esc")
	panetest.Golden(t, "nowhere", m.View(78, 15))
}

func TestOrders(t *testing.T) {
	m := neighbourhood()
	for _, step := range [][2]string{
		{"s", "AID N0WX-13 N0DIG N0AAA-9 N0BBS"},
		{"S", "N0AAA-9 N0DIG N0WX-13 AID N0BBS"}, // what is not known stays last
		{"s", "N0AAA-9 AID N0DIG N0WX-13 N0BBS"},
		{"s", "AID N0AAA-9 N0BBS N0DIG N0WX-13"},
		{"s", "N0WX-13 N0AAA-9 N0DIG N0BBS AID"},
		{"s", "N0AAA-9 N0BBS N0DIG N0WX-13 AID"},
		{"s", "N0DIG N0AAA-9 N0BBS N0WX-13 AID"},
	} {
		m.keys(step[0])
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
	m := neighbourhood()
	m.keys("down")
	m.env.Now = now.Add(time.Second)
	m.hear(entry("N0NEW", 0, 1, 9, ""))
	for _, step := range []struct {
		keys []string
		want string
	}{
		{[]string{"c"}, "connect N0BBS"}, {[]string{"end", "enter"}, "msg N0DIG "}, {[]string{"e"}, "export heard-20260101-120001.csv"},
	} {
		if got := m.keys(step.keys...); got != (pane.Proposed{Line: step.want}) {
			t.Errorf("%v gave %v", step.keys, got)
		}
	}
}

func TestAnUntouchedCursorKeepsItsStationAndTheNewestStayInView(t *testing.T) {
	m := neighbourhood()
	for i := range 40 {
		m.hear(entry(fmt.Sprint("N1NEW", i), 0, 1, 9, ""))
	}
	screen := theme.Unstyled(strings.Join(m.View(78, 15), "\n"))
	if got := m.keys("enter"); got != (pane.Proposed{Line: "msg N0AAA-9 "}) || !strings.Contains(screen, "▸ N0AAA-9") || !strings.Contains(screen, "N1NEW39") {
		t.Errorf("enter gives %v on\n%s", got, screen)
	}
	m.Update(pane.Tick{})
	m.hear()
	if got := m.keys("enter"); got != (pane.Proposed{Line: "msg N1NEW39 "}) {
		t.Errorf("opened afresh, enter gives %v", got)
	}
}

func TestSearch(t *testing.T) {
	for text, want := range map[string]string{
		"kenwood": "N0AAA-9", "weather": "N0WX-13", "type:object": "AID", "since:5m": "N0AAA-9 N0BBS", "-since:1h within:5km": "AID", "direct -car": "N0BBS N0DIG",
	} {
		m := neighbourhood()
		m.keys("/", text, "enter")
		var names []string
		for _, r := range m.rows {
			names = append(names, r.Name)
		}
		if got := strings.Join(names, " "); got != want || m.env.Selected.Name != names[0] {
			t.Errorf("%q finds %q, and selects %v", text, got, m.env.Selected)
		}
		if m.keys("esc"); len(m.rows) != 5 || m.selected().Name != names[0] {
			t.Errorf("after %q, esc leaves %d rows, on %s", text, len(m.rows), m.selected().Name)
		}
	}
}

func TestTheMouseAndTheSharedSelection(t *testing.T) {
	m := neighbourhood()
	m.View(78, 15)
	m.hear(entry("N0NEW", 0, 1, 9, "")) // a click is on what was drawn
	m.Point(pane.Mouse{X: 5, Y: 3})
	if m.env.Selected.Name != "N0WX-13" || m.Copy() != "N0WX-13 37.50000, -122.16667" {
		t.Errorf("a click selects %v, which is copied as %q", m.env.Selected, m.Copy())
	}
	m.Point(pane.Mouse{X: 5})
	if m.rows[0].Name != "AID" {
		t.Errorf("sorted by a click, the first is %s", m.rows[0].Name)
	}
	m.env.Selected = control.HeardKey{Name: "N0BBS"}
	if m.hear(); m.Copy() != "N0BBS" {
		t.Errorf("the cursor is on %s", m.Copy())
	}
}

func crowded(n int) *model {
	m := neighbourhood()
	random := rand.New(rand.NewPCG(1, 2))
	for i := range n {
		info := fmt.Sprintf("!%02d%02d.00N/%03d%02d.00W>日本語", random.IntN(90), random.IntN(60), random.IntN(180), random.IntN(60))
		m.env.Heard = append(m.env.Heard, entry(fmt.Sprint("A", i), time.Duration(i)*time.Second, i*i, float64(i%30), info))
	}
	m.hear()
	return m
}

func TestEverySize(t *testing.T) {
	for _, n := range []int{0, 100} {
		m := crowded(n)
		for _, k := range []string{"end", "pgup", "/", "type:", "nothing", "esc"} {
			m.keys(k)
			for _, width := range []int{0, 1, 3, 4, 5, 30, 58, 70, 78, 200} {
				for _, height := range []int{0, 1, 2, 3, 5, 6, 9, 15, 40} {
					if lines := m.View(width, height); len(lines) > height {
						t.Fatalf("%d lines at %dx%d", len(lines), width, height)
					}
				}
			}
		}
	}
	empty := &model{env: &pane.Env{}}
	if got := empty.keys("down", "s", "r", "z", "c", "enter"); got != nil {
		t.Errorf("an empty list gave %v", got)
	}
}

func BenchmarkTenThousand(b *testing.B) {
	for name, news := range map[string]int{"redraw": 0, "sort and redraw": 1} {
		b.Run(name, func(b *testing.B) {
			m := crowded(10_000)
			m.keys("s")
			for b.Loop() {
				m.env.HeardVersion += news
				m.follow(pane.Tick{Visible: true})
				m.View(78, 15)
			}
		})
	}
}
