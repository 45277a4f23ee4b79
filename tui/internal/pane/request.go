package pane

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/station"
)

// What a pane or a command may ask of the root.
type (
	// Said is lines for the console. They are escaped there.
	Said struct {
		Text     string
		Severity station.Severity
	}
	// Proposed is text to put on the command line, for the operator to finish and enter.
	Proposed struct{ Line string }
	// Question is asked in place of the prompt. Yes runs only if the operator then presses y.
	Question struct {
		Text string
		Yes  func() tea.Cmd
		// Other, if set, is a third answer.
		Other    func() tea.Cmd
		OtherKey key.Binding
	}
	// Shown brings a pane to the front.
	Shown struct{ Pane Pane }
	// Rung sounds the terminal's bell.
	Rung struct{}
	// Later runs on the screen's goroutine, once the snapshot is newer than this message.
	Later func() tea.Cmd
)

// Send returns a command that only delivers msg.
func Send(msg tea.Msg) tea.Cmd { return func() tea.Msg { return msg } }

// Say prints on the console.
func Say(text string) tea.Cmd { return Send(Said{Text: text}) }

// Fail prints an error on the console.
func Fail(err error) tea.Cmd { return Send(Said{Text: err.Error(), Severity: station.Warning}) }

// Propose puts a line on the command line and gives it the keyboard.
func Propose(line string) tea.Cmd { return Send(Proposed{line}) }

// Confirm asks before it runs a command. A key that transmits or ends a link goes through this or
// Propose, so a stray one never does.
func (e *Env) Confirm(question, line string) tea.Cmd {
	return Send(Question{Text: question, Yes: func() tea.Cmd { return e.Do(line) }})
}

// Show brings a pane to the front.
func Show(p Pane) tea.Cmd { return Send(Shown{p}) }

// Ring sounds the bell.
func Ring() tea.Cmd { return Send(Rung{}) }

// ProposeConnect writes the command that calls a station on a port, back through the digipeaters
// that it was heard by, which are given in the order that its frame passed them.
func (e *Env) ProposeConnect(call string, heardVia []ax25.Addr, port int) tea.Cmd {
	line := "connect " + call
	var via []string
	for _, hop := range slices.Backward(heardVia) {
		if hop.Regular() && !aprs.IsAlias(hop) {
			via = append(via, hop.String())
		}
	}
	if len(via) > 0 {
		line += " via " + strings.Join(via, ",")
	}
	if port > 0 && port != e.Port { // one seen on APRS-IS may be in reach too
		line += fmt.Sprintf(" port %d", port)
	}
	return Propose(line)
}

// SetLine writes the command that gives a setting a value, which may be empty.
func SetLine(key, value string) string {
	return "set " + key + " " + cmp.Or(strings.TrimSpace(value), `""`)
}
