package relay

import (
	"testing"
	"time"

	"markspace/config"
	"markspace/station/control"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/panetest"
)

func TestScreens(t *testing.T) {
	env := pane.NewEnv(&panetest.Station{}, "")
	env.Config = config.Default()
	m := New(env)
	panetest.Golden(t, "off", m.View(58, 7))

	at := time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)
	env.Config.APRS.Digipeater.Enabled, env.Config.APRS.IGate.Enabled = true, true
	env.Status.Relayed = []control.RelayCount{
		{Way: "digipeater", Outcome: "passed", Reason: "its next hop is our callsign", Packets: 12},
		{Way: "uplink", Outcome: "dropped", Reason: "it could not be sent", Packets: 3},
	}
	env.Verdicts = []control.Verdict{
		{At: at, Way: "downlink", From: -1, Packet: "N0FAR>APZ001,TCPIP*:>hi", Outcome: "dropped", Reason: "it is not a message"},
		{At: at, Way: "uplink", From: 1, To: -1, Packet: "N0CAR-9>APZ001,N0OUR:>hello", Outcome: "dropped", Reason: "it could not be sent", Detail: "no server"},
		{At: at, Way: "digipeater", From: 1, To: 2, Packet: "N0CAR-9>APZ001,N0OUR:>hello", Outcome: "passed", Reason: "its next hop is our callsign"},
	}
	m.Update(panetest.Key("down"))
	env.Verdicts = env.Verdicts[2:] // the selection stays as packets come and go
	panetest.Golden(t, "selected", m.View(78, 10))
	m.Update(panetest.Key("c"))
	panetest.Golden(t, "counts", m.View(58, 7))
}
