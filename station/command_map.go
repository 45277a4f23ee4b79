package station

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/control"
	"markspace/station/internal/command"
	"markspace/station/internal/geo"
)

// mapUses are what a file can be to the map.
var mapUses = []string{"course", "overlay", "tiles"}

func (s *Station) mapCommands() command.Table {
	return command.Table{
		{Name: "map", Args: "[NAME|WHERE|USE FILE]", Help: "go there, or load a course, overlay or tiles", Run: s.mapCommand,
			Complete: command.FirstOf(func() []string { return slices.Concat(mapUses, s.placedNames()) })},
	}
}

func (s *Station) mapCommand(c command.Call) (control.Answer, error) {
	use, name := command.Cut(c.Args)
	switch use = strings.ToLower(use); {
	case use == "":
		return control.Answer{Text: s.describeMap(mapUses...), Topic: control.TopicMap}, nil
	case !slices.Contains(mapUses, use):
		return s.goOnMap(c)
	case name != "":
		if err := s.setMapFile(c, use, name); err != nil {
			return command.Fail(err)
		}
	}
	return control.Answer{Text: s.describeMap(use), Topic: control.TopicMap}, nil
}

func (s *Station) setMapFile(c command.Call, use, name string) error {
	path, err := filepath.Abs(c.Path(name))
	if command.IsNone(name) {
		path = ""
	}
	switch {
	case err != nil:
		return err
	case use != "overlay":
		err = s.assign(c, assignment{"map." + use, asValue(path)})
	default:
		err = s.Adjust(func(cfg *config.Config) {
			if path == "" {
				cfg.Map.Overlays = nil
			} else if !slices.Contains(cfg.Map.Overlays, path) {
				cfg.Map.Overlays = append(cfg.Map.Overlays, path)
			}
		})
	}
	if err != nil {
		return err
	}
	return s.aprs.atlas.Files().Faults[path] // the settings had it already, but it has been spoiled since
}

func (s *Station) describeMap(uses ...string) string {
	cfg, files := s.config.Load(), s.aprs.atlas.Files()
	var lines []string
	for _, use := range uses {
		line := use + " " + orNone(strings.Join(cfg.Map.Overlays, ", "))
		switch {
		case use == "course" && files.Course != nil:
			length := files.Course.Km[len(files.Course.Km)-1] / cfg.APRS.Units.Km()
			_, unit, _ := strings.Cut(cfg.APRS.Units.Distance(0), " ")
			line = fmt.Sprintf("course %s, %.1f %s", cmp.Or(cfg.Map.Course, "of the demo"), length, unit)
		case use == "tiles" && files.Tiles != nil:
			line = "tiles " + cfg.Map.Tiles
		case use != "overlay":
			line = use + " none"
		}
		lines = append(lines, line)
	}
	if len(uses) > 1 {
		for _, path := range slices.Sorted(maps.Keys(files.Faults)) {
			lines = append(lines, "left out: "+files.Faults[path].Error())
		}
	}
	return strings.Join(lines, "\n")
}

// goOnMap takes a name before a position, since some names are grid squares too.
func (s *Station) goOnMap(c command.Call) (control.Answer, error) {
	answer, unheard := s.whereCommand(c)
	if unheard == nil {
		answer.Topic, answer.Subject = control.TopicMap, cmp.Or(answer.Subject, strings.Trim(c.Args, `"`))
		return answer, nil
	}
	at, err := aprs.ParseLatLon(c.Args)
	_, missing := os.Stat(c.Path(c.Args))
	switch {
	case err == nil:
		text := fmt.Sprintf("%.5f, %.5f  %s  %s%s", at.Lat, at.Lon, at.MGRS(), at.Grid(), s.describeProgress(at, nil))
		return control.Answer{Text: text, Topic: control.TopicMap, Subject: c.Args}, nil
	case missing == nil:
		return command.Fail(errors.New("say what the file is for: map course FILE, map overlay FILE or map tiles FILE"))
	case len(c.Args) > longestName && strings.ContainsAny(c.Args, "0123456789"):
		return command.Fail(err)
	}
	return command.Fail(unheard)
}

// longestName is that of a callsign or an object.
const longestName = 9

// describeProgress gives "  course 12.4 of 42.2 km" for a place on or near the course, and else nothing.
// The trail that led there may be nil.
func (s *Station) describeProgress(at aprs.LatLon, trail []geo.Fix) string {
	text := s.aprs.atlas.Files().Course.Locate(at, trail).Explain(s.config.Load().APRS.Units)
	if text == "" {
		return ""
	}
	return "  course " + text
}
