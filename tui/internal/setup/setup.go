// Package setup asks for the callsign, the sound card, PTT and the position, and tries each on the
// real hardware. At the first start it is a Bubble Tea model of its own, run before the station;
// Again is the same questions on a station that is running.
// Of the screen it imports only pane, theme, meters and terminal.
package setup

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/config"
	"markspace/station"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/terminal"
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
	askInterface
	askInput
	askFrequency
	askOutput
	askPTT
	askPosition
	done
)

const (
	meterEvery = 80 * time.Millisecond
	listenOnly = "none"
	typeIn     = "other…"
	localSDR   = "rtl_tcp:127.0.0.1:1234"
	undecided  = -1
)

// wizard is the set-up screen.
type wizard struct {
	bench   bench  // at the first start
	running *Again // or else this
	cfg     config.Config
	port    config.Port
	outcome Outcome

	step       step
	devices    station.Devices
	devicesErr error
	candidates []candidate // at askInterface, one for each choice but the last
	model      string      // the interface that was chosen
	choices    []station.Device
	cursor     int         // or undecided
	field      *pane.Field // nil while a list has the keyboard
	problem    string
	confirming bool // the PTT test waits for a y
	tested     bool // and has been made

	trial         trial
	stuck         error
	status        station.PortStatus
	width, height int
}

// Run asks the questions on the terminal, and returns cfg with the answers if set-up was Finished.
func Run(ctx context.Context, cfg config.Config) (config.Config, Outcome, error) {
	w := newWizard(cfg, realBench{ctx})
	if err := errors.Join(terminal.Run(ctx, w), w.close()); err != nil {
		return cfg, Left, err
	}
	cfg, outcome := w.result()
	return cfg, outcome, nil
}

func newWizard(cfg config.Config, bench bench) *wizard {
	w := &wizard{bench: bench, cfg: cfg, port: config.DefaultPort()}
	w.enter(askCall)
	return w
}

// result returns the settings, which are whole only if set-up was Finished.
func (w *wizard) result() (config.Config, Outcome) {
	cfg := w.cfg.Clone()
	cfg.Ports = []config.Port{w.port}
	return cfg, w.outcome
}

// close stops the trial station, which drops PTT, and returns any failure to do that.
func (w *wizard) close() error {
	w.endTrial()
	return w.stuck
}

func (w *wizard) endTrial() {
	if w.trial != nil {
		if err := w.trial.Close(); !w.passed(err) {
			w.stuck = err
		}
	}
	w.trial, w.status, w.tested = nil, station.PortStatus{}, false
}

type tick struct{}

// Init starts the meter's clock.
func (w *wizard) Init() tea.Cmd {
	return tea.Tick(meterEvery, func(time.Time) tea.Msg { return tick{} })
}

// Update takes a key, a new size or a tick.
func (w *wizard) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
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

func (w *wizard) press(k tea.KeyMsg) {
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
	case k.Type == tea.KeyEsc && w.field != nil && w.step != askCall && w.step != askFrequency && w.step != askPosition:
		w.field = nil
	case k.Type == tea.KeyEsc:
		w.enter(w.neighbour(-1))
	case w.field == nil:
		w.pressInList(k.String())
	case k.Type == tea.KeyEnter:
		w.takeTyped(strings.TrimSpace(w.field.Value()))
	default:
		w.field.Edit(k)
	}
}

func (w *wizard) pressInList(key string) {
	name := w.pointedAt()
	switch key {
	case "up":
		w.point((max(0, w.cursor) + len(w.choices) - 1) % len(w.choices))
	case "down":
		w.point((w.cursor + 1) % len(w.choices))
	case "r":
		w.lookAgain()
	case "d":
		if w.step == askInput && w.running == nil {
			w.outcome = WantsDemo
		}
	case "t":
		w.confirming = w.step == askPTT && name != typeIn
		if w.running != nil && w.step == askInput && name != typeIn && !isSDR(name) && w.passed(w.choose(name)) {
			w.running.apply(func() {})
		}
	case "enter":
		w.takeChoice(name)
	}
}

// lookAgain lists the devices afresh, and offers a known interface that has just been plugged in.
func (w *wizard) lookAgain() {
	knewNone := len(candidates(w.devices)) == 0
	w.endTrial()
	w.listDevices()
	if w.step == askInput && knewNone && len(candidates(w.devices)) > 0 {
		w.step = askInterface
	}
	w.enter(w.step)
}

// listDevices is for the first start. A running station's are listed apart from the screen.
func (w *wizard) listDevices() {
	if w.running == nil {
		w.devices, w.devicesErr = w.bench.Devices()
	}
}

// pointedAt returns the name under the cursor, or "".
func (w *wizard) pointedAt() string {
	if w.field != nil || w.cursor == undecided {
		return ""
	}
	return w.choices[w.cursor].Name
}

func (w *wizard) takeChoice(name string) {
	switch {
	case name == "" && w.step == askInterface:
		w.problem = "Choose with ↑/↓. Several interfaces look alike from here."
	case w.step == askInterface:
		w.takeInterface()
	case name == "":
		w.problem = "No output has a name like the input's. Choose one with ↑/↓, or none to only listen."
	case name == typeIn:
		w.field = pane.NewField()
	case w.passed(w.choose(name)):
		w.advance()
	}
}

// takeTyped accepts the callsign or the position, or adds a device that the list lacks.
func (w *wizard) takeTyped(text string) {
	switch {
	case w.step == askCall:
		if w.passed(w.cfg.Call.UnmarshalText([]byte(text))) {
			w.listDevices()
			w.advance()
		}
	case w.step == askPosition:
		if text == w.positionText() || w.passed(w.cfg.APRS.Position.UnmarshalText([]byte(text))) {
			w.advance()
		}
	case w.step == askFrequency:
		w.takeFrequency(text)
	case text == "":
		w.field = nil
	case w.passed(w.choose(text)):
		w.field, w.choices = nil, append([]station.Device{{Name: text}}, w.choices...)
		w.point(0)
	}
}

// takeFrequency goes on only if the server answers. On a running station, applying it shows that.
func (w *wizard) takeFrequency(text string) {
	number := strings.TrimSpace(strings.TrimSuffix(strings.ToLower(text), "mhz"))
	megahertz, err := strconv.ParseFloat(strings.Replace(number, ",", ".", 1), 64)
	if err != nil || megahertz <= 0 {
		w.problem = "Give the frequency in MHz, such as 144.39."
		return
	}
	w.port.FrequencyMHz, w.port.Output, w.port.PTT = megahertz, "", config.PTT{}
	if w.running != nil || w.try(w.port) {
		w.advance()
	}
}

func isSDR(input string) bool {
	network, _ := config.ParseInput(input) // the station refuses a wrong address
	return network.RTLTCP != ""
}

func (w *wizard) choose(name string) error {
	switch {
	case w.step == askInput:
		if w.port.Input = name; !isSDR(name) && w.port.IQ == "" {
			w.port.FrequencyMHz = 0
		}
	case w.step == askOutput && name == listenOnly:
		w.port.Output, w.port.PTT = "", config.PTT{}
	case w.step == askOutput:
		w.port.Output = name
	default:
		return w.port.PTT.UnmarshalText([]byte(name))
	}
	return nil
}

// neighbour returns the next step in a direction that is needed.
func (w *wizard) neighbour(direction int) step {
	s := step(max(0, int(w.step)+direction))
	for !w.needs(s) {
		s = step(int(s) + direction)
	}
	return s
}

func (w *wizard) needs(s step) bool {
	sdr := isSDR(w.port.Input)
	listens := sdr || w.cfg.Call.IsZero()
	switch s {
	case askInterface:
		return len(candidates(w.devices)) > 0
	case askFrequency:
		return sdr
	case askOutput:
		return !listens
	case askPTT:
		return !listens && w.port.Output != ""
	}
	return true
}

func (w *wizard) advance() {
	if (w.step == askInterface || w.step == askInput) && w.cfg.Call.IsZero() {
		w.port.Output, w.port.PTT = "", config.PTT{}
	}
	switch next := w.neighbour(+1); {
	case next == askFrequency: // without which the input cannot be applied
		w.enter(next)
	case w.running != nil:
		w.running.advanceTo(next)
	case next == done:
		w.outcome = Finished
	default:
		w.enter(next)
	}
}

func (w *wizard) enter(s step) {
	w.endTrial()
	w.step, w.field = s, nil
	switch s {
	case askCall:
		w.field = pane.NewField()
		w.field.Set(w.cfg.Call.String())
	case askFrequency:
		w.field = pane.NewField()
		if w.port.FrequencyMHz != 0 {
			w.field.Set(fmt.Sprint(w.port.FrequencyMHz))
		}
	case askPosition:
		w.field = pane.NewField()
		w.field.Set(w.positionText())
	default:
		w.listDevices()
		var likely int
		w.choices, likely = w.listChoices()
		w.point(likely)
	}
}

func (w *wizard) positionText() string {
	if w.cfg.APRS.Position.IsZero() {
		return ""
	}
	return w.cfg.APRS.Position.String()
}

// point moves the cursor. At the first start, the meter of the inputs follows it.
func (w *wizard) point(i int) {
	w.endTrial()
	w.cursor = i
	if name := w.pointedAt(); w.step == askInput && name != typeIn && !isSDR(name) && w.running == nil {
		listener := config.DefaultPort()
		listener.Input = name
		w.try(listener)
	}
}

func (w *wizard) try(port config.Port) bool {
	cfg := config.Default()
	cfg.Call, cfg.Ports = w.cfg.Call, []config.Port{port}
	var err error
	w.trial, err = w.bench.Start(cfg)
	return w.passed(err)
}

func (w *wizard) testPTT() {
	if !w.passed(w.choose(w.choices[w.cursor].Name)) {
		return
	}
	if w.running != nil {
		w.running.testPTT()
	} else if w.trial != nil || w.try(w.port) {
		w.tested = w.passed(w.trial.PlayTone(station.Tone{Kind: station.ToneAlternating, Length: testTone}))
	}
}

// passed reports whether err is nil, and otherwise shows it.
func (w *wizard) passed(err error) bool {
	if err != nil {
		w.problem = err.Error()
	}
	return err == nil
}

var errNoCards = errors.New("no sound card was found")
