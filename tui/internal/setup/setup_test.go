package setup

import (
	"errors"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/config"
	"markspace/station"
	"markspace/tui/internal/panetest"
)

// fakeBench is a laptop with a radio on its USB card.
type fakeBench struct {
	devices station.Devices
	err     error
	running *config.Config
	keyed   bool
}

func laptop() *fakeBench {
	return &fakeBench{devices: station.Devices{
		Inputs:      []station.Device{{Name: "Built-in Microphone", Description: "the system's default"}, {Name: "USB PnP Sound Device Mono"}},
		Outputs:     []station.Device{{Name: "Built-in Speakers"}, {Name: "USB PnP Sound Device Stereo"}},
		SerialPorts: []station.Device{{Name: "/dev/ttyUSB0", Description: "CP2102"}},
	}}
}

func (b *fakeBench) Devices() (station.Devices, error) { return b.devices, b.err }

func (b *fakeBench) Start(cfg config.Config) (trial, error) {
	if b.running != nil {
		return nil, errors.New("the card is busy")
	}
	b.running = &cfg
	return b, cfg.Validate()
}

func (b *fakeBench) Status() station.Status {
	p := station.PortStatus{Rate: 48000, LevelDB: -70, PeakDB: -65}
	if p.Transmitting = b.keyed; strings.Contains(b.running.Ports[0].Input, "USB") {
		p.LevelDB, p.PeakDB = -20, -9
	}
	return station.Status{Ports: []station.PortStatus{p}}
}

func (b *fakeBench) PlayTone(station.Tone) error { b.keyed = true; return nil }
func (b *fakeBench) StopTransmitting()           { b.keyed = false }
func (b *fakeBench) Close() error                { b.running, b.keyed = nil, false; return nil }

func start(bench bench) *wizard {
	w := newWizard(config.Default(), bench)
	w.Update(tea.WindowSizeMsg{Width: 80, Height: 24})
	return w
}

func (w *wizard) keys(names ...string) []string {
	for _, name := range names {
		w.Update(panetest.Key(name))
	}
	w.Update(tick{})
	return strings.Split(w.View(), "\n")
}

func TestAFirstStart(t *testing.T) {
	bench := laptop()
	w := start(bench)
	panetest.Golden(t, "call", w.keys("n0our-77", "enter"))
	panetest.Golden(t, "input", w.keys("backspace", "enter", "up", "enter", "down"))
	panetest.Golden(t, "output", w.keys("enter"))
	w.keys("enter", "down", "t", "n", "y")
	if bench.keyed {
		t.Fatal("the radio was keyed without a yes")
	}
	panetest.Golden(t, "ptt", w.keys("t", "y"))
	w.keys("ctrl+x")
	if bench.keyed {
		t.Fatal("ctrl+x did not stop the test")
	}
	panetest.Golden(t, "position", w.keys("enter", "49,05", "enter"))
	w.keys("ctrl+u", "FN31pr", "enter")
	cfg, outcome := w.result()
	p := cfg.Ports[0]
	if got, want := cfg.Call.String()+"|"+p.Input+"|"+p.Output+"|"+p.PTT.String()+"|"+cfg.APRS.Position.Grid(),
		"N0OUR-7|USB PnP Sound Device Mono|USB PnP Sound Device Stereo|serial:/dev/ttyUSB0:rts|FN31pr"; got != want || outcome != Finished || bench.running != nil {
		t.Errorf("got %s, outcome %v; want %s", got, outcome, want)
	}
}

func TestNoCallsignMeansNoOutput(t *testing.T) {
	w := start(laptop())
	w.keys("enter", "up", "enter", "up", "enter", "plughw:CARD=Device", "enter", "enter", "enter")
	if cfg, outcome := w.result(); outcome != Finished || !cfg.Call.IsZero() || cfg.Ports[0].Input != "plughw:CARD=Device" || cfg.Ports[0].Output != "" {
		t.Errorf("got %+v, outcome %v", cfg.Ports[0], outcome)
	}
}

func TestNoSoundCardOffersTheDemo(t *testing.T) {
	w := start(&fakeBench{})
	panetest.Golden(t, "no-cards", w.keys("enter"))
	for height := range 8 {
		w.Update(tea.WindowSizeMsg{Width: 3 * height, Height: height})
		if lines := w.keys(); height > 0 && len(lines) != height {
			t.Errorf("%d lines in a height of %d", len(lines), height)
		}
	}
	w.keys("d")
	if w.outcome != WantsDemo {
		t.Errorf("outcome %v", w.outcome)
	}
}

func TestAnOutputWithAnotherNameIsAskedFor(t *testing.T) {
	bench := laptop()
	bench.devices.Inputs = []station.Device{{Name: "Line-In"}}
	w := start(bench)
	if screen := strings.Join(w.keys("n0our", "enter", "enter", "enter"), "\n"); w.step != askOutput || !strings.Contains(screen, "Choose one") {
		t.Fatalf("enter alone gives\n%s", screen)
	}
	w.keys("down", "down", "enter")
	if w.port.Output != "USB PnP Sound Device Stereo" {
		t.Errorf("the output is %q", w.port.Output)
	}
}

func TestADongleNeedsOnlyAFrequency(t *testing.T) {
	bench := &fakeBench{}
	w := start(bench)
	w.keys("n0our", "enter")
	if w.pointedAt() != localSDR || bench.running != nil {
		t.Fatalf("the cursor is on %q, and %+v runs before it is chosen", w.pointedAt(), bench.running)
	}
	panetest.Golden(t, "frequency", w.keys("enter", "2m", "enter"))
	w.keys("ctrl+u", "144,800 MHz", "enter", "enter")
	if cfg, outcome := w.result(); outcome != Finished || cfg.Validate() != nil || cfg.Ports[0].Input != localSDR || cfg.Ports[0].FrequencyMHz != 144.8 {
		t.Errorf("got %+v, outcome %v", cfg.Ports[0], outcome)
	}
}
