package monitor

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25"
	"markspace/modem"
	"markspace/station"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

const (
	textIndent = 11 // under the source's callsign
	// maxTextLines is how much of a long frame the list shows. The detail view has it all.
	maxTextLines = 3
	// Lines of these widths say more.
	roomy, wide = 70, 110
)

// lines draws a frame for the list.
func (m *model) lines(e *entry, width int) []string {
	r := m.read(e)
	when := theme.Dim(m.stamp(e) + fmt.Sprintf(" %d ", e.Port))
	if e == m.selected {
		when = theme.Invert(m.stamp(e)) + theme.Title(fmt.Sprintf("▸%d ", e.Port))
	}
	if !m.full {
		return []string{theme.Spread(when+m.brief(r, width), m.briefQuality(e, width), width)}
	}
	lines := []string{theme.Spread(when+r.head(), m.quality(e, width), width)}
	indent := min(textIndent, width/6)
	if text := m.flag(r) + m.text(r); text != "" {
		body := theme.Paragraph(theme.Cut(text, (maxTextLines+1)*width), theme.Plain, indent, width)
		if len(body) > maxTextLines {
			body = append(body[:maxTextLines-1], theme.Cut(body[maxTextLines-1], width-2)+" …")
		}
		lines = append(lines, body...)
	}
	for i, path := range e.paths()[1:] {
		lines = append(lines, theme.Spread(strings.Repeat(" ", indent)+theme.Dim("again via "+path.String()), m.quality(&entry{Frame: e.copies[i]}, width), width))
	}
	return lines
}

func (m *model) stamp(e *entry) string {
	if m.env.Now.Sub(e.At) > 12*time.Hour { // from the journal, and not to be taken for today's
		return e.At.UTC().Format("_2 Jan  ")
	}
	return e.At.UTC().Format("15:04:05")
}

// brief is who sent a frame and what it says. The addresses of APRS say little, and so do degrees
// beside a distance.
func (m *model) brief(r reading, width int) string {
	const callWidth = 9
	text := m.text(r)
	if r.packet == nil || m.raw {
		return r.head() + "  " + m.flag(r) + text
	}
	if at := r.packet.Position; at != nil && width < wide && !m.env.Status.Here.IsZero() {
		text = strings.Replace(text, at.String()+"  ", "", 1)
	}
	return r.source(fmt.Sprintf("%-*s", callWidth, cmp.Or(r.sender, r.frame.Source.String()))) + " " + m.flag(r) + text
}

func (r reading) source(name string) string {
	if r.Origin == station.Sent {
		return theme.Ours(name)
	}
	return theme.Strong(name)
}

func (r reading) head() string {
	if r.err != nil {
		return theme.Warn(fmt.Sprintf("not AX.25, %d bytes", len(r.Raw)))
	}
	f := r.frame
	head := r.source(strings.TrimLeft(r.sender+" ", " ")+f.Source.String()) + " > " + f.Dest.String()
	if f.Kind != ax25.UI || f.PID != ax25.PIDNone {
		head += "  " + theme.Accent(f.Control())
		if len(f.Info) > 0 {
			head += "  " + theme.Count(len(f.Info), "byte")
		}
	}
	if len(f.Path) > 0 {
		head += theme.Dim(" via " + f.Path.String())
	}
	return head
}

// route is "via" the digipeater that a frame was first heard from, and "+" those that repeated it after.
func (e *entry) route() string {
	names, first := e.repeaters(), "+"
	if e.paths()[0].Used() > 0 {
		first = "via "
	}
	switch len(names) {
	case 0:
		return ""
	case 1:
		return first + names[0]
	}
	return fmt.Sprintf("%s%s +%d", first, names[0], len(names)-1)
}

// briefQuality is the right end of a frame's one line.
func (m *model) briefQuality(e *entry, width int) string {
	if e.Origin == station.Sent {
		return m.briefEcho(e, width)
	}
	var notes []string
	if route := e.route(); route != "" && width >= roomy {
		notes = append(notes, theme.Dim(route))
	} else if len(e.copies) > 0 {
		notes = append(notes, theme.Dim(fmt.Sprintf("+%d", len(e.copies))))
	}
	switch s := e.Signal; {
	case width >= wide:
		notes = append(notes, m.quality(e, roomy))
	case e.Repaired:
		notes = append(notes, theme.Warn("repaired"))
	case e.Collided:
		notes = append(notes, theme.Accent("collided"))
	case s != nil && s.SNRdB != 0:
		notes = append(notes, snrInk(s.SNRdB)(fmt.Sprintf("%2d dB", whole(s.SNRdB))))
	}
	return strings.Join(notes, " ")
}

// quality is the right end of a frame's first line.
func (m *model) quality(e *entry, width int) string {
	if e.Origin == station.Sent {
		return m.echo(e, width >= wide)
	}
	var notes []string
	if e.Repaired {
		notes = append(notes, theme.Warn("repaired"))
	}
	if e.Collided {
		notes = append(notes, theme.Accent("collided"))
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
	return theme.Dim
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
