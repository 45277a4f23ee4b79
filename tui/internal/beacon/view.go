package beacon

import (
	"fmt"
	"strings"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/theme"
)

// roomy is the height from which the sections are set apart, and the packet is explained.
const roomy = 11

func (m *model) View(width, height int) []string {
	height = max(0, height)
	if m.picker != nil {
		lines := m.picker.view(width, height)
		return lines[:min(len(lines), height)]
	}
	status, settings := m.env.Beacons, m.env.Config.APRS
	var lines []string
	for i, b := range status.Beacons {
		lines = append(lines, heading(b, settings, width))
		frame, err := ax25.Parse(b.Raw)
		if err == nil {
			lines = append(lines, packet(frame, width)...)
		}
		if b.Problem != "" {
			lines = append(lines, theme.Paragraph("Waiting: "+b.Problem+".", theme.Warn, 3, width)...)
		} else if i == 0 && height >= roomy {
			lines = append(lines, theme.Paragraph(explain(frame, settings.Units)+"  "+m.env.Status.Here.Grid(), theme.Dim, 3, width)...)
		}
	}
	for _, warning := range status.Warnings {
		lines = append(lines, theme.Paragraph(warning, theme.Warn, 1, width)...)
	}
	lines = append(lines, m.services(settings, width)...)
	if height >= roomy {
		lines = append(lines, "")
	}
	lines = append(lines, gettingOut(status, settings.Units, width)...)
	m.scroll = max(0, min(m.scroll, len(lines)-height))
	return lines[m.scroll:min(len(lines), m.scroll+height)]
}

func heading(b control.Beacon, settings config.APRS, width int) string {
	name, every := "Position", "every "+span(b.Interval)
	switch {
	case b.Kind == station.ObjectBeacon:
		name = "Object " + b.Name
	case b.Kind == station.BulletinBeacon:
		name = "Bulletin " + b.Name
	case b.Kind == station.TextBeacon:
		name = "Text"
	case b.Kind == station.ExtraBeacon:
		name = "Extra " + b.Name
	case settings.GPS != "" && settings.Beacon.Smart.Enabled:
		every = "GPS, " + every + " and at corners"
	case settings.GPS != "":
		every = "GPS, " + every
	}
	state := theme.Dim("○ off")
	if wait := int(b.Wait.Round(time.Second).Seconds()); b.Enabled && b.Problem == "" {
		state = theme.Good("● on") + "  " + theme.Strong(fmt.Sprintf("next in %d:%02d", wait/60, wait%60))
	} else if b.Enabled {
		state = theme.Warn("● on")
	}
	return theme.Spread(" "+theme.Title(name)+"  "+state, theme.Dim(every+", "+control.PortName(b.Port)+" "), width)
}

// packet breaks the line anywhere, since every space in it is part of what goes out.
func packet(f ax25.Frame, width int) (lines []string) {
	const indent = "   "
	line := indent
	for _, c := range f.String() {
		if theme.Width(line+string(c)) > width && line != indent {
			lines, line = append(lines, theme.Ours(line)), indent
		}
		line += string(c)
	}
	return append(lines, theme.Ours(line))
}

func explain(f ax25.Frame, units aprs.Units) string {
	if p, err := aprs.Parse(f); err == nil {
		return p.Explain(aprs.LatLon{}, units)
	}
	return ax25.Escape(f.Info)
}

// span gives "90 s", "30 min" or "2 h".
func span(d time.Duration) string {
	switch d = d.Round(time.Second); {
	case d >= time.Hour && d%time.Hour == 0:
		return fmt.Sprintf("%.0f h", d.Hours())
	case d >= 10*time.Minute || d%time.Minute == 0:
		return fmt.Sprintf("%.0f min", d.Minutes())
	}
	return fmt.Sprintf("%.0f s", d.Seconds())
}

func (m *model) services(settings config.APRS, width int) (lines []string) {
	status := m.env.Status
	add := func(name, state, counts string) {
		lines = append(lines, theme.Spread(" "+theme.Title(name)+"  "+state, theme.Dim(counts+" "), width))
	}
	if settings.Digipeater.Enabled {
		add("Digipeater", theme.Good("● on"), fmt.Sprintf("%d repeated", status.Digipeated))
	}
	if gate := status.IGate; settings.IGate.Enabled {
		state := theme.Warn("○ not connected")
		if gate.Connected {
			state = theme.Good("● connected")
		}
		add("IGate", state, fmt.Sprintf("%d gated, %d dropped, %d to radio", gate.Gated, gate.Dropped, status.GatedToRadio))
	}
	return lines
}

func gettingOut(status control.Beacons, units aprs.Units, width int) []string {
	lines := []string{" " + theme.Title("Am I getting out?") + "  " + verdict(status)}
	for _, cause := range status.Causes {
		wrapped := theme.Paragraph(cause, theme.Plain, 3, width)
		wrapped[0] = " •" + wrapped[0][2:]
		lines = append(lines, wrapped...)
	}
	for _, sent := range status.Sent {
		left := " " + theme.Dim(sent.At.UTC().Format("15:04:05")) + " " + explain(frameOf(sent), units)
		lines = append(lines, theme.Spread(left, theme.Cut(outcome(sent), width*3/5)+" ", width))
	}
	return lines
}

func verdict(status control.Beacons) string {
	if status.Unheard > 0 {
		return theme.Warn("No echo of the last " + theme.Count(status.Unheard, "packet") + ".")
	}
	asked := false
	for _, sent := range status.Sent {
		if len(sent.Echoes) > 0 {
			return theme.Good(fmt.Sprintf("Yes: %s heard us at %s.", sent.Echoes[0].By, sent.At.UTC().Format("15:04")))
		}
		asked = asked || len(frameOf(sent).Path) > 0
	}
	switch {
	case asked:
		return theme.Dim("Listening for a digipeater.")
	case len(status.Sent) > 0:
		return theme.Dim("With no path, there is no echo.")
	}
	return theme.Dim("Nothing has been sent yet.")
}

func outcome(sent control.Sent) string {
	switch {
	case len(frameOf(sent).Path) == 0:
		return theme.Dim("sent direct")
	case sent.Unheard:
		return theme.Warn("✗ not repeated")
	case len(sent.Echoes) == 0:
		return theme.Dim("listening…")
	}
	echoes := make([]string, len(sent.Echoes))
	for i, e := range sent.Echoes {
		echoes[i] = fmt.Sprintf("%s in %.1f s", e.By, e.After.Seconds())
	}
	return theme.Good("✓ repeated by " + strings.Join(echoes, ", "))
}

func frameOf(sent control.Sent) ax25.Frame {
	frame, _ := ax25.Parse(sent.Raw) // the station lists only UI frames
	return frame
}
