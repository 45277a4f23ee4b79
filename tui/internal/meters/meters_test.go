package meters

import (
	"testing"

	"markspace/station"
	"markspace/tui/internal/panetest"
)

func TestGauges(t *testing.T) {
	quiet := station.PortStatus{Rate: 48000, LevelDB: -100, PeakDB: -100}
	packet := station.PortStatus{Rate: 48000, LevelDB: -18, PeakDB: -7, GainDB: 12, Occupancy: 0.14}
	packet.Busy = true
	loud := station.PortStatus{Rate: 48000, LevelDB: -13, PeakDB: -12, GainDB: -12, Occupancy: 1, Clipping: true}
	loud.Transmitting = true
	good := Verdict(station.Advice{Findings: []station.Finding{{Code: station.FindingOK}}})
	var lines []string
	for _, width := range []int{100, 80, 60, 40, 20} {
		lines = append(lines, Gauges(quiet, "", width), Gauges(packet, good, width), Gauges(loud, good, width))
	}
	down := station.PortStatus{Fault: "cannot unkey\x1b[2J"}
	down.Number = 2
	lines = append(lines, Gauges(station.PortStatus{Input: "/dev/rfcomm0"}, "", 80), Banner(station.Status{Ports: []station.PortStatus{packet, down}}))
	panetest.Golden(t, "gauges", lines)
}
