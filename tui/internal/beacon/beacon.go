// Package beacon is the Beacon pane.
package beacon

import (
	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/tui/internal/pane"
)

type model struct {
	pane.Base
	env *pane.Env
}

// New returns the pane.
func New(env *pane.Env) pane.Pane { return &model{env: env} }

func (m *model) Title() string          { return "Beacon" }
func (m *model) Update(tea.Msg) tea.Cmd { return nil }
func (m *model) View(_, _ int) []string { return nil }
func (m *model) Keys() []key.Binding    { return nil }
