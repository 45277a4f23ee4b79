package console

import (
	"net"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/tui/internal/pane"
)

var errClosedHere = net.ErrClosed

type called struct{}

func (c *Console) linkCommands() []pane.Command { return nil }
func (c *Console) nextCall() tea.Msg            { return nil }
func (c *Console) answer(called) tea.Cmd        { return nil }
