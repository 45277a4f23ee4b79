package tune

import (
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/modem"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

const (
	nameWidth   = 12
	trendTopDB  = 30
	fewestTrend = 8 // frames worth a column of their own
)

var (
	keyUp     = pane.Key("↑/↓", "choose", "up", "k")
	keyDown   = pane.Key("↓", "choose", "down", "j")
	keyChoose = pane.Key("enter", "do it")
)

// moved returns where a key takes a cursor in a list of n rows.
func moved(k tea.KeyMsg, cursor, n int) int {
	switch {
	case key.Matches(k, keyUp):
		cursor--
	case key.Matches(k, keyDown):
		cursor++
	}
	return max(0, min(cursor, n-1))
}

// stationsPage is each sender's signal, and the frames of the chosen one.
type stationsPage struct {
	*inUse
	chosen *sender // nil for the one heard last
}

func (p *stationsPage) keys() []key.Binding { return []key.Binding{keyUp} }

// list is in order of name, so that rows keep their places.
func (p *stationsPage) list() (senders []*sender, cursor int) {
	senders = p.stations.on(p.Port, p.mode.Name)
	chosen := p.chosen
	if !slices.Contains(senders, chosen) {
		chosen = p.stations.latest(p.Port, p.mode.Name)
	}
	slices.SortFunc(senders, func(a, b *sender) int { return strings.Compare(a.name, b.name) })
	return senders, slices.Index(senders, chosen)
}

func (p *stationsPage) press(k tea.KeyMsg) tea.Cmd {
	if senders, cursor := p.list(); len(senders) > 0 && key.Matches(k, keyUp, keyDown) {
		p.chosen = senders[moved(k, cursor, len(senders))]
	}
	return nil
}

func (p *stationsPage) view(width, height int) []string {
	senders, cursor := p.list()
	if len(senders) == 0 {
		return theme.Paragraph("No packet has been decoded on this port in this mode yet. Each station's level, tones and clock will be listed here, so that you can tune each other.", theme.Dim, 0, width)
	}
	chosen := senders[cursor]
	remarks := chosen.remarkLines(p.mode, width)
	if remarks == nil {
		remarks = []string{theme.Good(chosen.name + "'s signal shows no fault.")}
	}
	heading, trendWidth := tableHeading(width)
	lines := []string{theme.Dim(heading)}
	from, to := theme.Window(len(senders), cursor, max(1, min(height-1-len(remarks), max(height/2, 5))))
	for i, s := range senders[from:to] {
		lines = append(lines, theme.Choice(theme.Fit(s.name, nameWidth-2), from+i == cursor)+cells(s.typical(), width)+s.trend(trendWidth))
	}
	if height-len(lines)-len(remarks) >= 3 {
		lines = append(lines, "")
	}
	lines = append(lines, remarks...)
	for _, r := range slices.Backward(chosen.readings) {
		lines = append(lines, theme.Fit(theme.Dim(r.at.UTC().Format("  15:04:05")), nameWidth)+cells(r.Signal, width))
	}
	return lines[:min(len(lines), height)]
}

// eachColumn calls for the figures that fit in a width, and returns the width that is left.
func eachColumn(width int, column func(f figure, width int)) int {
	left := width - nameWidth
	for _, f := range allFigures {
		w := max(len(f.name), len(f.unit)+3, len("+0.0%")) + 1
		if w > left {
			return 0
		}
		column(f, w)
		left -= w
	}
	return left
}

func tableHeading(width int) (heading string, trendWidth int) {
	heading = theme.Fit("  sender", nameWidth)
	left := eachColumn(width, func(f figure, w int) { heading += fmt.Sprintf("%*s", w, f.name) })
	if trendWidth = min(left-2, keptFrames); trendWidth < fewestTrend {
		return heading, 0
	}
	return heading + "  SNR trend", trendWidth
}

func cells(signal modem.Signal, width int) string {
	var row strings.Builder
	eachColumn(width, func(f figure, w int) {
		if value := f.value(signal); value != 0 {
			fmt.Fprintf(&row, "%*s", w, f.format(value)+f.unit)
		} else {
			row.WriteString(strings.Repeat(" ", w-1) + theme.Dim("-"))
		}
	})
	return row.String()
}

// trend is a bar for the signal to noise ratio of each of the latest frames.
func (s *sender) trend(width int) string {
	var shares []float64
	for _, r := range s.readings[max(0, len(s.readings)-width):] {
		shares = append(shares, r.SNRdB/trendTopDB)
	}
	return "  " + theme.Accent(string(bars(shares, 1)[0]))
}
