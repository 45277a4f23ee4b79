package tune

import (
	"errors"
	"fmt"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25"
	"markspace/station"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

const rewindSpan = 2 * time.Minute

var (
	keyEarlier = pane.Key("pgup/pgdn", "scroll", "pgup")
	keyLater   = pane.Key("pgdn", "scroll", "pgdown")
)

// rewindPage saves the port's last minutes of audio, decodes them again, and records.
type rewindPage struct {
	*inUse
	menu    menu
	summary string
	frames  []station.Frame
	scroll  int // frames back from the newest
	shown   int
}

func newRewindPage(r *inUse) *rewindPage {
	p := &rewindPage{inUse: r}
	const brief = 20 * time.Second
	p.menu.items = []item{
		{"What was that?", "Decodes the last 20 s again in every packet mode. What it finds is only shown here: never logged, answered or passed on.", func() tea.Cmd { return p.decode(brief) }},
		{"Decode two minutes", "The same for all the audio that is kept. It takes longer.", func() tea.Cmd { return p.decode(rewindSpan) }},
		{"Save two minutes", "Writes the audio that is kept as a WAV file. To save one frame's audio, choose the frame in the monitor.", func() tea.Cmd { return p.offer("rewind") }},
		{"Record, or stop", "Writes this port's audio to a WAV file from now on. At 48 kHz that is 350 MB an hour.", p.toggleRecording},
	}
	return p
}

// offer acts at once, unless the station has no folder of its own and so needs a file name.
func (p *rewindPage) offer(command string) tea.Cmd {
	if !p.Status.Stores {
		return pane.Propose(command + " " + p.Now.UTC().Format("20060102-150405") + ".wav")
	}
	return p.Do(command)
}

func (p *rewindPage) toggleRecording() tea.Cmd {
	if p.PortStatus().Recording != "" {
		return p.Do("record off")
	}
	return p.offer("record")
}

func (p *rewindPage) decode(span time.Duration) tea.Cmd {
	if p.Running("redecode") {
		return pane.Fail(errors.New("the audio is being decoded already"))
	}
	return p.Do(fmt.Sprintf("redecode %.0f", span.Seconds()))
}

func (p *rewindPage) keys() []key.Binding {
	if len(p.frames) > p.shown {
		return []key.Binding{keyUp, keyChoose, keyEarlier}
	}
	return []key.Binding{keyUp, keyChoose}
}

func (p *rewindPage) press(k tea.KeyMsg) tea.Cmd {
	switch {
	case key.Matches(k, keyEarlier):
		p.scroll += p.shown
	case key.Matches(k, keyLater):
		p.scroll -= p.shown
	}
	return p.menu.press(k)
}

func (p *rewindPage) view(width, height int) (lines []string) {
	roomy := height >= 12
	if roomy {
		lines = append(lines, "")
	}
	if lines = append(lines, p.menu.view(width, min(height, len(p.menu.items)))...); roomy {
		lines = append(lines, "")
	}
	if path := p.PortStatus().Recording; path != "" {
		lines = append(lines, theme.Bad("REC ")+ax25.Escape([]byte(path)))
	}
	if p.Running("redecode") {
		return append(lines, theme.Dim("Decoding…"))
	}
	lines = append(lines, theme.Strong(p.summary))
	p.shown = max(0, min(len(p.frames), height-len(lines)))
	p.scroll = max(0, min(p.scroll, len(p.frames)-p.shown))
	end := len(p.frames) - p.scroll
	for _, f := range p.frames[end-p.shown : end] {
		text := ax25.TNC2(f.Raw)
		if f.Repaired {
			text = theme.Warn("repaired ") + text
		}
		lines = append(lines, theme.Dim(f.At.UTC().Format("15:04:05 "))+theme.Accent(f.Mode)+" "+text)
	}
	return lines
}
