package gps

import (
	"time"

	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/part"
	"markspace/station/internal/task"
)

// Part knows where the station is. It is safe for concurrent use.
type Part struct {
	part.Base
	env      part.Env
	running  task.Follower[string]
	receiver Receiver
}

// NewPart returns the part.
func NewPart(env part.Env) *Part { return &Part{env: env} }

// Apply follows another source, or none. One that is missing is reported, and waited for.
func (p *Part) Apply(cfg *config.Config) error {
	return p.running.Follow(p.env.Group, cfg.APRS.GPS, func(g *task.Group) error {
		p.receiver.set(nil)
		switch {
		case cfg.APRS.GPS == "":
		case p.env.Simulated:
			p.env.Notify(air.Warning, "The demo touches nothing real, so it has no GPS.")
		default:
			source, _ := config.ParseGPS(cfg.APRS.GPS) // the settings are valid
			g.Go(func() { p.receiver.Run(g.Context(), source, p.env.Notify) })
		}
		return nil
	})
}

// Fix is the Receiver's.
func (p *Part) Fix(now time.Time) (_ aprs.Position, fresh bool) { return p.receiver.Fix(now) }

// Here returns the GPS's last position, or else the configured one. It is zero if there is neither.
func (p *Part) Here() aprs.LatLon {
	settings := &p.env.Settings().APRS
	if fix, _ := p.Fix(time.Now()); settings.GPS != "" && !fix.IsZero() {
		return fix.LatLon
	}
	return settings.Position
}
