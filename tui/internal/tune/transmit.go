package tune

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/config"
	"markspace/modem"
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
	*radio
	menu    menu
	testing bool
	result  string // of the last self-test
}

// tested is the outcome of a self-test.
type tested struct {
	station.SelfTestResult
	cable bool
	err   error
}

func newTransmitPage(r *radio) *transmitPage {
	p := &transmitPage{radio: r}
	for _, t := range testTones {
		p.menu.items = append(p.menu.items, item{t.title, t.about, func() tea.Cmd {
			question := fmt.Sprintf("Transmit %s on port %d for %.0f s?", t.kind, p.Port, toneLength.Seconds())
			return pane.Confirm(question, p.play(station.Tone{Kind: t.kind, Length: toneLength}))
		}})
	}
	p.menu.items = append(p.menu.items,
		item{"Test the modem", "Passes frames from the modulator straight to the receiver. Nothing is transmitted.", func() tea.Cmd { return p.test(false) }},
		item{"Test with a cable", "Wire the card's output to its input. This keys PTT, sends frames, and counts those that come back and how late.", func() tea.Cmd {
			return pane.Confirm(fmt.Sprintf("Key port %d and send test frames?", p.Port), pane.Send(cableAgreed{}))
		}})
	return p
}

// cableAgreed is the operator's yes to a test that transmits.
type cableAgreed struct{}

// play transmits only when the command is run.
func (p *transmitPage) play(tone station.Tone) tea.Cmd {
	port := p.Radio()
	return func() tea.Msg {
		return pane.Outcome(fmt.Sprintf("Sending %s once the channel is clear; ctrl+x stops it.", tone.Kind), port.PlayTone(tone))
	}
}

func (p *transmitPage) remote(args string) tea.Cmd {
	code, err := strconv.Atoi(args)
	if err != nil {
		return pane.Fail(fmt.Errorf("write remote CODE, such as remote 184, not %q", args))
	}
	port := p.Radio()
	return func() tea.Msg {
		return pane.Outcome(fmt.Sprintf("Sending code %d once the channel is clear.", code), port.SendRemoteCode(modem.RemoteCode(code)))
	}
}

func (p *transmitPage) test(cable bool) tea.Cmd {
	if p.testing {
		return pane.Fail(errors.New("a self-test is running already"))
	}
	p.testing = true
	run := p.Radio().TestModem
	if cable {
		run = p.Radio().TestCable
	}
	return func() tea.Msg {
		result, err := run()
		return tested{result, cable, err}
	}
}

func (p *transmitPage) takeResult(t tested) tea.Cmd {
	p.testing, p.result = false, ""
	if t.err != nil {
		return pane.Fail(t.err)
	}
	route := "Modem"
	if t.cable {
		route = "Cable"
	}
	p.result = fmt.Sprintf("%s test: %d of %d frames back, %.0f%% lost", route, t.Heard, t.Sent, 100*t.FrameErrorRate())
	if t.Heard > 0 {
		p.result += fmt.Sprintf(", delay %d ms.", t.Delay.Milliseconds())
	} else {
		p.result += ". Check the cable, and that neither end is muted."
	}
	return pane.Say(p.result)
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
		p.Radio().Stop()
		return nil
	}
	return p.menu.press(k)
}

func (p *transmitPage) stepLevel(dB float64) tea.Cmd {
	if err := p.Radio().Adjust(func(port *config.Port) { port.TXLevelDB = min(0, max(lowestLevelDB, port.TXLevelDB+dB)) }); err != nil {
		return pane.Fail(err)
	}
	return nil
}

func (p *transmitPage) view(width, height int) []string {
	top := []string{p.levelLine(p.Station.Config().Ports[p.Port-1].TXLevelDB, width)}
	if height > len(p.menu.items)+2 {
		top = slices.Concat([]string{""}, top, []string{""})
	}
	lines := slices.Concat(top, p.menu.view(width, height-len(top)))
	switch {
	case p.testing:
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
