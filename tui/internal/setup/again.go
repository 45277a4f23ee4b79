package setup

import (
	"fmt"
	"slices"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/config"
	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/pane"
)

// Again is the set-up of one port of a running station. It opens no device: each answer goes to the
// station as a command, and the meter and the PTT test are the station's own. Finishing saves.
type Again struct {
	*wizard
	env     *pane.Env
	list    func() (station.Devices, error)
	number  int // of the port
	waiting bool
	closed  bool
	next    tea.Cmd // what the key that is being handled has started
}

// NewAgain starts the set-up of the port in use, or of a first one. list names the computer's devices.
func NewAgain(env *pane.Env, list func() (station.Devices, error)) (*Again, tea.Cmd) {
	a := &Again{env: env, number: env.Port, list: list}
	a.wizard = &wizard{cfg: env.Config.Clone(), port: a.portInForce(), running: a}
	a.enter(askCall)
	return a, a.listDevices()
}

func (a *Again) portInForce() config.Port {
	if a.number > len(a.env.Config.Ports) {
		return config.DefaultPort()
	}
	return a.env.Config.Ports[a.number-1]
}

// listDevices works apart from the screen, which a hung sound server must not hold up.
func (a *Again) listDevices() tea.Cmd {
	return func() tea.Msg {
		devices, err := a.list()
		return pane.Later(func() tea.Cmd {
			a.devices, a.devicesErr = devices, err
			if a.field == nil {
				a.enter(a.step)
			}
			return nil
		})
	}
}

// Title names the port.
func (a *Again) Title() string { return fmt.Sprintf("Set-up of port %d", a.number) }

// Closed reports that the set-up is over.
func (a *Again) Closed() bool { return a.closed }

// Refresh suits the meter.
func (*Again) Refresh() time.Duration { return meterEvery }

// Keys lists the step's keys.
func (a *Again) Keys() []key.Binding { return a.keyHelp() }

// View draws the step.
func (a *Again) View(width, height int) []string {
	a.status = station.PortStatus{}
	for _, p := range a.env.Status.Ports {
		if a.step == askInput && a.hears(p, a.pointedAt()) || a.step == askPTT && p.Number == a.number {
			a.status = p.Status
		}
	}
	return a.body(width, height, []string{" " + a.progress()})
}

func (a *Again) hears(p control.Port, input string) bool {
	return input != "" && (p.Input == input || p.Number == a.number && a.portInForce().Input == input)
}

// Press takes a key. Esc at the first step leaves.
func (a *Again) Press(k tea.KeyMsg) tea.Cmd {
	a.next = nil
	switch {
	case k.Type == tea.KeyEsc && (a.step == askCall || a.waiting):
		a.closed = true
	case a.waiting:
	case k.String() == "r" && a.field == nil && !a.confirming:
		return a.listDevices()
	default:
		a.press(k)
	}
	return a.next
}

// changes returns the commands that bring the station into line with the answers so far.
func (a *Again) changes() (lines []string) {
	if a.cfg.Call != a.env.Config.Call {
		lines = append(lines, pane.SetLine("call", a.cfg.Call.String()))
	}
	now, wanted := a.portInForce(), a.port
	if wanted.Input != now.Input || wanted.Output != now.Output || wanted.PTT != now.PTT || wanted.FrequencyMHz != now.FrequencyMHz {
		channel := ""
		if wanted.FrequencyMHz != now.FrequencyMHz {
			channel = fmt.Sprintf(", frequency_mhz = %g", wanted.FrequencyMHz)
		}
		lines = append(lines, fmt.Sprintf(`set port.%d { input = %q, output = %q, ptt = %q, tnc = ""%s }`, a.number, wanted.Input, wanted.Output, wanted.PTT, channel))
	}
	if position := a.cfg.APRS.Position; position != a.env.Config.APRS.Position {
		text, _ := position.MarshalText() // it has just been parsed
		lines = append(lines, pane.SetLine("aprs.position", string(text)))
	}
	return lines
}

// apply makes the answers so far take effect, runs any more commands, and then calls accepted.
func (a *Again) apply(accepted func(), more ...string) {
	a.next = a.send(slices.Concat(a.changes(), more), accepted)
}

// send stops at the first command that is refused, and takes back the answer that caused it.
func (a *Again) send(lines []string, accepted func()) tea.Cmd {
	a.waiting = len(lines) > 0
	if !a.waiting {
		accepted()
		return nil
	}
	order := pane.Order{Request: control.Request{Command: a.env.Command(lines[0])}, Manner: pane.Hidden}
	order.Command.Port = min(a.number, len(a.env.Status.Ports))
	if lines[0] == "save" {
		order.Manner = pane.Spoken
	}
	order.Then = func(answer control.Answer) tea.Cmd {
		if answer.Error != "" {
			a.waiting, a.problem = false, answer.Error
			a.cfg, a.port = a.env.Config.Clone(), a.portInForce()
		}
		if answer.Error != "" || a.closed {
			return nil
		}
		return a.send(lines[1:], accepted)
	}
	return a.env.Ask(order)
}

func (a *Again) advanceTo(next step) {
	if next == done {
		a.apply(func() { a.closed = true }, "save")
		return
	}
	a.apply(func() { a.enter(next) })
}

func (a *Again) testPTT() {
	a.apply(func() { a.tested = true }, fmt.Sprintf("tone %s %.0f", station.ToneAlternating, testTone.Seconds()))
}
