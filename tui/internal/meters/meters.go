// Package meters draws the two lines at the top of the screen: the ports, and the gauge and lights
// of the port in use. Of the screen it imports only pane and theme.
package meters

import (
	"fmt"
	"slices"
	"strings"

	"markspace/ax25"
	"markspace/config"
	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/theme"
)

const (
	gaugeFloorDB = -60
	hotDB        = -6 // above this, little headroom is left
)

// Contact is whether the screen hears from its station.
type Contact uint8

// The states of contact.
const (
	InTouch Contact = iota
	Silent          // it has not answered for a moment
	Lost
)

// OutOfTouch returns the second line for a station whose gauges and lights are not known.
func OutOfTouch(contact Contact, width int) string {
	if contact == Lost {
		return theme.Spread(" "+theme.Bad("The station has gone. ctrl+c leaves."), theme.Alarm(" NO STATION ")+" ", width)
	}
	return theme.Spread(" "+theme.Warn("The station does not answer: PTT may be on."), theme.Alarm(" NO ANSWER ")+" ", width)
}

// Gauges returns the second line: level, gain, carrier detect, PTT, occupancy and the verdict.
func Gauges(p control.Port, width int) string {
	const narrowestBar, widestBar = 8, 60
	lights := light("DCD", p.Busy, theme.Good) + "  " + light("PTT", p.Transmitting, theme.Alarm)
	if p.Rate == 0 {
		return theme.Spread(" "+theme.Dim(noAudio(p)), lights+" ", width)
	}
	level := fmt.Sprintf("%9s", theme.DBFS(p.LevelDB))
	if p.LevelDB < -99 {
		level = "   silent"
	}
	gain := fmt.Sprintf("gain %+3.0f dB", p.GainDB)
	busy := fmt.Sprintf("busy %2.0f%%", min(99, 100*p.Occupancy))
	verdict := theme.Fit(verdictOn(p.Findings), len("clock-error"))
	if p.Clipping {
		verdict = theme.Fit(theme.Alarm(" CLIP "), len("clock-error"))
	}
	var text string
	for _, parts := range [][]string{
		{level, gain, lights, busy, verdict}, {level, gain, lights, busy, clipLight(p)},
		{level, gain, lights, clipLight(p)}, {level, lights, clipLight(p)}, {"", lights},
	} {
		if text = strings.Join(parts, "  "); theme.Width(text)+len(" RX ")+narrowestBar <= width {
			break
		}
	}
	bar := Bar(p.LevelDB, p.PeakDB, min(widestBar, width-theme.Width(text)-len(" RX ")))
	return theme.Fit(" RX "+bar+text, width)
}

func noAudio(p control.Port) string {
	if p.Number == 0 {
		return "no port"
	}
	if at, _ := config.ParseTNC(p.Input); at.AXUDP != (config.AXUDP{}) {
		return at.String()
	}
	if p.Input != "" {
		return "hardware TNC " + ax25.Escape([]byte(p.Input))
	}
	return "no audio input"
}

func clipLight(p control.Port) string {
	if p.Clipping {
		return theme.Alarm("CLIP")
	}
	return "    "
}

func light(label string, on bool, ink theme.Ink) string {
	if on {
		return ink(label + " ●")
	}
	return theme.Dim(label + " ○")
}

// Bar draws a level from -60 to 0 dBFS in eighths of a column, with a mark at the held peak, and a
// diamond at the level that packets should have, which is solid once it is reached.
func Bar(levelDB, peakDB float64, width int) string {
	if width <= 0 {
		return ""
	}
	position := func(dB float64) float64 { return float64(width) * max(0, min(1, 1-dB/gaugeFloorDB)) }
	eighths := int(8 * position(levelDB))
	cells := slices.Repeat([]rune{'·'}, width)
	for x := range (eighths + 7) / 8 {
		cells[x] = []rune(" ▏▎▍▌▋▊▉█")[min(8, eighths-8*x)]
	}
	if peak := min(width-1, int(position(peakDB))); peakDB > gaugeFloorDB && cells[peak] == '·' {
		cells[peak] = '|'
	}
	target, mark := int(position(control.TargetLevelDB)), "◇"
	if cells[target] != '·' && cells[target] != '|' {
		mark = "◆"
	}
	paint := func(cells []rune) string {
		filled := strings.TrimRight(string(cells), "·|")
		before, after, hasPeak := strings.Cut(string(cells)[len(filled):], "|")
		if !hasPeak {
			return levelInk(levelDB)(filled) + theme.Dim(before)
		}
		return levelInk(levelDB)(filled) + theme.Dim(before) + levelInk(peakDB)("|") + theme.Dim(after)
	}
	return paint(cells[:target]) + mark + paint(cells[target+1:])
}

func levelInk(dB float64) theme.Ink {
	if dB > hotDB {
		return theme.Warn
	}
	return theme.Good
}

// Banner returns what the operator must not miss, or "".
func Banner(st control.Status) string {
	anyStuck := slices.ContainsFunc(st.Ports, func(p control.Port) bool { return p.Stuck })
	for _, p := range st.Ports {
		if p.Fault != "" && p.Stuck == anyStuck {
			return theme.Alarm(fmt.Sprintf(" Port %d: %s ", p.Number, ax25.Escape([]byte(p.Fault))))
		}
	}
	for _, p := range st.Ports {
		if p.Sending != "" {
			return theme.Alarm(fmt.Sprintf(" Port %d is transmitting %s ", p.Number, p.Sending)) + " ctrl+x stops it"
		}
	}
	if st.TransmitForbidden {
		return theme.Warn(" Transmitting is switched off. ctrl+t switches it on.")
	}
	return ""
}

// verdictOn is the most pressing advice in one word. The Tune pane has the sentences.
func verdictOn(findings []station.Finding) string {
	switch {
	case len(findings) == 0:
		return ""
	case findings[0].Code == station.FindingOK:
		return theme.Good("good")
	}
	return theme.Warn(string(findings[0].Code))
}
