package pane

import (
	"cmp"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/station/control"
)

// Env is what all panes share: the picture of the station, and the way to ask things of it.
// The root keeps it up to date. Use it only on the screen's goroutine, so that requests keep their order.
type Env struct {
	control.Snapshot
	Port int // the port in use, from 1
	Now  time.Time
	// Selected is the station that Heard and the map both have selected. Either may change it.
	Selected control.HeardKey

	client  control.Client
	folder  string
	asked   int
	running map[int]string // the names of the commands not yet answered, by Answered.Serial
}

// NewEnv returns an empty picture. Relative file names start in folder.
func NewEnv(client control.Client, folder string) *Env {
	return &Env{Port: 1, Now: time.Now(), client: client, folder: folder, running: map[int]string{}}
}

// PortStatus returns the gauges of the port in use, which are zero if the station has no port.
func (e *Env) PortStatus() control.Port {
	if e.Port < 1 || e.Port > len(e.Status.Ports) {
		return control.Port{}
	}
	return e.Status.Ports[e.Port-1]
}

// Called returns a station's tactical name, or else its callsign.
func (e *Env) Called(call string) string { return cmp.Or(e.Net.NameOf(call), call) }

// Manner is what the screen does with the answer to a request.
type Manner uint8

// The manners.
const (
	Spoken Manner = iota // it is printed
	Quiet                // only a refusal is printed
	Typed                // it is printed, and what it is about comes to the front
	Hidden               // it is left to Then
)

// Order is a request, and what to do with its answer.
type Order struct {
	control.Request
	Manner Manner
	Then   func(control.Answer) tea.Cmd // may be nil
}

// Name returns the first word of the order's command, or "".
func (o Order) Name() string {
	if o.Command == nil {
		return ""
	}
	name, _, _ := strings.Cut(o.Command.Line, " ")
	return name
}

// Answered is an order with its answer. Every pane gets it, once the snapshot shows its effect.
type Answered struct {
	Order
	control.Answer
	Serial int
}

// Brings reports that the operator has typed a command about a topic, and should now see it.
func (a Answered) Brings(topic control.Topic) bool { return a.Manner == Typed && a.Topic == topic }

// Command returns a line as a command about the port in use.
func (e *Env) Command(line string) *control.Command {
	return &control.Command{Line: line, Port: e.PortStatus().Number, Folder: e.folder}
}

// Ask sends an order at once, and returns the wait for its answer.
func (e *Env) Ask(o Order) tea.Cmd {
	e.asked++
	serial, answer := e.asked, e.client.Ask(o.Request)
	e.running[serial] = o.Name()
	return func() tea.Msg { return Answered{o, <-answer, serial} }
}

// Do runs one of the station's commands, by its full name, and prints the answer.
func (e *Env) Do(line string) tea.Cmd {
	return e.Ask(Order{Request: control.Request{Command: e.Command(line)}})
}

// DoQuietly is Do for a command whose effect is plain to see.
func (e *Env) DoQuietly(line string) tea.Cmd {
	return e.Ask(Order{Request: control.Request{Command: e.Command(line)}, Manner: Quiet})
}

// Running reports that this screen waits for the answer to a command of that name.
func (e *Env) Running(name string) bool {
	for _, running := range e.running {
		if running == name {
			return true
		}
	}
	return false
}

// LastSerial returns the Serial of the latest order. It is for the root.
func (e *Env) LastSerial() int { return e.asked }

// Settle notes that an order is no longer running. It is for the root.
func (e *Env) Settle(a Answered) { delete(e.running, a.Serial) }
