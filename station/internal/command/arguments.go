package command

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"markspace/ax25"
	"markspace/config"
)

// Cut splits the first word from the rest, and trims both.
func Cut(text string) (word, rest string) {
	word, rest, _ = strings.Cut(strings.TrimSpace(text), " ")
	return word, strings.TrimSpace(rest)
}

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

// OnOff gives "on" or "off".
func OnOff(on bool) string {
	if on {
		return "on"
	}
	return "off"
}

// IsNone reports whether an argument asks to clear a setting. A TNC takes % for that.
func IsNone(text string) bool {
	return strings.EqualFold(text, "none") || strings.EqualFold(text, "off") || text == "%"
}

// Unmarshaler is a pointer to a T that reads itself from text.
type Unmarshaler[T any] interface {
	*T
	UnmarshalText([]byte) error
}

// ParseNumber reads a number that T holds exactly, perhaps with its unit or a decimal comma.
func ParseNumber[T ~int | ~float64](text, unit string, example T) (T, error) {
	const largest = 1e9
	digits := strings.TrimSpace(strings.TrimSuffix(strings.ToLower(text), strings.ToLower(unit)))
	value, err := strconv.ParseFloat(strings.Replace(digits, ",", ".", 1), 64)
	if err != nil || !(value > -largest && value < largest) || float64(T(value)) != value {
		return 0, fmt.Errorf("%q will not do: give a number such as %v", text, example)
	}
	return T(value), nil
}

// ParseSeconds reads a whole number of seconds.
func ParseSeconds(text string, longest time.Duration) (time.Duration, error) {
	seconds, err := strconv.Atoi(strings.TrimSuffix(text, "s"))
	if err != nil || seconds < 1 || float64(seconds) > longest.Seconds() {
		return 0, fmt.Errorf("give a time from 1 to %.0f seconds, not %q", longest.Seconds(), text)
	}
	return time.Duration(seconds) * time.Second, nil
}

var timeWords = strings.NewReplacer(
	" ", "", ",", ".", "seconds", "s", "second", "s", "secs", "s", "sec", "s",
	"minutes", "m", "minute", "m", "mins", "m", "min", "m", "hours", "h", "hour", "h",
)

// ParseInterval demands a unit: a bare number is minutes in some programs and tens of seconds on a TNC.
func ParseInterval(text string) (config.Seconds, error) {
	d, err := time.ParseDuration(timeWords.Replace(strings.ToLower(text)))
	if err != nil {
		return 0, fmt.Errorf("give a time with its unit, such as 10 min or 90 s, not %q", text)
	}
	return config.Seconds(d.Round(time.Second) / time.Second), nil
}

// Interval writes a time as ParseInterval reads it.
func Interval(d time.Duration) string {
	d = d.Round(time.Second)
	switch {
	case d >= time.Hour && d%time.Hour == 0:
		return fmt.Sprintf("%.0f h", d.Hours())
	case d >= 10*time.Minute || d > 0 && d%time.Minute == 0:
		return fmt.Sprintf("%.0f min", d.Minutes())
	}
	return fmt.Sprintf("%.0f s", d.Seconds())
}

// ParseRoute reads "CALL [via] HOP,HOP", where v is short for via.
func ParseRoute(words []string) (to ax25.Addr, via ax25.Path, err error) {
	if len(words) == 0 {
		return to, nil, errors.New("give a callsign, as in N0BBS via N0DIG")
	}
	to, err = ax25.ParseAddr(words[0])
	if err != nil {
		return to, nil, err
	}
	hops := words[1:]
	if len(hops) > 0 && (strings.EqualFold(hops[0], "via") || strings.EqualFold(hops[0], "v")) {
		hops = hops[1:]
		if len(hops) == 0 {
			return to, nil, errors.New("name a digipeater after via")
		}
	}
	via, err = ax25.ParsePath(strings.Join(hops, ","))
	return to, via, err
}

// Route writes a route as ParseRoute reads it.
func Route(to ax25.Addr, via ax25.Path) string {
	if len(via) == 0 {
		return to.String()
	}
	return fmt.Sprintf("%v via %v", to, via)
}

// Count gives "1 frame" or "2 frames".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// Columns lines up rows of cells.
func Columns(rows [][]string) string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(table, strings.TrimRight(strings.Join(row, "\t"), "\t"))
	}
	table.Flush()
	return strings.TrimSuffix(text.String(), "\n")
}
