package aprs

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// ErrNoFix is the error for a sound NMEA sentence from a receiver that does not know where it is.
var ErrNoFix = errors.New("the GPS receiver had no fix")

// ParseNMEA reads an RMC, GGA or GLL sentence from any satellite system. A checksum, if there is
// one, must be right. A position that was estimated, typed in or simulated counts as no fix.
// The Position has no Symbol. Text that is no sentence at all gives ErrNotAPRS.
func ParseNMEA(sentence string) (Position, error) {
	body, ok := strings.CutPrefix(strings.TrimSpace(sentence), "$")
	body, sum, hasSum := strings.Cut(body, "*")
	if !ok || len(body) < 6 || body[5] != ',' {
		return Position{}, ErrNotAPRS
	}
	if hasSum && !checksumMatches(body, sum) {
		return Position{}, errors.New("the NMEA sentence fails its checksum")
	}
	var f [13]string // a field that is left off reads as empty
	for i, rest := 0, body; i < len(f); i++ {
		f[i], rest, _ = strings.Cut(rest, ",")
	}
	p := Position{Format: NMEA}
	var place []string
	var fixed bool
	switch kind := body[2:5]; {
	case kind == "RMC" && body[0] != 'P': // P begins a maker's own sentence, such as PGRMC
		place, fixed = f[3:7], f[2] == "A" && !strings.ContainsAny(f[12], "EMNS")
		p.readNMEAMotion(f[7], f[8])
	case kind == "GGA":
		place, fixed = f[2:6], len(f[6]) == 1 && oneOf(f[6][0], "12345")
		if metres, ok := decimal(f[9]); ok && math.Abs(metres) < 1e6 {
			p.AltitudeM = &metres
		}
	case kind == "GLL":
		place, fixed = f[1:5], f[6] != "V" && !strings.ContainsAny(f[7], "EMNS")
	default:
		return Position{}, errors.New("of NMEA sentences, only RMC, GGA and GLL hold a station's position")
	}
	if !fixed {
		return Position{}, ErrNoFix
	}
	return p.withNMEAPlace(place)
}

func checksumMatches(body, sum string) bool {
	want, err := strconv.ParseUint(sum[:min(2, len(sum))], 16, 8)
	for i := range len(body) {
		want ^= uint64(body[i])
	}
	return err == nil && want == 0
}

func (p *Position) readNMEAMotion(speed, course string) {
	if knots, ok := decimal(speed); ok && knots >= 0 && knots < 1e5 {
		p.SpeedKmh = new(knots * kmPerNauticalMile)
	}
	if degrees, ok := decimal(course); ok && degrees >= 0 && degrees <= 360 {
		p.Course = courseOf(degrees)
	}
}

func (p Position) withNMEAPlace(f []string) (Position, error) {
	var latOK, lonOK bool
	p.Lat, latOK = nmeaAngle(f[0], f[1], "N", "S")
	p.Lon, lonOK = nmeaAngle(f[2], f[3], "E", "W")
	if !latOK || !lonOK || !p.valid() {
		return Position{}, errors.New("the NMEA sentence has no sound latitude and longitude")
	}
	return p, nil
}

func nmeaAngle(text, side, positive, negative string) (float64, bool) {
	x, ok := decimal(text)
	minutes := math.Mod(x, 100)
	degrees := math.Floor(x/100) + minutes/60
	if side == negative {
		degrees = -degrees
	}
	return degrees, ok && x >= 0 && minutes < 60 && (side == positive || side == negative)
}
