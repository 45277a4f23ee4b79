package monitor

import (
	"testing"

	"markspace/ax25"
	"markspace/station"
	"markspace/tui/internal/pane"
)

func TestFilter(t *testing.T) {
	const frame = "N0AAA-9>APRS,WIDE1-1:on the Way"
	for text, want := range map[string]bool{
		"": true, "n0aaa WAY": true, "n0aaa home": false, "-wide1": false, "-": true, "-home way": true,
		"port:2": true, "port:1": false, "port:1 port:2 way": true, "port:two": false,
	} {
		if got := parseFilter(text).passes(2, func() string { return frame }); got != want {
			t.Errorf("%q passes the frame: %v", text, got)
		}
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
		e := entry{station.Frame{Raw: raw, Port: c.port, Origin: c.origin}}
		if got := e.proposeConnect(&pane.Env{Port: 1})(); got != (pane.Proposed{Line: c.want}) {
			t.Errorf("%s gives %v", c.line, got)
		}
	}
}

func TestTheScrollbackIsBounded(t *testing.T) {
	for size, want := range map[int]int{20: maxEntries, ax25.MaxFrameLen: maxBytes / ax25.MaxFrameLen} {
		var m model
		for range maxEntries + 10 {
			m.add(station.Frame{Raw: make([]byte, size)})
		}
		if len(m.all) != want || len(m.shown) != want {
			t.Errorf("of frames of %d bytes it keeps %d and shows %d, want %d", size, len(m.all), len(m.shown), want)
		}
	}
}
