package meters

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"markspace/ax25"
	"markspace/station/control"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

// brevity is how much a header leaves out. Each step includes those before it.
type brevity uint8

const (
	whole brevity = iota
	noIdleClients
	briefPorts
	noClock
	noClients
	onlyNews // of the GPS and the beacon, only what is wrong
)

// Header returns the top line: who we are, the ports, the GPS, the next beacon, unread messages, the
// clients and the time.
func Header(env *pane.Env, attached bool, width int) string {
	call := theme.Strong(env.Status.Call.String())
	if env.Status.Call.IsZero() {
		call = theme.Warn("listen only")
	}
	var left, right string
	for b := range onlyNews + 1 {
		left = " " + call + ports(env, b >= briefPorts)
		notes := append(news(env.Status, b), company(env.Status, attached, b)...)
		if b < noClock {
			notes = append(notes, theme.Dim(env.Now.UTC().Format("15:04:05Z")))
		}
		right = strings.Join(notes, "  ") + " "
		if theme.Width(left)+theme.Width(right) < width {
			break
		}
	}
	return theme.Spread(left, right, width)
}

func news(st control.Status, b brevity) (notes []string) {
	if st.Unread > 0 {
		notes = append(notes, theme.Mail(fmt.Sprintf(" %d unread ", st.Unread)))
	}
	switch {
	case st.GPS == control.NoFix:
		notes = append(notes, theme.Warn("GPS no fix"))
	case st.GPS != "" && b < onlyNews:
		notes = append(notes, "GPS "+string(st.GPS))
	}
	switch next := st.Beacon; {
	case next == nil:
	case next.Held:
		notes = append(notes, theme.Warn("beacon held"))
	case b < onlyNews:
		notes = append(notes, "beacon "+countdown(next.Wait))
	}
	return notes
}

// countdown gives "4:18", or from 100 minutes "2h".
func countdown(wait time.Duration) string {
	if wait >= 100*time.Minute {
		return theme.Age(wait)
	}
	seconds := int(math.Ceil(max(0, wait.Seconds())))
	return fmt.Sprintf("%d:%02d", seconds/60, seconds%60)
}

// company is who else uses the station.
func company(st control.Status, attached bool, b brevity) (notes []string) {
	if attached {
		notes = append(notes, theme.Accent("attached"))
	}
	clients := fmt.Sprintf("KISS %d  AGW %d", st.KISSClients, st.AGWClients)
	switch {
	case st.Simulated:
		return append(notes, theme.Warn("SIMULATED"))
	case st.KISSClients+st.AGWClients > 0 && b < noClients:
		return append(notes, clients)
	case b < noIdleClients:
		return append(notes, theme.Dim(clients))
	}
	return notes
}

// ports lists the ports. If brief, those not in use have only their number and light.
func ports(env *pane.Env, brief bool) (line string) {
	for _, p := range env.Status.Ports {
		label := strings.Join(strings.Fields(fmt.Sprintf("%d %s %s %s", p.Number, ax25.Escape([]byte(p.Name)), megahertz(p.FrequencyHz), cmp.Or(p.Modes, p.Mode))), " ")
		if p.Number == env.Port {
			if brief && strings.Contains(p.Modes, ",") {
				label = strings.Replace(label, p.Modes, fmt.Sprintf("%s+%d", p.Mode, strings.Count(p.Modes, ",")), 1)
			}
			line += "  " + theme.Title("["+label+"]")
			continue
		}
		if brief {
			label = fmt.Sprint(p.Number)
		}
		line += "  " + theme.Dim(label) + activity(p)
	}
	return line
}

// megahertz gives "144.390" or "14.10525", as on a radio's dial, and "" for a frequency that is not known.
func megahertz(hz float64) string {
	if hz <= 0 {
		return ""
	}
	text := fmt.Sprintf("%.6f", hz/1e6)
	kHz := len(text) - 3
	return text[:kHz] + strings.TrimRight(text[kHz:], "0")
}

// activity is two columns that tell what a port not in use is doing.
func activity(p control.Port) string {
	switch {
	case p.Transmitting:
		return theme.Alarm("TX")
	case p.Fault != "":
		return theme.Bad(" !")
	case p.Busy:
		return theme.Good(" ●")
	}
	return "  "
}
