package console

import (
	"strings"

	"markspace/tui/internal/theme"
)

// ScrollBy moves the view up by notches of the wheel.
func (c *Console) ScrollBy(notches int) {
	const linesPerNotch = 3
	c.scroll = max(0, c.scroll+notches*linesPerNotch)
}

// ClickTab shows the tab whose label is at a column of Tabs(width). The prompt is then cmd:, so
// that what is typed after a stray click does not go on the air.
func (c *Console) ClickTab(width, column int) {
	labels := strings.Split(theme.Unstyled(c.Tabs(width)), "─")
	for i, label := range labels {
		column -= theme.Width(label) + 1
		switch index := len(c.tabs) - len(labels) + i; { // only labels on the left are ever left out
		case column >= 0:
			continue
		case index < 0:
			c.switchPrompt(toCommand)
			c.showLog()
		case !c.inFront(c.tabs[index]):
			c.showTab(c.tabs[index])
		}
		return
	}
}
