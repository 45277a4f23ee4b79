package tune

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/station"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

const (
	toneLength    = 20 * time.Second
	lowestLevelDB = -60
)

var (
	keyQuieter = pane.Key("[/]", "level", "[")
	keyLouder  = pane.Key("]", "louder")
	keyStop    = pane.Key("enter", "stop", "enter", "esc")
)

// testTones are in the order of the menu.
var testTones = []struct {
	kind         station.ToneKind
	title, about string
}{
	{station.ToneAlternating, "Alternating tones", "Mark and space in turn. Raise the level until it sounds no louder on another radio, then go back by 3 dB. Use a dummy load or a quiet frequency."},
	{station.ToneMark, "Mark", "Steady ones. Compare it with space on another station's Tune pane to see the tilt of your radio."},
	{station.ToneSpace, "Space", "Steady zeros. At 1200 baud this tone has the most deviation: keep it to about 3 kHz."},
	{station.ToneScrambled, "Scrambled marks", "Like endless data, for looking at the eye on another station's Tune pane."},
	{station.ToneSweep, "Sweep", "Up through the mode's band and back, to show the response of the whole audio path."},
	{station.ToneBessel, "Bessel null", "Watch the carrier on an SDR or an SSB receiver, and raise the level from low. It first vanishes at 3 kHz deviation. For another: tone bessel 20 3500."},
}

// transmitPage plays test signals and runs self-tests.
type transmitPage struct {
	*inUse
	menu   menu
	result string // of the last self-test
}

func newTransmitPage(r *inUse) *transmitPage {
	p := &transmitPage{inUse: r}
	for _, t := range testTones {
		p.menu.items = append(p.menu.items, item{t.title, t.about, func() tea.Cmd {
			question := fmt.Sprintf("Transmit %s on port %d for %.0f s?", t.kind, p.Port, toneLength.Seconds())
			return p.Confirm(question, fmt.Sprintf("tone %s %.0f", t.kind, toneLength.Seconds()))
		}})
	}
	p.menu.items = append(p.menu.items,
		item{"Test the modem", "Passes frames from the modulator straight to the receiver. Nothing is transmitted.", func() tea.Cmd { return p.Do("selftest modem") }},
		item{"Test with a cable", "Wire the card's output to its input. This keys PTT, sends frames, and counts those that come back and how late.", func() tea.Cmd {
			return p.Confirm(fmt.Sprintf("Key port %d and send test frames?", p.Port), "selftest cable")
		}})
	return p
}

// pointAt moves the cursor to a kind of tone.
func (p *transmitPage) pointAt(kind string) {
	for i, t := range testTones {
		if t.kind.String() == kind {
			p.menu.cursor = i
		}
	}
}

func (p *transmitPage) sending() bool { return p.PortStatus().Sending != "" }

func (p *transmitPage) keys() []key.Binding {
	if p.sending() {
		return []key.Binding{keyQuieter, keyStop}
	}
	return []key.Binding{keyUp, keyChoose, keyQuieter}
}

func (p *transmitPage) press(k tea.KeyMsg) tea.Cmd {
	switch {
	case key.Matches(k, keyQuieter):
		return p.stepLevel(-1)
	case key.Matches(k, keyLouder):
		return p.stepLevel(+1)
	case key.Matches(k, keyStop) && p.sending():
		return p.DoQuietly("tone off")
	}
	return p.menu.press(k)
}

func (p *transmitPage) levelDB() float64 {
	if p.Port > len(p.Config.Ports) {
		return lowestLevelDB
	}
	return p.Config.Ports[p.Port-1].TXLevelDB
}

func (p *transmitPage) stepLevel(dB float64) tea.Cmd {
	return p.DoQuietly(fmt.Sprint("txlevel ", min(0, max(lowestLevelDB, p.levelDB()+dB))))
}

func (p *transmitPage) view(width, height int) []string {
	top := []string{p.levelLine(p.levelDB(), width)}
	if height > len(p.menu.items)+2 {
		top = slices.Concat([]string{""}, top, []string{""})
	}
	lines := slices.Concat(top, p.menu.view(width, height-len(top)))
	switch {
	case p.Running("selftest"):
		lines = append(lines, "", theme.Dim("Testing…"))
	case p.result != "":
		lines = append(append(lines, ""), theme.Wrap(p.result, width)...)
	}
	return lines
}

func (p *transmitPage) levelLine(levelDB float64, width int) string {
	state := theme.Dim("not sending")
	if p.sending() {
		state = theme.Alarm(" ON AIR ") + " " + p.PortStatus().Sending
	}
	gauge := max(0, min(30, width-50))
	filled := step(1-levelDB/lowestLevelDB, gauge+1)
	return fmt.Sprintf("TX level %s%s %3s dBFS   %s",
		theme.Ours(strings.Repeat("█", filled)), theme.Dim(strings.Repeat("·", gauge-filled)), unsigned(levelDB), state)
}
