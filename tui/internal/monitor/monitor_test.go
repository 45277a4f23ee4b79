package monitor

import (
	"slices"
	"strconv"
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
)

var noon = time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)

func newMonitor() *model {
	env := &pane.Env{Now: noon, Port: 1}
	env.Status.Here, env.Config.Call = aprs.LatLon{Lat: 37.5, Lon: -122}, ax25.Addr{Call: "N0OUR"}
	return &model{env: env}
}

// hear gives the monitor frames, two seconds apart. Those from N0OUR with no hop used are sent.
func (m *model) hear(t *testing.T, lines ...string) {
	for _, line := range lines {
		f, err := ax25.ParseTNC2(line)
		if err != nil {
			t.Fatal(err)
		}
		m.env.Now = m.env.Now.Add(2 * time.Second)
		frame := station.Frame{At: m.env.Now, Port: 1, Signal: &modem.Signal{LevelDB: -17, SNRdB: 21}}
		if f.Source.Call == "N0OUR" && f.Path.Used() == 0 {
			frame.Origin, frame.Signal = station.Sent, nil
		}
		frame.Raw, _ = f.Encode()
		m.Update(frame)
	}
}

func busyMonitor(t *testing.T) *model {
	m := newMonitor()
	m.hear(t,
		"N0AAA-9>APZ001,WIDE1-1,WIDE2-1:!3736.63N/12204.27W>045/026on the way",
		"N0AAA-9>APZ001,N0DIG*,WIDE2-1:!3736.63N/12204.27W>045/026on the way",
		"N0WX>APZ001,N0DIG*:!3830.00N/12210.00W_220/004g005t077h50b10132",
		"N0AAA-9>APZ001,N0DIG,N0TWO,WIDE2*:!3736.63N/12204.27W>045/026on the way<0x0d>",
		"N0SOS-9>421P0P:`c2<0x1c>l <0x1c>[/\"4W}help",
		"N0AAA-9>APZ001::N0OUR    :where are you?{1",
		"N0OUR>APZ001,WIDE1-1:>here",
		"N0OUR>APZ001,N0DIG*:>here")
	return m
}

func TestForms(t *testing.T) {
	m := busyMonitor(t)
	lines := slices.Concat(m.View(58, 6), m.View(78, 6), m.View(130, 6))
	m.Update(panetest.Key("v"))
	panetest.Golden(t, "forms", append(lines, m.View(78, 16)...))
}

func TestOnlyADigipeatersCopyIsFolded(t *testing.T) {
	const direct, repeated = "N0AAA>CQ,N0DIG:hi", "N0AAA>CQ,N0DIG*:hi"
	for want, lines := range map[string][]string{
		"1":                     {direct, repeated},
		"11":                    {direct, repeated, direct, repeated},
		"00":                    {repeated, repeated},
		"000":                   {direct, "N0AAA>CQ,N0DIG*:ho", "N0BBB>CQ,N0DIG*:hi"},
		"0000":                  {repeated, direct, direct, direct},
		strings.Repeat("0", 17): slices.Concat([]string{direct}, slices.Repeat([]string{"N0BBB>CQ:x"}, 15), []string{repeated}), // too late
	} {
		m, copies := newMonitor(), ""
		m.hear(t, lines...)
		for _, e := range m.all {
			copies += strconv.Itoa(len(e.copies))
		}
		if copies != want {
			t.Errorf("%q have copies %s, want %s", lines, copies, want)
		}
	}
}

func TestASearchFindsWhatTheScreenShows(t *testing.T) {
	for text, want := range map[string]string{
		"EMERGENCY": "N0SOS", "weather": "N0WX", "25.0°C": "N0WX", "car km/h": "N0AAA", "3736.63n": "N0AAA", "n0two": "N0AAA", "sent": "N0OUR",
		"type:message": "N0AAA", "within:50km": "N0AAA N0AAA", "since:3s": "N0OUR", "-type:position": "N0AAA N0OUR", "t/w": "N0WX",
	} {
		m := busyMonitor(t)
		m.Commands()[0].Run(text)
		var senders []string
		for _, e := range m.shown {
			senders = append(senders, m.read(e).frame.Source.Call)
		}
		if got := strings.Join(senders, " "); got != want {
			t.Errorf("%q finds %q", text, got)
		}
	}
}

func TestAFilterFollowsTimeAndCopies(t *testing.T) {
	m := newMonitor()
	m.Commands()[0].Run("since:1m n0two")
	m.hear(t, "N0AAA>CQ,WIDE1-1:hi", "N0AAA>CQ,N0TWO*:hi")
	atFirst := len(m.shown)
	m.env.Now = m.env.Now.Add(time.Minute)
	m.Update(pane.Tick{Visible: true, Update: &control.Update{}})
	if atFirst != 1 || len(m.shown) != 0 {
		t.Errorf("it shows %d, and then %d", atFirst, len(m.shown))
	}
}

func TestConnectGoesBackTheWayThatTheFrameCame(t *testing.T) {
	for _, c := range []struct {
		line   string
		port   int
		origin station.Origin
		want   string
	}{
		{"N0AAA>CQ,N0DIG:hi", 1, station.FromRadio, "connect N0AAA"},
		{"N0AAA>CQ,N0FAR,WIDE1,N0NEAR*,WIDE2-1:hi", 1, station.FromRadio, "connect N0AAA via N0NEAR,N0FAR"},
		{"N0AAA>CQ,RELAY*:hi", 2, station.FromRadio, "connect N0AAA port 2"},
		{"N0OUR>N0BBS:hi", 1, station.Sent, "connect N0BBS"},
	} {
		f, err := ax25.ParseTNC2(c.line)
		if err != nil {
			t.Fatal(err)
		}
		raw, _ := f.Encode()
		e := entry{Frame: station.Frame{Raw: raw, Port: c.port, Origin: c.origin}}
		if got := e.proposeConnect(&pane.Env{Port: 1})(); got != (pane.Proposed{Line: c.want}) {
			t.Errorf("%s gives %v", c.line, got)
		}
	}
}

func TestTheScrollbackIsBounded(t *testing.T) {
	for size, want := range map[int]int{20: maxEntries, ax25.MaxFrameLen: maxBytes / ax25.MaxFrameLen} {
		m := newMonitor()
		for range maxEntries + 10 {
			m.add(station.Frame{Raw: make([]byte, size)})
		}
		if len(m.all) != want || len(m.shown) != want {
			t.Errorf("of frames of %d bytes it keeps %d and shows %d, want %d", size, len(m.all), len(m.shown), want)
		}
	}
}
