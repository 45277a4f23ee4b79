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
	"markspace/station/internal/heard"
)

func (s *Station) heardCommands() command.Table {
	return command.Table{
		{Name: "heard", Aliases: []string{"mh", "mheard"}, Help: "show the stations heard", Run: s.heardCommand},
		{Name: "where", Args: "NAME", Help: "a station's or an object's position", Run: s.whereCommand, Complete: command.FirstOf(s.placedNames)},
		{Name: "export", Args: "FILE", Help: "save the heard list as .csv, .gpx or .geojson", Run: s.exportCommand},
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
		lines = append(lines, line)
	}
	return control.Answer{Text: cmp.Or(strings.Join(lines, "\n"), "Nothing has been heard yet."), Topic: control.TopicHeard}, nil
}

func (s *Station) placedNames() (names []string) {
	for _, h := range s.aprs.Heard() {
		if h.Report != nil {
			names = append(names, h.Name)
		}
	}
	for _, o := range s.config.Load().APRS.Objects {
		names = append(names, o.Name)
	}
	return names
}

func (s *Station) whereCommand(c command.Call) (control.Answer, error) {
	name := strings.Trim(c.Args, `"`)
	if name == "" {
		return command.Fail(errors.New("give a station or an object, as in: where N0CALL-9"))
	}
	cfg := s.config.Load()
	named := func(other string) bool {
		return strings.EqualFold(other, strings.TrimSuffix(name, "-0")) || other == name
	}
	if at := slices.IndexFunc(cfg.APRS.Objects, func(o config.Object) bool { return named(o.Name) && !o.Killed }); at >= 0 {
		return command.Say(s.describePlace(cfg.APRS.Objects[at].Name, cfg.APRS.Objects[at].Position, "our object"))
	}
	if here := s.aprs.Here(); named(cfg.Call.String()) && !here.IsZero() {
		return command.Say(s.describePlace(cfg.Call.String(), here, "this station"))
	}
	refusal := fmt.Errorf("%s has not been heard: heard lists those that have", name)
	for _, h := range s.aprs.Heard() {
		switch {
		case !named(h.Name):
		case h.Report == nil:
			refusal = fmt.Errorf("%s was heard %s, but has given no position", h.Name, ago(h.Last))
		default:
			return command.Say(s.describePlace(h.Name, h.Report.Position.LatLon, ago(h.Placed)) + s.describeProgress(h.Report.Position.LatLon, heard.Trail(h)))
		}
	}
	return command.Fail(refusal)
}

func ago(at time.Time) string { return command.Interval(max(0, time.Since(at))) + " ago" }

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
	path := c.Path(c.Args)
	count, err := s.aprs.ExportHeard(path)
	if whole, err := filepath.Abs(path); err == nil {
		path = whole
	}
	return command.Report(fmt.Sprintf("Wrote %s to %s", command.Count(count, "station"), path), err)
}
