// Package setup is the first start: it asks for the callsign, the sound card and PTT, and tries
// each on the real hardware. It is a Bubble Tea model of its own, run before the station.
package setup

import (
	"errors"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/config"
	"markspace/station"
	"markspace/tui/internal/pane"
)

// Outcome is how set-up ended.
type Outcome uint8

// The outcomes.
const (
	Left Outcome = iota
	Finished
	WantsDemo
)

type step uint8

const (
	askCall step = iota
	askInput
	askOutput
	askPTT
	done
)

const (
	meterEvery = 80 * time.Millisecond
	listenOnly = "none"
	typeIn     = "other…"
)

// Wizard is the set-up screen.
type Wizard struct {
	bench   Bench
	cfg     config.Config
	port    config.Port
	outcome Outcome

	step       step
	devices    station.Devices
	devicesErr error
	choices    []station.Device
	cursor     int
	field      *pane.Field // nil while a list has the keyboard
	problem    string
	confirming bool // the PTT test waits for a y

	trial         Trial
	stuck         error
	status        station.PortStatus
	width, height int
}

// New returns a wizard that adds a port to cfg.
func New(cfg config.Config, bench Bench) *Wizard {
	w := &Wizard{bench: bench, cfg: cfg, port: config.DefaultPort()}
	w.enter(askCall)
	return w
}

// Result returns the settings, which are whole only if set-up was Finished.
func (w *Wizard) Result() (config.Config, Outcome) {
	cfg := w.cfg.Clone()
	cfg.Ports = []config.Port{w.port}
	return cfg, w.outcome
}

// Close stops the trial station, which drops PTT, and returns any failure to do that.
func (w *Wizard) Close() error {
	w.endTrial()
	return w.stuck
}

func (w *Wizard) endTrial() {
	if w.trial != nil {
		if err := w.trial.Close(); !w.fail(err) {
			w.stuck = err
		}
	}
	w.trial, w.status = nil, station.PortStatus{}
}

type tick struct{}

// Init starts the meter's clock.
func (w *Wizard) Init() tea.Cmd {
	return tea.Tick(meterEvery, func(time.Time) tea.Msg { return tick{} })
}

// Update takes a key, a new size or a tick.
func (w *Wizard) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		w.width, w.height = msg.Width, msg.Height
	case tick:
		if w.trial != nil {
			w.status = w.trial.Status().Ports[0]
		}
		return w, w.Init()
	case tea.KeyMsg:
		if msg.Type != tea.KeyCtrlC {
			w.press(msg)
		}
		if msg.Type == tea.KeyCtrlC || w.outcome != Left {
			return w, tea.Quit
		}
	}
	return w, nil
}

func (w *Wizard) press(k tea.KeyMsg) {
	confirming := w.confirming
	w.confirming, w.problem = false, ""
	switch {
	case k.Type == tea.KeyCtrlX:
		if w.trial != nil {
			w.trial.StopTransmitting()
		}
	case confirming:
		if strings.EqualFold(k.String(), "y") {
			w.testPTT()
		}
	case k.Type == tea.KeyEsc && w.field != nil && w.step != askCall:
		w.field = nil
	case k.Type == tea.KeyEsc:
		w.enter(max(askInput, w.step) - 1)
	case w.field == nil:
		w.pressInList(k.String())
	case k.Type == tea.KeyEnter:
		w.takeTyped(strings.TrimSpace(w.field.Value()))
	default:
		w.field.Edit(k)
	}
}

func (w *Wizard) pressInList(key string) {
	switch key {
	case "up":
		w.point((w.cursor + len(w.choices) - 1) % len(w.choices))
	case "down":
		w.point((w.cursor + 1) % len(w.choices))
	case "r":
		w.enter(w.step)
	case "d":
		if w.step == askInput {
			w.outcome = WantsDemo
		}
	case "t":
		w.confirming = w.step == askPTT && w.choices[w.cursor].Name != typeIn
	case "enter":
		if name := w.choices[w.cursor].Name; name == typeIn {
			w.field = pane.NewField()
		} else if w.fail(w.choose(name)) {
			w.advance()
		}
	}
}

// takeTyped accepts the callsign, or adds a device that the list lacks.
func (w *Wizard) takeTyped(text string) {
	switch {
	case w.step == askCall:
		if w.fail(w.cfg.Call.UnmarshalText([]byte(text))) {
			w.advance()
		}
	case text == "":
		w.field = nil
	case w.fail(w.choose(text)):
		w.field, w.choices = nil, append([]station.Device{{Name: text}}, w.choices...)
		w.point(0)
	}
}

func (w *Wizard) choose(name string) error {
	switch {
	case w.step == askInput:
		w.port.Input = name
	case w.step == askOutput && name == listenOnly:
		w.port.Output, w.port.PTT = "", config.PTT{}
	case w.step == askOutput:
		w.port.Output = name
	default:
		return w.port.PTT.UnmarshalText([]byte(name))
	}
	return nil
}

func (w *Wizard) advance() {
	next := w.step + 1
	if next == askOutput && w.cfg.Call.IsZero() {
		w.port.Output, next = "", done
	}
	if next == askPTT && w.port.Output == "" {
		next = done
	}
	if next == done {
		w.endTrial()
		w.outcome = Finished
		return
	}
	w.enter(next)
}

func (w *Wizard) enter(s step) {
	w.endTrial()
	w.step, w.field = s, nil
	if s == askCall {
		w.field = pane.NewField()
		w.field.Set(w.cfg.Call.String())
		return
	}
	w.devices, w.devicesErr = w.bench.Devices()
	var likely int
	w.choices, likely = w.listChoices()
	w.point(likely)
}

// point moves the cursor. On the list of inputs, the meter follows it.
func (w *Wizard) point(i int) {
	w.endTrial()
	w.cursor = i
	if name := w.choices[i].Name; w.step == askInput && name != typeIn {
		listener := config.DefaultPort()
		listener.Input = name
		w.try(listener)
	}
}

func (w *Wizard) try(port config.Port) bool {
	cfg := config.Default()
	cfg.Call, cfg.Ports = w.cfg.Call, []config.Port{port}
	var err error
	w.trial, err = w.bench.Start(cfg)
	return w.fail(err)
}

func (w *Wizard) testPTT() {
	if !w.fail(w.choose(w.choices[w.cursor].Name)) {
		return
	}
	if w.trial != nil || w.try(w.port) {
		w.fail(w.trial.PlayTone(1, station.Tone{Kind: station.ToneAlternating, Length: testTone}))
	}
}

// fail shows an error, and reports whether there was none.
func (w *Wizard) fail(err error) (ok bool) {
	if err != nil {
		w.problem = err.Error()
	}
	return err == nil
}

var errNoCards = errors.New("no sound card was found")
