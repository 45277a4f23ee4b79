package tune

import (
	"fmt"
	"slices"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/station/control"
	"markspace/tui/internal/theme"
)

// bandPage is all that an SDR hears, with the ports' channels marked.
type bandPage struct {
	*inUse
	advice   func(width int) []string
	band     *control.Band // nil until the port has shown that it is cut from one
	spectrum *spectrum
	lookedAt time.Time
}

func (p *bandPage) reset() { p.band, p.spectrum = nil, nil }

func (p *bandPage) tick(scope *control.Scope) {
	if scope == nil || scope.Port != p.Port || p.Now.Sub(p.lookedAt) < scopeEvery*3/4 {
		return
	}
	was := p.band
	if p.band = scope.Band; p.band == nil || p.PortStatus().Fault != "" {
		return
	}
	if p.spectrum == nil || was == nil || was.Rate != p.band.Rate || was.CentreHz != p.band.CentreHz || p.Now.Sub(p.lookedAt) > time.Second {
		p.spectrum = newBandSpectrum(p.band.Rate, p.band.CentreHz)
	}
	p.lookedAt = p.Now
	p.spectrum.add(&control.Scope{Samples: p.band.Samples, Channels: 2})
}

func (p *bandPage) keys() []key.Binding      { return nil }
func (p *bandPage) press(tea.KeyMsg) tea.Cmd { return nil }

func (p *bandPage) view(width, height int) []string {
	const smallestScope, mostWords = 3, 3
	if p.band == nil || p.spectrum == nil {
		return theme.Paragraph("Waiting for the SDR's samples.", theme.Dim, 0, width)
	}
	words := append([]string{theme.Cut(p.figures(), width)}, p.advice(width)...)
	scopeHeight := height - 1 - max(len(words), min(height/4, mostWords))
	if scopeHeight < smallestScope {
		return words
	}
	labels, frequencies := p.channels(width)
	return slices.Concat([]string{labels}, p.spectrum.draw(frequencies, width, scopeHeight), words)
}

func (p *bandPage) figures() string {
	text := fmt.Sprintf("channel %s  band %s  %g kHz wide", theme.DBFS(p.PortStatus().LevelDB), theme.DBFS(p.band.LevelDB), float64(p.band.Rate)/1e3)
	if p.band.CentreHz != 0 {
		text += fmt.Sprintf("  centre %.3f MHz", p.band.CentreHz/1e6)
	}
	return text
}

// channels returns the numbers of the ports that share the input, each above its place, and those places.
func (p *bandPage) channels(width int) (labels string, offsetsHz []float64) {
	cells, isOurs := slices.Repeat([]rune{' '}, width), make([]int, width)
	for _, port := range p.Status.Ports {
		if port.Input != p.PortStatus().Input {
			continue
		}
		offsetHz := 0.0
		if port.FrequencyHz != 0 && p.band.CentreHz != 0 {
			offsetHz = port.FrequencyHz - p.band.CentreHz
		}
		offsetsHz = append(offsetsHz, offsetHz)
		label, x := []rune(fmt.Sprint(port.Number)), max(0, p.spectrum.column(offsetHz, width))
		for x < width && cells[x] != ' ' { // a neighbour has this column
			x++
		}
		for i := x; i < min(width, x+len(label)); i++ {
			if cells[i] = label[i-x]; port.Number == p.Port {
				isOurs[i] = 1
			}
		}
	}
	return paint(cells, []theme.Ink{theme.Good, theme.Title}, func(x int) int { return isOurs[x] }), offsetsHz
}
