package station

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/control"
	"markspace/station/internal/command"
	"markspace/station/internal/geo"
)

func (s *Station) mapCommands() command.Table {
	return command.Table{
		{Name: "map", Args: "[course|overlay FILE]", Help: "the map and its files", Run: s.mapCommand,
			Complete: command.FirstWord("course", "overlay")},
	}
}

func (s *Station) mapCommand(c command.Call) (control.Answer, error) {
	word, name := command.Cut(c.Args)
	path, err := filepath.Abs(c.Path(name))
	if command.IsNone(name) {
		path = ""
	}
	switch word = strings.ToLower(word); {
	case err != nil || word == "":
	case name == "":
		err = errors.New("give a file, or none, as in: map course marathon.gpx")
	case word == "course":
		err = s.assign(c, assignment{"map.course", asValue(path)})
	case word == "overlay":
		err = s.Adjust(func(cfg *config.Config) {
			if path == "" {
				cfg.Map.Overlays = nil
			} else if !slices.Contains(cfg.Map.Overlays, path) {
				cfg.Map.Overlays = append(cfg.Map.Overlays, path)
			}
		})
	default:
		err = fmt.Errorf("after map give course or overlay, not %q", word)
	}
	if err != nil {
		return command.Fail(err)
	}
	cfg := s.config.Load().Map
	return control.Answer{Text: fmt.Sprintf("course %s; overlays %s", orNone(cfg.Course), orNone(strings.Join(cfg.Overlays, ", "))), Topic: control.TopicMap}, nil
}

// describeProgress gives "  course 12.4 of 42.2 km" for a place on or near the course, and else nothing.
// The trail that led there may be nil.
func (s *Station) describeProgress(at aprs.LatLon, trail []geo.Fix) string {
	text := s.aprs.atlas.Files().Course.Locate(at, trail).Explain(s.config.Load().APRS.Units)
	if text == "" {
		return ""
	}
	return "  course " + text
}
