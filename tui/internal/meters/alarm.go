package meters

import (
	"fmt"
	"strings"

	"markspace/ax25/aprs"
	"markspace/station/control"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

// Alarms returns a line for the most pressing alarm that has not been acknowledged, or "".
func Alarms(env *pane.Env, width int) string {
	ringing := env.Net.Ringing()
	if len(ringing) == 0 {
		return ""
	}
	first, ink := ringing[0], theme.Notice
	facts := []string{"silent for " + theme.Age(env.Now.Sub(first.At))}
	if first.Kind == control.Emergency {
		ink, facts = theme.Alarm, []string{theme.Age(env.Now.Sub(first.At)) + " ago", first.Text}
		if here, place := env.Status.Here, first.Place(); !here.IsZero() && !place.IsZero() {
			km, bearing := here.To(place)
			facts[0] = env.Config.APRS.Units.Distance(km) + " " + aprs.Compass(bearing) + "  " + facts[0]
		} else if !place.IsZero() {
			facts[0] = place.String() + "  " + facts[0]
		}
	}
	keys := "! " + theme.Dim("silences ")
	if len(ringing) > 1 {
		keys = theme.Strong(fmt.Sprintf("+%d  ", len(ringing)-1)) + keys
	}
	heading := ink(" " + strings.ToUpper(string(first.Kind)) + "  " + env.Net.Label(first.Call) + " ")
	return theme.Spread(heading+" "+strings.Join(facts, "  "), keys, width)
}
