package chart

import (
	"markspace/ax25/aprs"
	"markspace/station/control"
	"markspace/tui/internal/pane"
)

func alongCourse(env *pane.Env, at aprs.LatLon, trail []control.Fix) string {
	if text := env.Map.Course.Locate(at, trail).Explain(env.Config.APRS.Units); text != "" {
		return "course " + text
	}
	return ""
}

// progress keeps the selected station's distance along the course, which takes its whole trail to work out.
type progress struct {
	known question
	text  string
}

type question struct {
	key   control.HeardKey
	at    point
	fixes int
	units aprs.Units
}

func (p *progress) of(env *pane.Env, k *marker) string {
	trail := env.Trails[k.key]
	if asked := (question{k.key, k.at, len(trail), env.Config.APRS.Units}); asked != p.known {
		p.known, p.text = asked, alongCourse(env, k.position.LatLon, trail)
	}
	return p.text
}
