package station

import (
	"errors"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/station/internal/echo"
	"markspace/station/internal/heard"
)

type (
	// HeardStation is a station or an object on the heard list. It is shared, and must not be changed.
	// It has Name, Owner, First, Last, Packets, Port, Via, Route, Signal, Report, Placed, Weather,
	// Status, Telemetry and Device.
	HeardStation = heard.Station
	// Echo is one digipeater's repeat of our packet: By whom, and how long After.
	Echo = echo.Echo
)

// Here returns our position: the GPS's last, or else the configured one. It is zero if there is neither.
func (a *APRS) Here() aprs.LatLon { return a.gps.Here() }

// Explain says in one safe line what an APRS packet means as seen from here, or why it cannot be
// understood. For any other frame it returns "".
func (a *APRS) Explain(f ax25.Frame) string {
	p, err := aprs.Parse(f)
	switch {
	case errors.Is(err, aprs.ErrNotAPRS):
		return ""
	case err != nil:
		return ax25.Escape(f.Info) + "  (" + err.Error() + ")"
	}
	return p.Explain(a.Here(), a.settings().APRS.Units)
}

// Echoes returns who has so far repeated a frame with the origin Sent. It knows the last 500.
func (a *APRS) Echoes(sent Frame) []Echo {
	f, _ := ax25.Parse(sent.Raw) // what is not AX.25 matches nothing
	return a.echoes.Of(sent.At, f)
}

// Heard returns the stations and objects heard, with our own objects, the latest first.
func (a *APRS) Heard() []*HeardStation {
	return a.heard.Stations()
}

// ExportHeard writes the heard list to a new file whose name ends in .csv, .gpx or .geojson, and
// returns how many entries it holds.
func (a *APRS) ExportHeard(path string) (int, error) {
	return heard.Export(path, a.Heard(), a.Here(), a.net.View().NameOf)
}
