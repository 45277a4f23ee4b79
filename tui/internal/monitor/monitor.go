// Package monitor is the pane of frames heard and sent, with scrollback, pause, a filter and a
// detail view. Of the screen it imports only pane, theme and sieve.
package monitor

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/sieve"
)

const pageStep = 8 // frames

var (
	keyMove    = pane.Key("↑/↓", "select", "up", "down", "pgup", "pgdown", "home")
	keyDetail  = pane.Key("enter", "detail")
	keyPause   = pane.Key("space", "pause", " ")
	keyFollow  = pane.Key("esc", "back", "esc", "end")
	keyFilter  = pane.Key("/", "filter")
	keyConnect = pane.Key("c", "connect")
	keyRaw     = pane.Key("r", "raw text")
	keyFull    = pane.Key("v", "long form")
	keyAudio   = pane.Key("w", "save its audio")
)

type model struct {
	pane.Base
	env *pane.Env

	all   []*entry // oldest first
	shown []*entry // those that pass the filter
	bytes int

	filter   sieve.Bar
	siftedAt time.Time
	places   map[ax25.Addr]aprs.LatLon // of the senders, while there is a filter

	selected *entry // nil while the view follows the newest frame
	bottom   *entry // the lowest on the screen while one is selected
	detail   bool
	scroll   int // of the detail view
	raw      bool
	full     bool     // a frame has several lines
	onLine   []*entry // of the list as last drawn
	height   int      // of the pane then
}

// New returns the pane.
func New(env *pane.Env) pane.Pane { return &model{env: env} }

func (m *model) Title() string   { return "Monitor" }
func (m *model) Capturing() bool { return m.filter.Typing() }

func (m *model) Keys() []key.Binding {
	switch {
	case m.filter.Typing():
		return m.filter.Keys()
	case m.selected != nil:
		return []key.Binding{keyFollow, keyDetail, keyConnect, keyAudio, keyMove, keyFilter, keyFull, keyRaw}
	}
	return []key.Binding{keyMove, keyPause, keyFilter, keyDetail, keyFull, keyRaw, keyConnect, keyAudio}
}

func (m *model) Commands() []pane.Command {
	return []pane.Command{{
		Usage: control.Usage{Name: "filter", Args: "[WORD|type:T|since:TIME|within:DISTANCE|port:N]...", Help: "show only matching frames in the monitor; - before a term hides them"},
		Run: func(args string) tea.Cmd {
			m.filter.Set(args, m.env)
			m.refilter()
			return pane.Show(m)
		},
	}, {
		Usage: control.Usage{Name: "monitor", Aliases: []string{"m"}, Help: "show the monitor's newest frames"},
		Run:   func(string) tea.Cmd { m.follow(); return pane.Show(m) },
	}, {
		Usage: control.Usage{Name: "clip", Args: "[FILE]", Help: "save the audio of the monitor's selected frame, or else its newest"},
		Run:   m.saveAudio,
	}}
}

func (m *model) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case pane.Tick:
		for _, f := range msg.History {
			m.add(f)
		}
		if msg.Visible && m.filter.Timed() && m.selected == nil && m.env.Now.Sub(m.siftedAt).Abs() >= time.Second {
			m.sift()
		}
	case station.Frame:
		m.add(msg)
	case tea.KeyMsg:
		if !m.filter.Typing() {
			return m.press(msg)
		}
		changed := m.filter.Press(msg, m.env)
		if changed {
			m.refilter()
		}
	}
	return nil
}

// Point selects the frame under a click, and shows in detail one that was selected already.
func (m *model) Point(mouse pane.Mouse) {
	const framesPerNotch = 3
	switch {
	case mouse.Turn() != 0:
		m.move(framesPerNotch * mouse.Turn())
	case mouse.Action != pane.Click || m.detail || mouse.Y >= len(m.onLine):
	case m.onLine[mouse.Y] == m.selected:
		m.detail, m.scroll = true, 0
	default:
		last := len(m.onLine) - 1
		if len(m.onLine) == m.height { // the lowest line gives way to "paused", so that the rest hold still
			last = max(mouse.Y, last-1)
		}
		m.selected, m.bottom = m.onLine[mouse.Y], m.onLine[last]
	}
}

// Copy returns the selected frame, or else the newest, as other programs write it.
func (m *model) Copy() string {
	switch {
	case m.selected != nil:
		return ax25.TNC2(m.selected.Raw)
	case len(m.shown) > 0:
		return ax25.TNC2(m.shown[len(m.shown)-1].Raw)
	}
	return ""
}

func (m *model) press(k tea.KeyMsg) tea.Cmd {
	switch {
	case key.Matches(k, keyMove):
		m.move(pane.Step(k, pageStep))
	case key.Matches(k, keyDetail):
		m.detail, m.scroll = m.current() != nil && !m.detail, 0
	case key.Matches(k, keyPause) && m.selected == nil:
		m.current()
	case key.Matches(k, keyFollow) && m.detail:
		m.detail = false
	case k.Type == tea.KeyEsc && m.selected == nil:
		m.filter.Set("", m.env)
		m.refilter()
	case key.Matches(k, keyFollow, keyPause):
		m.follow()
	case key.Matches(k, keyFilter):
		m.detail = false
		m.filter.Open()
	case key.Matches(k, keyFull):
		m.full = !m.full
	case key.Matches(k, keyRaw):
		m.raw = !m.raw
	case key.Matches(k, keyConnect) && m.current() != nil:
		return m.selected.proposeConnect(m.env)
	case key.Matches(k, keyAudio):
		return m.saveAudio("")
	}
	return nil
}

func (m *model) saveAudio(file string) tea.Cmd {
	if m.current() == nil {
		return pane.Fail(errors.New("the monitor shows no frame"))
	}
	clip := m.env.Command(strings.TrimSpace("clip " + file))
	clip.Frame = new(m.selected.Frame)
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

func (m *model) move(step int) {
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
