package tune

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/station"
	"markspace/tui/internal/pane"
)

const toneArgs = "KIND [SECONDS [DEVIATION]]"

func (m *model) Commands() []pane.Command {
	return []pane.Command{
		{Name: "autogain", Help: "set the gain from the packets heard", Run: func(string) tea.Cmd { return m.receive.setGain() }},
		{Name: "tone", Aliases: []string{"calibrate"}, Args: toneArgs, Help: "transmit a test signal", Run: m.tone, Complete: pane.FirstWord(toneNames()...)},
		{Name: "remote", Args: "CODE", Help: "transmit a remote-control code of msk56k", Run: m.transmit.remote},
		{Name: "selftest", Args: "[modem|cable]", Help: "loop frames back; cable transmits", Run: m.selfTest, Complete: pane.FirstWord("modem", "cable")},
		{Name: "redecode", Args: "[SECONDS]", Help: "decode the latest audio in every mode", Run: m.redecode},
		{Name: "rewind", Args: "[FILE]", Help: "save the last two minutes of audio", Run: func(args string) tea.Cmd { return m.rewind.save(pane.Path(args)) }},
		{Name: "record", Args: "[FILE|off]", Help: "record the port's audio", Run: m.record, Complete: pane.FirstWord("off")},
	}
}

func toneNames() (names []string) {
	for _, t := range testTones {
		names = append(names, t.kind.String())
	}
	return names
}

func (m *model) show(p page) tea.Cmd {
	m.front = p
	return pane.Show(m)
}

func (m *model) tone(args string) tea.Cmd {
	tone, err := parseTone(strings.Fields(strings.ToLower(args)))
	if err != nil {
		return pane.Fail(err)
	}
	m.transmit.menu.cursor = slices.Index(toneNames(), tone.Kind.String())
	return tea.Batch(m.show(m.transmit), m.transmit.play(tone))
}

func parseTone(words []string) (tone station.Tone, err error) {
	const longest = 10 * time.Minute // as the watchdog can be
	if len(words) == 0 || len(words) > 3 || !slices.Contains(toneNames(), words[0]) {
		return tone, fmt.Errorf("write tone %s, where KIND is one of %s", toneArgs, strings.Join(toneNames(), ", "))
	}
	tone = station.Tone{Kind: testTones[slices.Index(toneNames(), words[0])].kind, Length: toneLength}
	if len(words) > 1 {
		tone.Length, err = parseSeconds(words[1], longest)
	}
	if len(words) > 2 && err == nil {
		if tone.DeviationHz, err = strconv.ParseFloat(words[2], 64); err != nil || tone.Kind != station.ToneBessel {
			err = errors.New("a deviation is in Hz, and only for bessel: tone bessel 20 3500")
		}
	}
	return tone, err
}

func parseSeconds(text string, longest time.Duration) (time.Duration, error) {
	seconds, err := strconv.Atoi(strings.TrimSuffix(text, "s"))
	if err != nil || seconds < 1 || float64(seconds) > longest.Seconds() {
		return 0, fmt.Errorf("give a time from 1 to %.0f seconds, not %q", longest.Seconds(), text)
	}
	return time.Duration(seconds) * time.Second, nil
}

func (m *model) selfTest(args string) tea.Cmd {
	cable := strings.EqualFold(args, "cable")
	if !cable && args != "" && !strings.EqualFold(args, "modem") {
		return pane.Fail(fmt.Errorf("give modem or cable, not %q", args))
	}
	return m.transmit.test(cable)
}

func (m *model) redecode(args string) tea.Cmd {
	span := rewindSpan
	if args != "" {
		var err error
		if span, err = parseSeconds(args, rewindSpan); err != nil {
			return pane.Fail(err)
		}
	}
	return tea.Batch(m.show(m.rewind), m.rewind.decode(span))
}

func (m *model) record(args string) tea.Cmd {
	switch strings.ToLower(args) {
	case "off", "stop":
		return m.rewind.stopRecording()
	case "on":
		args = ""
	}
	return m.rewind.record(pane.Path(args))
}
