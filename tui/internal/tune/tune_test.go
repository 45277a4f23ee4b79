package tune

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"markspace/config"
	"markspace/station"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/panetest"
)

// desk stands in for the screen's root, over the demo station in simulated time.
type desk struct {
	*testing.T
	*model
	st       *station.Station
	events   *station.Subscription
	said     string
	question *pane.Question
}

func startDemo(t *testing.T) *desk {
	st, err := station.StartDemo(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { st.Close() })
	return &desk{T: t, st: st, events: st.Subscribe(), model: newModel(&pane.Env{Station: st, Status: st.Status(), Port: 1, Now: time.Now()})}
}

func (d *desk) run(cmd tea.Cmd) {
	for _, msg := range panetest.Messages(cmd) {
		switch msg := msg.(type) {
		case pane.Said:
			d.said += msg.Text + "\n"
		case pane.Question:
			d.question = &msg
		default:
			d.run(d.Update(msg))
		}
	}
}

func (d *desk) press(keys ...string) {
	for _, k := range keys {
		d.run(d.Update(panetest.Key(k)))
	}
}

func (d *desk) enter(line string) {
	name, args, _ := strings.Cut(line, " ")
	for _, c := range d.Commands() {
		if c.Name == name {
			d.run(c.Run(args))
		}
	}
}

func (d *desk) screen() string { return ansi.Strip(strings.Join(d.View(78, 16), "\n")) }

// until lets simulated time pass until the pane shows a text.
func (d *desk) until(text string) {
	d.Helper()
	for deadline := time.Now().Add(30 * time.Second); !strings.Contains(d.screen(), text); {
		if time.Sleep(scopeEvery); time.Now().After(deadline) {
			d.Fatalf("no %q in\n%s\n%s", text, d.screen(), d.said)
		}
		d.radio.Now, d.radio.Status = time.Now(), d.st.Status()
		for range len(d.events.Events()) {
			if e := <-d.events.Events(); e.Frame != nil {
				d.run(d.Update(*e.Frame))
			}
		}
		d.run(d.Update(pane.Tick{Visible: true}))
	}
}

func (d *desk) hasSaid(text string) {
	d.Helper()
	if !strings.Contains(d.said, text) {
		d.Errorf("no %q in\n%s", text, d.said)
	}
}

func TestOneKeySetsTheGainFromPackets(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := startDemo(t)
		d.press("g")
		d.hasSaid("none has been heard")
		if err := d.radio.Radio().Adjust(func(p *config.Port) { p.GainDB = -40 }); err != nil {
			t.Fatal(err)
		}
		d.until("too-quiet")
		d.press("g")
		d.until("(-15 after the gain)")
	})
}

func TestAStrayKeyNeverTransmits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := startDemo(t)
		d.press("t")
		for range d.transmit.menu.items {
			d.press("enter", "y", " ", "down")
		}
		synctest.Wait()
		if port := d.st.Status().Ports[0]; port.Queued > 0 || port.Transmitting || port.Sending != "" || port.Sent > 0 {
			t.Errorf("%+v", port)
		}
		d.hasSaid("0% lost")
	})
}

func TestTheLevelChangesWhileAToneIsOnTheAir(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := startDemo(t)
		d.press("t", "down", "enter")
		d.run(d.question.Yes)
		d.until("ON AIR  mark")
		d.press("[", "[", "[", "]")
		d.until("-8 dBFS    ON AIR")
		d.press("esc")
		stopped := time.Now()
		if d.until("not sending"); time.Since(stopped) > time.Second {
			t.Errorf("the tone went on for %v", time.Since(stopped))
		}
	})
}

func TestRewindSaveAndRecord(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, dir := startDemo(t), t.TempDir()
		d.until("▲")
		d.enter("record " + filepath.Join(dir, "live.wav"))
		d.until("REC")
		d.until("level -")
		d.enter("record off")
		d.enter(`rewind "` + filepath.Join(dir, "past.wav") + `"`)
		d.enter("redecode 2")
		d.until("in afsk1200.")
		synctest.Wait()
		for _, name := range []string{"live.wav", "past.wav"} {
			file, err := os.Open(filepath.Join(dir, name))
			if err != nil {
				t.Fatal(err)
			}
			report, err := station.CheckRecording(file, station.DecodeOptions{})
			if file.Close(); err != nil || report.Packets == 0 {
				t.Errorf("%s: %+v, %v", name, report, err)
			}
		}
	})
}

func TestCommandsRefuseMistakes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := startDemo(t)
		for line, want := range map[string]string{
			"tone": "one of alternating, mark", "tone mark 0": "from 1 to 600 seconds", "tone mark 5 3000": "only for bessel",
			"tone bessel 5 NaN": "give a deviation", "selftest radio": "modem or cable", "redecode 121": "from 1 to 120 seconds",
		} {
			d.enter(line)
			d.hasSaid(want)
		}
		if port := d.st.Status().Ports[0]; port.Queued > 0 || port.Sending != "" {
			t.Errorf("%+v", port)
		}
	})
}
