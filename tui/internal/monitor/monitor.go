// Package monitor is the pane of frames heard and sent, with scrollback, pause, a filter and a
// detail view. Of the screen it imports only pane and theme.
package monitor

import (
	"slices"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/pane"
)

const (
	// The scrollback holds this many frames, or this many bytes of them if that comes first.
	maxEntries = 5000
	maxBytes   = 1 << 20
	pageStep   = 8 // frames
)

var (
	keyMove    = pane.Key("↑/↓", "select", "up", "down", "pgup", "pgdown", "home")
	keyDetail  = pane.Key("enter", "detail")
	keyPause   = pane.Key("space", "pause", " ")
	keyFollow  = pane.Key("esc", "back", "esc", "end")
	keyFilter  = pane.Key("/", "filter")
	keyConnect = pane.Key("c", "connect")
	keyRaw     = pane.Key("r", "raw text")
	keyAudio   = pane.Key("w", "save its audio")
)

type model struct {
	pane.Base
	env *pane.Env

	all    []*entry // oldest first
	shown  []*entry // those that pass the filter
	bytes  int
	filter filter
	typing *pane.Field // the filter, while it is being edited

	selected *entry // nil while the view follows the newest frame
	bottom   *entry // the lowest on the screen while one is selected
	detail   bool
	scroll   int // of the detail view
	raw      bool
}

// New returns the pane.
func New(env *pane.Env) pane.Pane { return &model{env: env} }

func (m *model) Title() string   { return "Monitor" }
func (m *model) Capturing() bool { return m.typing != nil }

func (m *model) Keys() []key.Binding {
	switch {
	case m.typing != nil:
		return []key.Binding{pane.Key("enter", "keep"), pane.Key("esc", "clear"), pane.Key("-word", "hides"), pane.Key("port:2", "one port")}
	case m.selected != nil:
		return []key.Binding{keyFollow, keyDetail, keyConnect, keyAudio, keyMove, keyFilter, keyRaw}
	}
	return []key.Binding{keyMove, keyPause, keyFilter, keyDetail, keyRaw, keyConnect, keyAudio}
}

func (m *model) Commands() []pane.Command {
	return []pane.Command{{
		Usage: control.Usage{Name: "filter", Args: "[WORD|-WORD|port:N]...", Help: "show only matching frames in the monitor"},
		Run:   func(args string) tea.Cmd { m.setFilter(args); return pane.Show(m) },
	}, {
		Usage: control.Usage{Name: "monitor", Aliases: []string{"m"}, Help: "show the monitor's newest frames"},
		Run:   func(string) tea.Cmd { m.follow(); return pane.Show(m) },
	}}
}

func (m *model) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case pane.Tick:
		for _, f := range msg.History {
			m.add(f)
		}
	case station.Frame:
		m.add(msg)
	case tea.KeyMsg:
		if m.typing == nil {
			return m.press(msg)
		}
		m.editFilter(msg)
	}
	return nil
}

func (m *model) add(f station.Frame) {
	e := &entry{f}
	m.all, m.bytes = append(m.all, e), m.bytes+len(f.Raw)
	if m.passes(e) {
		m.shown = append(m.shown, e)
	}
	for len(m.all) > maxEntries || m.bytes > maxBytes {
		oldest := m.all[0]
		m.all[0], m.all, m.bytes = nil, m.all[1:], m.bytes-len(oldest.Raw)
		if len(m.shown) > 0 && m.shown[0] == oldest {
			m.shown[0], m.shown = nil, m.shown[1:]
		}
	}
}

func (m *model) press(k tea.KeyMsg) tea.Cmd {
	switch {
	case key.Matches(k, keyMove):
		m.move(k.Type)
	case key.Matches(k, keyDetail):
		m.detail, m.scroll = m.current() != nil && !m.detail, 0
	case key.Matches(k, keyPause) && m.selected == nil:
		m.current()
	case key.Matches(k, keyFollow) && m.detail:
		m.detail = false
	case key.Matches(k, keyFollow, keyPause):
		m.follow()
	case key.Matches(k, keyFilter):
		m.typing = pane.NewField()
		m.typing.Set(m.filter.text)
	case key.Matches(k, keyRaw):
		m.raw = !m.raw
	case key.Matches(k, keyConnect) && m.current() != nil:
		return m.selected.proposeConnect(m.env)
	case key.Matches(k, keyAudio) && m.current() != nil:
		return m.saveAudio(m.selected.Frame)
	}
	return nil
}

func (m *model) saveAudio(f station.Frame) tea.Cmd {
	clip := m.env.Command("clip")
	clip.Frame = &f
	return m.env.Ask(pane.Order{Request: control.Request{Command: clip}})
}

// current returns the selected frame. If there is none it selects the newest, which pauses.
func (m *model) current() *entry {
	if m.selected == nil && len(m.shown) > 0 {
		m.selected = m.shown[len(m.shown)-1]
		m.bottom = m.selected
	}
	return m.selected
}

func (m *model) follow() { m.selected, m.bottom, m.detail = nil, nil, false }

func (m *model) move(k tea.KeyType) {
	step := map[tea.KeyType]int{tea.KeyUp: -1, tea.KeyDown: 1, tea.KeyPgUp: -pageStep, tea.KeyPgDown: pageStep, tea.KeyHome: -maxEntries}[k]
	if m.detail {
		m.scroll = max(0, m.scroll+step)
		return
	}
	at := len(m.shown)
	if m.selected != nil {
		at = max(0, slices.Index(m.shown, m.selected)) // it may have aged out
	}
	if m.current() == nil || at+step >= len(m.shown) {
		m.follow()
		return
	}
	m.selected = m.shown[max(0, at+step)]
}

func (m *model) editFilter(k tea.KeyMsg) {
	switch k.Type {
	case tea.KeyEnter:
		m.typing = nil
	case tea.KeyEsc:
		m.typing = nil
		m.setFilter("")
	default:
		m.typing.Edit(k)
		m.setFilter(m.typing.Value())
	}
}

func (m *model) setFilter(text string) {
	m.filter = parseFilter(text)
	m.shown = slices.DeleteFunc(slices.Clone(m.all), func(e *entry) bool { return !m.passes(e) })
	m.follow()
}

func (m *model) passes(e *entry) bool { return m.filter.passes(e.Port, e.searchText) }
