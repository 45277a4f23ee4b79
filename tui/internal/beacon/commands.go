package beacon

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/tui/internal/pane"
)

var beaconWords = []string{"now", "on", "off", "every", "comment", "smart", "compressed", "ambiguity"}

func (m *model) Commands() []pane.Command {
	var symbols []string
	for _, s := range aprs.Symbols() {
		symbols = append(symbols, s.Name())
	}
	return []pane.Command{
		{Name: "beacon", Aliases: []string{"b"}, Args: "[now|on|off|every TIME|…]", Help: "the position beacon", Complete: pane.FirstWord(beaconWords...), Run: m.beacon},
		{Name: "position", Aliases: []string{"pos"}, Args: "[WHERE]", Help: "our position: coordinates or a grid", Run: m.position},
		{Name: "gps", Args: "[gpsd|DEVICE|off]", Help: "where a moving position comes from", Complete: pane.FirstWord("gpsd", "off"), Run: m.gps},
		{Name: "symbol", Args: "[NAME]", Help: "our symbol on maps", Complete: pane.FirstWord(symbols...), Run: m.symbol},
		{Name: "path", Args: "[PATH|none|auto]", Help: "digipeaters for beacons and messages", Complete: pane.FirstWord("auto", "none", "WIDE2-1", "WIDE1-1,WIDE2-1"), Run: m.path},
		{Name: "object", Args: "NAME WHERE|kill|none", Help: "put a place on others' maps", Run: m.object},
		{Name: "btext", Aliases: []string{"bt"}, Args: "[TEXT|none]", Help: "a plain-text beacon", Run: m.text},
		{Name: "identify", Aliases: []string{"id"}, Args: "[off|ui|morse]", Help: "give our call every ten minutes", Complete: pane.FirstWord("off", "ui", "morse"), Run: m.identify},
		{Name: "digipeat", Args: "[on|off]", Help: "repeat frames for others", Complete: pane.OnOff, Run: m.digipeat},
		{Name: "igate", Args: "[on|off]", Help: "pass what is heard to APRS-IS", Complete: pane.OnOff, Run: m.igate},
	}
}

func (m *model) beacon(args string) tea.Cmd {
	word, rest, _ := strings.Cut(args, " ")
	rest = strings.TrimSpace(rest)
	switch word = strings.ToLower(word); word {
	case "":
		return pane.Show(m)
	case "now":
		return m.sendNow
	case "on", "off":
		if a := m.settings(); word == "on" && a.GPS == "" && a.Position.IsZero() {
			return pane.Fail(errors.New("a beacon needs a position: give one with the position command, or a GPS with gps"))
		}
		return setting(m, word, pane.ParseOnOff, func(a *config.APRS, on bool) { a.Beacon.Enabled = on }, describeBeacon)
	case "every":
		return setting(m, rest, parseInterval, func(a *config.APRS, s config.Seconds) { a.Beacon.Interval = s }, describeBeacon)
	case "comment":
		return setting(m, rest, parseText, func(a *config.APRS, text string) { a.Beacon.Comment = text },
			func(a config.APRS) string { return "beacon comment " + orNone(a.Beacon.Comment) })
	case "smart":
		return setting(m, rest, pane.ParseOnOff, func(a *config.APRS, on bool) { a.Beacon.Smart.Enabled = on },
			func(a config.APRS) string { return "beacon smart " + pane.FormatOnOff(a.Beacon.Smart.Enabled) })
	case "compressed":
		return setting(m, rest, pane.ParseOnOff, func(a *config.APRS, on bool) { a.Beacon.Compressed = on },
			func(a config.APRS) string { return "beacon compressed " + pane.FormatOnOff(a.Beacon.Compressed) })
	case "ambiguity":
		return setting(m, rest, parseAmbiguity, func(a *config.APRS, n int) { a.Beacon.Ambiguity = n },
			func(a config.APRS) string { return "beacon ambiguity " + strconv.Itoa(a.Beacon.Ambiguity) })
	}
	return pane.Fail(fmt.Errorf("after beacon give one of %s, not %q", strings.Join(beaconWords, ", "), word))
}

func describeBeacon(a config.APRS) string {
	text := fmt.Sprintf("beacon %s, every %s", pane.FormatOnOff(a.Beacon.Enabled), span(a.Beacon.Interval.Duration()))
	var others []string
	if a.TextBeacon.Text != "" {
		others = append(others, "the text beacon, until 'btext none'")
	}
	if len(a.Objects) > 0 {
		others = append(others, describeObjects(a)+", until 'object NAME none'")
	}
	if !a.Beacon.Enabled && len(others) > 0 {
		text += "; still sending " + strings.Join(others, "; and ")
	}
	return text
}

var timeWords = strings.NewReplacer(
	" ", "", ",", ".", "seconds", "s", "second", "s", "secs", "s", "sec", "s",
	"minutes", "m", "minute", "m", "mins", "m", "min", "m", "hours", "h", "hour", "h",
)

// parseInterval demands a unit: a bare number is minutes in some programs and tens of seconds on a TNC.
func parseInterval(text string) (config.Seconds, error) {
	d, err := time.ParseDuration(timeWords.Replace(strings.ToLower(text)))
	if err != nil {
		return 0, fmt.Errorf("give a time with its unit, such as 10 min or 90 s, not %q", text)
	}
	return config.Seconds(d.Round(time.Second) / time.Second), nil
}

func parseAmbiguity(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil {
		return 0, fmt.Errorf("give the digits to leave out, from 0 to 4, not %q", text)
	}
	return n, nil
}

func (m *model) position(args string) tea.Cmd {
	return setting(m, args, aprs.ParseLatLon, func(a *config.APRS, at aprs.LatLon) { a.Position = at }, func(a config.APRS) string {
		text := "position none"
		if !a.Position.IsZero() {
			text = fmt.Sprintf("position %s, in %s", a.Position, a.Position.Grid())
		}
		if a.GPS != "" {
			text += "; beacons follow the GPS until 'gps off'"
		}
		return text
	})
}

func (m *model) gps(args string) tea.Cmd {
	return setting(m, args, parseText, func(a *config.APRS, source string) {
		if a.GPS = source; source == "" && a.Position.IsZero() {
			a.Beacon.Enabled = false
		}
	}, func(a config.APRS) string { return "gps " + orNone(a.GPS) })
}

func (m *model) symbol(args string) tea.Cmd {
	parse := func(text string) (s aprs.Symbol, err error) {
		err = s.UnmarshalText([]byte(text))
		return s, err
	}
	return setting(m, args, parse, func(a *config.APRS, s aprs.Symbol) { a.Symbol = s },
		func(config.APRS) string { return "symbol " + describeSymbol(m.aprs.Beacons().Symbol) })
}

func (m *model) path(args string) tea.Cmd {
	parse := func(text string) (*ax25.Path, error) {
		if strings.EqualFold(text, "auto") {
			return nil, nil
		}
		text, _ = parseText(text)
		path, err := ax25.ParsePath(text)
		return &path, err
	}
	return setting(m, args, parse, func(a *config.APRS, path *ax25.Path) { a.Path = path }, func(a config.APRS) string {
		if a.Path == nil {
			return fmt.Sprintf("path auto: %s, and none on HF", a.PathFor(false))
		}
		return "path " + orNone(a.Path.String())
	})
}

func (m *model) object(args string) tea.Cmd {
	name, rest, _ := strings.Cut(args, " ")
	rest = strings.TrimSpace(rest)
	objects := m.settings().Objects
	at := slices.IndexFunc(objects, func(o config.Object) bool { return o.Name == name })
	var err error
	switch kill := strings.EqualFold(rest, "kill"); {
	case args == "":
		return m.adjust(nil, nil, describeObjects)
	case rest == "":
		err = errors.New("give a name and a position, as in: object AID1 49.0583N 72.0292W")
	case at < 0 && (kill || isNone(rest)):
		err = fmt.Errorf("there is no object %q", name)
	case kill:
		objects[at].Killed = true
	case isNone(rest):
		objects = slices.Delete(objects, at, at+1)
	default:
		if at < 0 {
			at, objects = len(objects), append(objects, config.Object{Name: name})
		}
		objects[at].Killed = false
		objects[at].Position, err = aprs.ParseLatLon(rest)
	}
	return m.adjust(err, func(a *config.APRS) { a.Objects = objects }, describeObjects)
}

func describeObjects(a config.APRS) string {
	var names []string
	for _, o := range a.Objects {
		if o.Killed {
			o.Name += " (killed)"
		}
		names = append(names, o.Name)
	}
	return "objects: " + orNone(strings.Join(names, ", "))
}

func (m *model) text(args string) tea.Cmd {
	return setting(m, args, parseText, func(a *config.APRS, text string) { a.TextBeacon.Text = text },
		func(a config.APRS) string { return "btext " + orNone(a.TextBeacon.Text) })
}

func (m *model) identify(args string) tea.Cmd {
	parse := func(text string) (way config.Identify, err error) {
		err = way.UnmarshalText([]byte(text))
		return way, err
	}
	return setting(m, args, parse, func(a *config.APRS, way config.Identify) { a.Identify = way },
		func(a config.APRS) string { return "identify " + a.Identify.String() })
}

func (m *model) digipeat(args string) tea.Cmd {
	return setting(m, args, pane.ParseOnOff, func(a *config.APRS, on bool) { a.Digipeater.Enabled = on },
		func(a config.APRS) string { return "digipeat " + pane.FormatOnOff(a.Digipeater.Enabled) })
}

func (m *model) igate(args string) tea.Cmd {
	return setting(m, args, pane.ParseOnOff, func(a *config.APRS, on bool) { a.IGate.Enabled = on },
		func(a config.APRS) string {
			return fmt.Sprintf("igate %s, server %s", pane.FormatOnOff(a.IGate.Enabled), a.IGate.Server)
		})
}
