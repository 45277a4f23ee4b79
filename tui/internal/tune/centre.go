package tune

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/modem"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

const (
	// centreStep is well inside the range of every SSB mode's receiver.
	centreStep = 50
	// centreTrusted is how long keys go on from the centre last asked for, which a snapshot shows late.
	centreTrusted = time.Second
	// placeShown is how long the waterfall names a station where it was heard.
	placeShown = 10 * time.Minute
)

var (
	keyCentre       = pane.Key("[/]", "centre", "[", "]")
	keyCentreOnLast = pane.Key("c", "centre on last heard")
	keyCentreAll    = pane.Key("a", "all signals")
)

// followCentre moves the mode to the port's audio centre, and measures the stations' offsets from there.
func (r *inUse) followCentre() {
	if !r.mode.SSB || r.Port < 1 || r.Port > len(r.Config.Ports) || r.mode.Centre == r.Config.Ports[r.Port-1].Centre {
		return
	}
	r.mode, _ = r.mode.At(r.Config.Ports[r.Port-1].Centre) // the settings have been validated
	for _, s := range r.stations.on(r.Port, r.mode.Name) {
		for i := range s.readings {
			signal := &s.readings[i].Signal
			signal.CentreHz = r.placeOf(*signal)
			signal.OffsetHz = signal.CentreHz - float64(r.sendingCentre(r.mode.Centre))
		}
	}
}

// sendingCentre returns where the mode transmits, and a frame's offset is measured from.
func (r *inUse) sendingCentre(set modem.Centre) modem.Centre {
	_, usual, _ := r.mode.Centres()
	return cmp.Or(max(set, 0), usual)
}

// placeOf returns where in the audio a frame was heard, in Hz.
func (r *inUse) placeOf(signal modem.Signal) float64 {
	return cmp.Or(signal.CentreHz, float64(r.sendingCentre(0))+signal.OffsetHz)
}

// centreWords says where the port listens and sends.
func (r *inUse) centreWords() string {
	if r.mode.Centre == modem.CentreAll {
		return fmt.Sprintf("hears all, sends at %d Hz", r.sendingCentre(0))
	}
	return fmt.Sprintf("centre %d Hz", r.sendingCentre(r.mode.Centre))
}

// pressCentre gets the keys of an SSB mode.
func (p *receivePage) pressCentre(k tea.KeyMsg) tea.Cmd {
	now := p.mode.Centre
	if p.Now.Sub(p.askedAt) < centreTrusted {
		now = p.asked
	}
	lowest, _, highest := p.mode.Centres()
	fit := func(c modem.Centre) modem.Centre { return min(highest, max(lowest, c)) }
	latest := p.stations.latest(p.Port, p.mode.Name)
	switch {
	case key.Matches(k, keyCentreAll) && now == modem.CentreAll:
		p.asked = p.beforeAll
	case key.Matches(k, keyCentreAll):
		p.asked, p.beforeAll = modem.CentreAll, now
	case key.Matches(k, keyCentreOnLast) && latest != nil:
		p.asked = fit(modem.Centre(math.Round(p.placeOf(latest.last()))))
	case k.String() == "[":
		p.asked = fit(p.sendingCentre(now) - centreStep)
	case k.String() == "]":
		p.asked = fit(p.sendingCentre(now) + centreStep)
	default:
		return nil
	}
	p.askedAt = p.Now
	return p.DoQuietly(fmt.Sprintf("set port.%d.centre %q", p.Port, p.asked))
}

// places is a line of the waterfall's width, which names the stations lately heard where they were.
// The most recent have the first claim on room.
func (p *receivePage) places(width int) string {
	cells := []rune(strings.Repeat(" ", width))
	for _, s := range p.stations.on(p.Port, p.mode.Name) {
		x := p.spectrum.column(p.placeOf(s.last()), width)
		label := []rune("▼" + s.name)
		from := x
		if x+len(label) > width {
			label = []rune(s.name + "▼")
			from = x + 1 - len(label)
		}
		if p.Now.Sub(s.readings[len(s.readings)-1].at) > placeShown || from < 0 || x >= width {
			continue
		}
		switch room := cells[max(0, from-1):min(width, from+len(label)+1)]; {
		case !slices.ContainsFunc(room, func(r rune) bool { return r != ' ' }):
			copy(cells[from:], label)
		case cells[x] == ' ':
			cells[x] = '▼'
		}
	}
	return theme.Strong(string(cells))
}
