package monitor

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/modem"
	"markspace/station"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

const (
	textIndent = 11 // under the source's callsign
	// maxTextLines is how much of a long frame the list shows. The detail view has it all.
	maxTextLines = 3
)

// entry is one frame of the scrollback. Only its bytes are kept; the rest is worked out when shown.
type entry struct{ station.Frame }

func (e *entry) searchText() string {
	text := ax25.TNC2(e.Raw)
	if e.Origin == station.Sent {
		text += " sent"
	}
	return text
}

// lines draws the frame for the list: who and how well on the first line, then what it says.
func (m *model) lines(e *entry, width int) []string {
	f, err := ax25.ParseEither(e.Raw)
	head := theme.Warn(fmt.Sprintf("not AX.25, %d bytes", len(e.Raw)))
	text := ax25.Escape(e.Raw)
	if err == nil {
		head, text = e.head(f), ax25.Escape(f.Info)
		switch meaning := m.explain(f); {
		case m.raw:
		case meaning != "":
			text = meaning
		case f.Kind == ax25.XID: // binary, and in every call; the detail view has it
			text = ""
		}
	}
	stamp := e.At.UTC().Format("15:04:05")
	if m.env.Now.Sub(e.At) > 12*time.Hour { // from the journal, and not to be taken for today's
		stamp = e.At.UTC().Format("_2 Jan  ")
	}
	when := theme.Dim(stamp) + fmt.Sprintf(" %d ", e.Port)
	if e == m.selected {
		when = theme.Invert(stamp) + theme.Title(fmt.Sprintf("▸%d ", e.Port))
	}
	lines := []string{theme.Spread(when+head, m.quality(e, width), width)}
	if text == "" {
		return lines
	}
	indent := min(textIndent, width/6)
	body := theme.Paragraph(theme.Cut(text, (maxTextLines+1)*width), theme.Plain, indent, width)
	if len(body) > maxTextLines {
		body = append(body[:maxTextLines-1], theme.Cut(body[maxTextLines-1], width-2)+" …")
	}
	return append(lines, body...)
}

// explain gives the meaning of an APRS frame, and "" for any other.
func (m *model) explain(f ax25.Frame) string {
	p, err := aprs.Parse(f)
	switch {
	case errors.Is(err, aprs.ErrNotAPRS):
		return ""
	case err != nil:
		return ax25.Escape(f.Info) + "  (" + err.Error() + ")"
	}
	return p.Explain(m.env.Status.Here, m.env.Config.APRS.Units)
}

func (e *entry) head(f ax25.Frame) string {
	ink := theme.Title
	if e.Origin == station.Sent {
		ink = theme.Ours
	}
	head := ink(f.Source.String()) + " > " + f.Dest.String()
	if f.Kind != ax25.UI || f.PID != ax25.PIDNone {
		head += "  " + theme.Strong(f.Control())
		if len(f.Info) > 0 {
			head += "  " + theme.Count(len(f.Info), "byte")
		}
	}
	if len(f.Path) > 0 {
		head += theme.Dim(" via " + f.Path.String())
	}
	return head
}

// quality is the right end of a frame's first line.
func (m *model) quality(e *entry, width int) string {
	const roomy, wide = 70, 110
	if e.Origin == station.Sent {
		return m.echo(e, width >= wide)
	}
	var notes []string
	if e.Repaired {
		notes = append(notes, theme.Warn("repaired"))
	}
	if e.Framing != modem.HDLC {
		notes = append(notes, e.Framing.String())
	}
	if s := e.Signal; s != nil {
		if s.CentreHz != 0 {
			notes = append(notes, fmt.Sprintf("%4d Hz", whole(s.CentreHz)))
		}
		if s.TiltDB != 0 && width >= wide {
			notes = append(notes, theme.Dim(fmt.Sprintf("tilt %+3d dB", whole(s.TiltDB))))
		}
		if width >= roomy || s.SNRdB == 0 {
			notes = append(notes, theme.Dim(fmt.Sprintf("%3d dB", whole(s.LevelDB))))
		}
		if s.SNRdB != 0 {
			notes = append(notes, snrInk(s.SNRdB)(fmt.Sprintf("SNR %2d dB", whole(s.SNRdB))))
		}
	}
	return strings.Join(notes, "  ")
}

func snrInk(dB float64) theme.Ink {
	const marginalDB = 12
	if dB < marginalDB {
		return theme.Warn
	}
	return theme.Good
}

func whole(x float64) int { return int(math.Round(x)) }

// proposeConnect writes the command that calls the frame's sender, back through the digipeaters
// that brought it.
func (e *entry) proposeConnect(env *pane.Env) tea.Cmd {
	f, err := ax25.ParseEither(e.Raw)
	to := f.Source
	if e.Origin == station.Sent {
		to = f.Dest
	}
	if err != nil || !to.Regular() {
		return pane.Fail(errors.New("that frame has no callsign to connect to"))
	}
	return env.ProposeConnect(to.String(), f.Path[:f.Path.Used()].Addrs(), e.Port)
}
