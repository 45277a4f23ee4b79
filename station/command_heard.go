package station

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/control"
	"markspace/station/internal/command"
)

func (s *Station) heardCommands() command.Table {
	return command.Table{
		{Name: "heard", Aliases: []string{"mh", "mheard"}, Help: "show the stations heard", Run: s.heardCommand},
		{Name: "where", Args: "NAME", Help: "a station's or an object's position", Run: s.whereCommand, Complete: command.FirstOf(s.placedNames)},
		{Name: "nearest", Args: "[NAME|WHERE]", Help: "the stations nearest to a place", Run: s.nearestCommand, Complete: command.FirstOf(s.placedNames)},
		{Name: "export", Aliases: []string{"e"}, Args: "FILE", Help: "save the heard list as .csv, .gpx or .geojson", Run: s.exportCommand},
		{Name: "units", Args: "[SYSTEM]", Help: "metric, imperial or nautical", Complete: command.FirstWord("metric", "imperial", "nautical"),
			Run: s.aprsSetting("units", checked[aprs.Units], func(a config.APRS) string { return "units " + a.Units.String() })},
	}
}

func (s *Station) heardCommand(c command.Call) (control.Answer, error) {
	if c.Args != "" {
		return command.Fail(errors.New("only a screen sorts the list: here it has the latest first"))
	}
	var lines []string
	here, units := s.aprs.Here(), s.config.Load().APRS.Units
	for _, h := range s.aprs.Heard() {
		line := fmt.Sprintf("%-9s  %s  port %d  %-11s  %s", h.Name, h.Last.UTC().Format(time.RFC3339), h.Port, command.Count(h.Packets, "packet"), h.Route())
		if h.Report != nil && !here.IsZero() {
			km, bearing := here.To(h.Report.Position.LatLon)
			line += fmt.Sprintf("  %s %s", units.Distance(km), aprs.Compass(bearing))
		}
		if name := s.aprs.net.View().NameOf(h.Name); name != "" && h.Owner == "" {
			line += "  " + name
		}
		lines = append(lines, line)
	}
	return control.Answer{Text: cmp.Or(strings.Join(lines, "\n"), "Nothing has been heard yet."), Topic: control.TopicHeard}, nil
}

func (s *Station) placedNames() (names []string) {
	for _, p := range s.places() {
		if !p.at.IsZero() {
			names = append(names, p.name, strings.ReplaceAll(p.tactical, " ", ""))
		}
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}

func (s *Station) whereCommand(c command.Call) (control.Answer, error) {
	if strings.Trim(c.Args, `"`) == "" {
		return command.Fail(errors.New("give a station or an object, as in: where N0CALL-9"))
	}
	p, err := s.findPlace(c.Args)
	if err != nil {
		return command.Fail(err)
	}
	return control.Answer{Text: s.describePlace(p.label(), p.at, p.age) + s.describeProgress(p.at, p.trail()) + s.describeAlarms(p.name), Subject: p.name}, nil
}

// nearestCommand lists stations, and no objects: it is asked in order to send someone. So those
// whose position is an hour old come last.
func (s *Station) nearestCommand(c command.Call) (control.Answer, error) {
	const listed, roundTheWorldKm = 5, 40_000
	target, err := s.findTarget(cmp.Or(c.Args, "here"))
	if err != nil {
		return command.Fail(err)
	}
	near := slices.DeleteFunc(s.places(), func(p place) bool {
		return p.heard == nil || p.heard.Owner != "" || p.at.IsZero() || p.name == target.name
	})
	if len(near) == 0 {
		return command.Fail(errors.New("no other station has given a position yet"))
	}
	away := func(p place) float64 {
		km, _ := target.at.To(p.at)
		if time.Since(p.heard.Placed) > time.Hour {
			km += roundTheWorldKm
		}
		return km
	}
	slices.SortFunc(near, func(a, b place) int { return cmp.Compare(away(a), away(b)) })
	units, rows := s.config.Load().APRS.Units, [][]string{}
	for _, p := range near[:min(len(near), listed)] {
		km, bearing := target.at.To(p.at)
		rows = append(rows, []string{p.label(), units.Distance(km) + " " + aprs.Compass(bearing), p.age, p.heard.Report.Position.Symbol.Name() + s.describeAlarms(p.name)})
	}
	return command.Say("Nearest to " + target.label() + ":\n" + command.Columns(rows))
}

func ago(at time.Time) string {
	age := max(0, time.Since(at))
	if age >= 3*time.Hour {
		age = age.Round(time.Hour)
	} else if age >= 2*time.Minute {
		age = age.Truncate(time.Minute)
	}
	return command.Interval(age) + " ago"
}

func (s *Station) describePlace(name string, at aprs.LatLon, age string) string {
	text := fmt.Sprintf("%s  %.5f, %.5f  %s", name, at.Lat, at.Lon, age)
	here := s.aprs.Here()
	if here.IsZero() {
		return text + "; for distance and bearing, give our own position"
	}
	km, bearing := here.To(at)
	return fmt.Sprintf("%s  %s  %.0f° %s", text, s.config.Load().APRS.Units.Distance(km), math.Mod(math.Round(bearing), 360), aprs.Compass(bearing))
}

func (s *Station) exportCommand(c command.Call) (control.Answer, error) {
	return s.writeTo(c, c.Args, func(path string) (control.Answer, error) {
		count, err := s.aprs.ExportHeard(path)
		return reportWritten(command.Count(count, "station"), path, err)
	})
}

func reportWritten(what, path string, err error) (control.Answer, error) {
	if whole, err := filepath.Abs(path); err == nil {
		path = whole
	}
	return command.Report(fmt.Sprintf("Wrote %s to %s", what, path), err)
}
