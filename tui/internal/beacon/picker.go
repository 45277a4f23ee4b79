package beacon

import (
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25/aprs"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

const pickerColumn = 26

var (
	keyPick   = pane.Key("enter", "choose")
	keyClose  = pane.Key("esc", "close")
	keyBrowse = pane.Key("arrows", "move", "up", "down", "left", "right")
)

// picker chooses a symbol from a grid, which typing narrows.
type picker struct {
	search  *pane.Field
	matches []aprs.Symbol
	cursor  int
	columns int
}

func newPicker(current aprs.Symbol) *picker {
	p := &picker{search: pane.NewField(), columns: 1}
	p.filter()
	p.cursor = max(0, slices.Index(p.matches, current))
	return p
}

// filter lists by name, with an exact match first: "car" before "police car", and any two
// characters that are a symbol before the names that merely hold them.
func (p *picker) filter() {
	typed := strings.TrimSpace(p.search.Value())
	name := func(s aprs.Symbol) string { return strings.ToLower(s.Name()) }
	var exact aprs.Symbol
	found := typed != "" && exact.UnmarshalText([]byte(typed)) == nil
	p.matches = slices.DeleteFunc(aprs.Symbols(), func(s aprs.Symbol) bool {
		return s == exact || !strings.Contains(name(s), strings.ToLower(typed))
	})
	slices.SortFunc(p.matches, func(a, b aprs.Symbol) int { return strings.Compare(name(a), name(b)) })
	if p.cursor = 0; found {
		p.matches = slices.Insert(p.matches, 0, exact)
	}
}

func (p *picker) choice() (_ aprs.Symbol, found bool) {
	if len(p.matches) == 0 {
		return aprs.Symbol{}, false
	}
	return p.matches[p.cursor], true
}

func (p *picker) press(k tea.KeyMsg) {
	if step, moves := map[string]int{"left": -1, "right": 1, "up": -p.columns, "down": p.columns}[k.String()]; moves {
		p.cursor = max(0, min(p.cursor+step, len(p.matches)-1))
		return
	}
	p.search.Edit(k)
	p.filter()
}

func (p *picker) view(width, height int) []string {
	const prompt = " Find a symbol: "
	lines := []string{theme.Strong(prompt) + p.search.View(max(1, width-len(prompt)))}
	if len(p.matches) == 0 {
		return append(lines, theme.Dim("  No symbol has such a name."))
	}
	p.columns = max(1, width/pickerColumn)
	from, to := theme.Window((len(p.matches)+p.columns-1)/p.columns, p.cursor/p.columns, height-1)
	for row := from; row < to; row++ {
		var line string
		for i := row * p.columns; i < min((row+1)*p.columns, len(p.matches)); i++ {
			line += theme.Fit(theme.Choice(theme.Dim(p.matches[i].String())+" "+p.matches[i].Name(), i == p.cursor), pickerColumn)
		}
		lines = append(lines, line)
	}
	return lines
}
