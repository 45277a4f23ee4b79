package meters

import (
	"strings"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/panetest"
)

func TestGauges(t *testing.T) {
	quiet := station.PortStatus{Rate: 48000, LevelDB: -100, PeakDB: -100}
	packet := station.PortStatus{Rate: 48000, LevelDB: -18, PeakDB: -7, GainDB: 12, Occupancy: 0.14}
	packet.Busy = true
	loud := station.PortStatus{Rate: 48000, LevelDB: -13, PeakDB: -12, GainDB: -12, Occupancy: 1, Clipping: true}
	loud.Transmitting = true
	good := []station.Finding{{Code: station.FindingOK}}
	var lines []string
	for _, width := range []int{100, 80, 60, 40, 20} {
		lines = append(lines, Gauges(control.Port{Status: quiet}, width),
			Gauges(control.Port{Status: packet, Findings: good}, width), Gauges(control.Port{Status: loud, Findings: good}, width))
	}
	down := station.PortStatus{Fault: "cannot unkey\x1b[2J"}
	down.Number = 2
	tnc := station.PortStatus{Number: 1, Input: "/dev/rfcomm0"}
	lines = append(lines, Gauges(control.Port{Status: tnc}, 80), Banner(control.Status{Ports: []control.Port{{Status: packet}, {Status: down}}}))
	panetest.Golden(t, "gauges", lines)
}

func TestTheHeaderKeepsWhatMattersLongest(t *testing.T) {
	env := &pane.Env{Port: 1}
	env.Status = control.Status{Call: ax25.Addr{Call: "N0CALL", SSID: 7}, KISSClients: 1, Unread: 1, Ports: []control.Port{
		{Status: station.PortStatus{Number: 1, Mode: "afsk1200", Modes: "afsk1200,g3ruh9600"}, FrequencyHz: 144.39e6},
		{Status: station.PortStatus{Number: 2, Mode: "afsk300"}},
	}}
	var lines []string
	for _, gps := range []control.GPSState{control.Fix3D, control.NoFix} {
		env.Status.GPS, env.Status.Beacon = gps, &control.NextBeacon{Wait: 258 * time.Second, Held: gps == control.NoFix}
		for _, width := range []int{120, 100, 80, 60} {
			lines = append(lines, Header(env, false, width))
		}
	}
	panetest.Golden(t, "header", lines)
}

func TestTheHeaderShowsTheFrequency(t *testing.T) {
	for hz, want := range map[float64]string{0: "[1 afsk1200]", 144.39e6: "[1 144.390 afsk1200]", 14_105_250: "[1 14.10525 afsk1200]"} {
		env := &pane.Env{Port: 1}
		env.Status.Ports = []control.Port{{Status: station.PortStatus{Number: 1, Mode: "afsk1200"}, FrequencyHz: hz}}
		if got := Header(env, false, 60); !strings.Contains(got, want) {
			t.Errorf("%v Hz gives %q", hz, got)
		}
	}
}
