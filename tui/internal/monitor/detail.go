package monitor

import (
	"fmt"
	"slices"
	"strings"

	"markspace/ax25"
	"markspace/station"
	"markspace/tui/internal/theme"
)

const labelWidth = 10

// details draws all that is known of one frame, with its bytes in hex.
func (m *model) details(e *entry, width int) (lines []string) {
	field := func(label, value string) {
		if value == "" {
			return
		}
		for _, line := range theme.Wrap(value, width-labelWidth) {
			lines, label = append(lines, theme.Dim(theme.Fit(" "+label, labelWidth))+line), ""
		}
	}
	origins := map[station.Origin]string{station.FromRadio: "heard", station.FromTNC: "from TNC", station.FromFile: "in a file", station.Sent: "sent"}
	field(origins[e.Origin], fmt.Sprintf("%s  port %d  %s  %v  %s", e.At.UTC().Format("2006-01-02 15:04:05Z"), e.Port, ax25.Escape([]byte(e.Mode)), e.Framing, theme.Count(len(e.Raw), "byte")))
	if f, err := ax25.ParseEither(e.Raw); err != nil {
		field("not AX.25", err.Error())
	} else {
		roles := map[ax25.Role]string{ax25.Command: "command", ax25.Response: "response", ax25.LegacyClear: "C bits both 0", ax25.LegacySet: "C bits both 1"}
		field("route", f.Route())
		field("control", f.Control()+", "+roles[f.Role])
		field("text", ax25.Escape(f.Info))
		field("meaning", m.read(e).meaning)
	}
	field("signal", e.signal())
	if e.Origin == station.Sent {
		field("echo", m.echo(e, true))
	}
	for i, path := range e.paths()[1:] {
		again := entry{Frame: e.copies[i]}
		field("again", strings.TrimSpace(fmt.Sprintf("after %.1f s via %v  %s", again.At.Sub(e.At).Seconds(), path, again.signal())))
	}
	if e.Corrected > 0 {
		field("corrected", theme.Count(e.Corrected, "byte")+", by Reed-Solomon")
	}
	if e.Repaired {
		field("repaired", "bits were guessed to pass the check, so the frame may be wrong")
	}
	if e.Collided {
		field("collided", "another station sent at the same time, and was taken off")
	}
	return append(append(lines, ""), hexDump(e.Raw, width)...)
}

func (e *entry) signal() string {
	s := e.Signal
	if s == nil {
		return ""
	}
	parts := []string{fmt.Sprintf("%d dBFS", whole(s.LevelDB))}
	for _, figure := range []struct {
		format string
		value  float64
	}{
		{"SNR %.0f dB", s.SNRdB}, {"tilt %+.1f dB", s.TiltDB}, {"at %.0f Hz", s.CentreHz}, {"offset %+.0f Hz", s.OffsetHz},
		{"baud %+.2f%%", 100 * s.BaudError}, {"%.0f%% clipped", 100 * s.Clipped}, {"preamble %.0f ms", 1000 * s.Preamble.Seconds()},
	} {
		if figure.value != 0 {
			parts = append(parts, fmt.Sprintf(figure.format, figure.value))
		}
	}
	return strings.Join(parts, ", ")
}

func hexDump(raw []byte, width int) (lines []string) {
	perLine := 16
	for perLine > 4 && 8+4*perLine > width {
		perLine /= 2
	}
	for row := range slices.Chunk(raw, perLine) {
		text := slices.Clone(row)
		for i, b := range text {
			if b < ' ' || b > '~' {
				text[i] = '.'
			}
		}
		lines = append(lines, theme.Dim(fmt.Sprintf(" %04x ", len(lines)*perLine))+fmt.Sprintf(" %-*s %s", 3*perLine, fmt.Sprintf("% x", row), text))
	}
	return lines
}
