package pane

import (
	"fmt"
	"strings"
)

// OnOff completes the argument of a switch.
func OnOff([]string) []string { return []string{"on", "off"} }

// ParseOnOff reads the argument of a switch, as TNCs take it.
func ParseOnOff(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "on", "yes", "y", "1", "true":
		return true, nil
	case "off", "no", "n", "0", "false":
		return false, nil
	}
	return false, fmt.Errorf("give on or off, not %q", text)
}

// FormatOnOff gives "on" or "off".
func FormatOnOff(on bool) string {
	if on {
		return "on"
	}
	return "off"
}
