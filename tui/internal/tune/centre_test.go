package tune

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"markspace/modem"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/panetest"
)

// onHF is the pane of a bpsk300 port that has heard three stations, and the station behind it.
func onHF(centre modem.Centre) (*model, *panetest.Station) {
	client, was := &panetest.Station{}, blank().inUse.Env
	env := pane.NewEnv(client, "")
	env.Snapshot, env.Now = was.Snapshot, was.Now
	env.Status.Ports[0].Mode, env.Config.Ports[0].Centre = "bpsk300", centre
	m, random := newModel(env), rand.New(rand.NewPCG(1, 1))
	for range 12 {
		m.receive.look(sines(random, [2]float64{640, 0.1}, [2]float64{1910, 0.05}, [2]float64{2790, 0.08}))
	}
	for i, hz := range []float64{640, 2790, 1912.4} {
		f := heardFrame(env.Now, "N0HF"+string(rune('A'+i))+">CQ:hi", modem.Signal{LevelDB: -20, SNRdB: 15, CentreHz: hz, OffsetHz: hz - 1500})
		f.Mode = "bpsk300"
		m.Update(f)
	}
	return m, client
}

func TestTheWaterfallNamesEachSignal(t *testing.T) {
	m, _ := onHF(modem.CentreAll)
	panetest.Golden(t, "all", m.View(78, 16))
	m.inUse.Now = m.inUse.Now.Add(placeShown + time.Second)
	if line := m.receive.places(76); strings.Contains(line, "▼") {
		t.Errorf("long after, %q", line)
	}
}

func TestOffsetsFollowTheCentre(t *testing.T) {
	m, _ := onHF(modem.CentreAll)
	m.inUse.Config.Ports[0].Centre = 1900
	m.followPort()
	if view := strings.Join(m.View(78, 16), "\n"); !strings.Contains(view, "+12 Hz") || strings.Contains(view, "Hz high") {
		t.Error(view)
	}
}

func TestKeysMoveTheCentre(t *testing.T) {
	for _, c := range []struct {
		from       modem.Centre
		keys, want string
	}{
		{0, "] ] [", "1550 1600 1550"}, // faster than the snapshots
		{320, "[ [", "300 300"},
		{900, "a a", "all 900"},
		{modem.CentreAll, "c ]", "1912 1962"},
	} {
		m, client := onHF(c.from)
		var want []string
		for i, key := range strings.Fields(c.keys) {
			panetest.Messages(m.Update(panetest.Key(key)))
			want = append(want, `set port.1.centre "`+strings.Fields(c.want)[i]+`"`)
		}
		if !slices.Equal(client.Lines, want) {
			t.Errorf("from %v, %s: got %q, want %q", c.from, c.keys, client.Lines, want)
		}
	}
	if cmd := blank().Update(panetest.Key("]")); cmd != nil {
		t.Error("an FM mode has a centre key")
	}
}
