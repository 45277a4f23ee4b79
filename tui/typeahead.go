package tui

import (
	"regexp"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"
)

// longestHold is how long keys wait for an answer. Only a slow command, such as selftest, takes so long.
const longestHold = 500 * time.Millisecond

// keysWithAlt edit a line by words; and alt+enter, as esc and enter, would be one key that transmits.
var keysWithAlt = key.NewBinding(key.WithKeys("alt+left", "alt+right", "alt+backspace", "alt+b", "alt+f", "alt+enter", "alt+ctrl+j"))

// typeAhead holds keys while the station answers the one before them, because an answer can change
// what a key means: the line after "connect N0BBS" is for the BBS, however fast it is typed.
type typeAhead struct {
	keys    []tea.KeyMsg
	awaited int // the serial of the order, or paneRequest
	until   time.Time
	torn    string // the start of a report from the mouse
}

// paneRequest is awaited after a key that makes a pane propose, ask, refuse or come to the front.
const paneRequest = -1

func (t *typeAhead) release(serial int) {
	if serial == t.awaited {
		t.until = time.Time{}
	}
}

var (
	reportStart  = regexp.MustCompile(`^alt\+\[(<[\d;]{0,16})?$`)
	wholeReports = regexp.MustCompile(`^alt\+\[<[\d;]+[Mm]$`)
)

// isTornReport knows a report from the mouse that has come in two reads, as it does from a spun
// wheel or a slow line. Bubble Tea gives that as keys, and its digits would choose panes.
func (t *typeAhead) isTornReport(k tea.KeyMsg) bool {
	text := t.torn + k.String()
	t.torn = ""
	if reportStart.MatchString(text) {
		t.torn = text
	}
	return t.torn != "" || wholeReports.MatchString(text)
}

// takeKey splits keys that arrived together, as they do from a fast typist or a slow line.
// The keys that stop the transmitter overtake all that are held, and cancel them.
func (r *root) takeKey(k tea.KeyMsg) tea.Cmd {
	t := &r.typeAhead
	if t.isTornReport(k) {
		return nil
	}
	if k.Alt && !key.Matches(k, keysWithAlt) { // Esc and the next key have come in one piece
		k.Alt, t.keys = false, append(t.keys, tea.KeyMsg{Type: tea.KeyEsc})
	}
	switch {
	case key.Matches(k, keyStop, keyQuit):
		*t = typeAhead{}
		return r.press(k)
	case k.Type != tea.KeyRunes || k.Paste:
		t.keys = append(t.keys, k)
	default:
		for _, c := range k.Runes {
			t.keys = append(t.keys, tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{c}, Alt: k.Alt})
		}
	}
	return r.pressHeld()
}

func (r *root) pressHeld() tea.Cmd {
	t := &r.typeAhead
	var cmds []tea.Cmd
	for len(t.keys) > 0 && !r.env.Now.Before(t.until) && r.feed.begun {
		before, k := r.env.LastSerial(), t.keys[0]
		inPane := r.onPane && r.overlay == nil && !key.Matches(k, keyRedraw, keyCopy, keyAlarm)
		t.keys = t.keys[1:]
		cmd := r.press(k)
		cmds = append(cmds, cmd)
		r.closeOverlay()
		r.spoil()
		if r.env.LastSerial() != before {
			t.awaited, t.until = r.env.LastSerial(), r.env.Now.Add(longestHold)
		} else if inPane && cmd != nil {
			t.awaited, t.until = paneRequest, r.env.Now.Add(longestHold)
		}
	}
	return tea.Batch(cmds...)
}
