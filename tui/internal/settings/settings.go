// Package settings is the Settings pane: every key of the configuration, with its value, its
// meaning and where the value came from. Of the screen it imports only pane and theme.
package settings

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/station/control"
	"markspace/tui/internal/pane"
)

var (
	keyMove   = pane.Key("↑/↓", "select", "up", "down", "pgup", "pgdown", "home", "end")
	keyEdit   = pane.Key("enter", "change")
	keySearch = pane.Key("/", "search")
	keyAll    = pane.Key("esc", "show all")
	keyAdd    = pane.Key("a", "add port")
	keyRemove = pane.Key("x", "remove port")
)

type model struct {
	pane.Base
	env *pane.Env

	selected  string // a key, so that the cursor stays with it when the list changes
	search    *pane.Field
	searching bool
	editor    *pane.Field // the selected key's new value, while it is being typed
	before    string      // what the editor began with
	page      int         // rows that showed last
}

// New returns the pane.
func New(env *pane.Env) pane.Pane { return &model{env: env, search: pane.NewField()} }

func (m *model) Title() string   { return "Settings" }
func (m *model) Capturing() bool { return m.searching || m.editor != nil }

func (m *model) Want(look *control.Look, drawing bool) { look.Settings = look.Settings || drawing }

func (m *model) Keys() []key.Binding {
	switch {
	case m.editor != nil:
		return []key.Binding{pane.Key("enter", "set it"), pane.Key("esc", "leave it"), pane.Key("ctrl+u", "clear")}
	case m.searching:
		return []key.Binding{pane.Key("enter", "keep"), pane.Key("esc", "clear"), keyMove}
	case m.search.Value() != "":
		return []key.Binding{keyEdit, keyAll, keySearch, keyMove, keyAdd, keyRemove}
	}
	return []key.Binding{keyEdit, keySearch, keyAdd, keyRemove, keyMove}
}

// list returns the settings that have every word of the search, and the index of the selected one.
func (m *model) list() (shown []control.Setting, cursor int) {
	words := strings.Fields(strings.ToLower(m.search.Value()))
	for _, s := range m.env.Settings {
		text := strings.ToLower(strings.Join([]string{s.Key, s.Value, s.Meaning, sourceName(s.Source)}, " "))
		if !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) }) {
			shown = append(shown, s)
		}
	}
	return shown, max(0, slices.IndexFunc(shown, func(s control.Setting) bool { return s.Key == m.selected }))
}

func (m *model) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case pane.Answered:
		if msg.Brings(control.TopicSettings) {
			m.editor, m.selected = nil, cmp.Or(msg.Subject, m.selected)
			m.search.Set("")
			return pane.Show(m)
		}
	case tea.KeyMsg:
		if m.editor != nil {
			return m.edit(msg)
		}
		return m.press(msg)
	}
	return nil
}

func (m *model) press(k tea.KeyMsg) tea.Cmd {
	shown, cursor := m.list()
	switch {
	case key.Matches(k, keyMove) && len(shown) > 0:
		m.selected = shown[max(0, min(cursor+pane.Step(k, m.page), len(shown)-1))].Key
	case key.Matches(k, keyAll):
		m.searching = false
		m.search.Set("")
	case m.searching && k.Type == tea.KeyEnter:
		m.searching = false
	case m.searching:
		m.search.Edit(k)
		m.selected = ""
	case key.Matches(k, keySearch):
		m.searching = true
	case key.Matches(k, keyAdd):
		return tea.Batch(pane.Say("Name the new port's sound card; or, for a hardware TNC, change input to tnc."),
			pane.Propose(fmt.Sprintf("set port.%d.input ", len(m.env.Status.Ports)+1)))
	case len(shown) == 0:
	case key.Matches(k, keyEdit):
		m.selected, m.editor = shown[cursor].Key, pane.NewField()
		m.before = editable(shown[cursor].Value)
		m.editor.Set(m.before)
	case key.Matches(k, keyRemove):
		return m.removePort(shown[cursor].Key)
	}
	return nil
}

// editable quotes a value that would otherwise not come back as it is: one with a line end, with space
// at an end, or in quotes of its own.
func editable(value string) string {
	if strings.ContainsAny(value, "\r\n\t") || strings.Trim(value, ` "'`) != value {
		return strconv.Quote(value)
	}
	return value
}

// edit keeps a refused value in the editor, so that it can be mended. It sets nothing that is
// unchanged, since a path that is left out and one that is empty look alike.
func (m *model) edit(k tea.KeyMsg) tea.Cmd {
	editor := m.editor
	switch {
	case k.Type == tea.KeyEsc, k.Type == tea.KeyEnter && editor.Value() == m.before:
		m.editor = nil
	case k.Type == tea.KeyEnter:
		request := control.Request{Command: m.env.Command(pane.SetLine(m.selected, editor.Value()))}
		m.editor = nil
		return m.env.Ask(pane.Order{Request: request, Then: func(a control.Answer) tea.Cmd {
			if a.Error != "" && m.editor == nil && strings.HasPrefix(request.Command.Line, "set "+m.selected+" ") {
				m.editor = editor
			}
			return nil
		}})
	default:
		editor.Edit(k)
	}
	return nil
}

func (m *model) removePort(selected string) tea.Cmd {
	digits, _, _ := strings.Cut(strings.TrimPrefix(selected, "port."), ".")
	number, err := strconv.Atoi(digits)
	if err != nil {
		return pane.Fail(errors.New("to remove a port, first select one of its keys, such as port.1.input"))
	}
	return m.env.Confirm(fmt.Sprintf("Remove port %d?", number), fmt.Sprintf("set port.%d none", number))
}
