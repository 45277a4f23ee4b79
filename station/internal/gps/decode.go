package gps

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"math"

	"markspace/ax25/aprs"
)

// Beyond these a reading is a fault of the receiver, and is left out.
const (
	minAltitudeM = -1000
	maxAltitudeM = 100_000
	maxSpeedKmh  = 5000
)

func plausible(fix aprs.Position) *aprs.Position {
	if a := fix.AltitudeM; a != nil && (*a < minAltitudeM || *a > maxAltitudeM) {
		fix.AltitudeM = nil
	}
	if s := fix.SpeedKmh; s != nil && (*s < 0 || *s > maxSpeedKmh) {
		fix.SpeedKmh = nil
	}
	return &fix
}

// gpsd's fix modes, and the statuses of a position that was not measured.
const (
	mode2D              = 2
	mode3D              = 3
	statusDeadReckoning = 5
	statusSimulated     = 8
)

func decodeGpsd(line []byte) (*aprs.Position, error) {
	var report struct {
		Class                               string
		Mode, Status                        int
		Lat, Lon, AltMSL, Alt, Speed, Track *float64
	}
	switch err := json.Unmarshal(line, &report); {
	case err != nil && report.Class == "":
		return nil, errGarbage
	case err != nil || report.Class != "TPV": // a field of the wrong type would read as 0
		return nil, nil
	case report.Mode < mode2D || report.Status == statusDeadReckoning || report.Status == statusSimulated:
		return nil, aprs.ErrNoFix
	case report.Lat == nil || report.Lon == nil || math.Abs(*report.Lat) > 90 || math.Abs(*report.Lon) > 180:
		return nil, nil
	}
	fix := aprs.Position{LatLon: aprs.LatLon{Lat: *report.Lat, Lon: *report.Lon}}
	if report.Mode >= mode3D {
		fix.AltitudeM = cmp.Or(report.AltMSL, report.Alt) // before version 3.20 there was only alt
	}
	if report.Speed != nil {
		fix.SpeedKmh = new(*report.Speed * 3.6) // from m/s
	}
	if t := report.Track; t != nil && *t >= 0 && *t <= 360 {
		fix.Course = (int(math.Round(*t))+359)%360 + 1 // in APRS north is 360, and 0 is unknown
	}
	return plausible(fix), nil
}

// carryOver is for how many position sentences another one's reading still holds.
const carryOver = 10

// nmea joins RMC's course and speed to GGA's altitude.
type nmea struct {
	motion, height       aprs.Position
	motionAge, heightAge int
}

func (n *nmea) decode(line []byte) (*aprs.Position, error) {
	// Receivers mix binary messages in, and on a wire only the checksum tells a sentence from noise.
	line = bytes.TrimSpace(line[max(bytes.LastIndexByte(line, '$'), 0):])
	if len(line) < len("$GPRMC,*00") || line[0] != '$' || line[len(line)-3] != '*' {
		return nil, errGarbage
	}
	fix, err := aprs.ParseNMEA(string(line))
	if errors.Is(err, aprs.ErrNoFix) {
		*n = nmea{}
		return nil, err
	} else if err != nil {
		return nil, nil
	}
	n.motionAge, n.heightAge = n.motionAge+1, n.heightAge+1
	if fix.SpeedKmh != nil {
		n.motion, n.motionAge = fix, 0
	} else if n.motionAge <= carryOver {
		fix.SpeedKmh, fix.Course = n.motion.SpeedKmh, n.motion.Course
	}
	if fix.AltitudeM != nil {
		n.height, n.heightAge = fix, 0
	} else if n.heightAge <= carryOver {
		fix.AltitudeM = n.height.AltitudeM
	}
	return plausible(fix), nil
}
