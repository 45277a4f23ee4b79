package aprs

import (
	"math"
	"strings"
)

// extensionLen is the length of the data that may follow a plain position, such as "088/036".
const extensionLen = 7

// isArea reports a symbol that is followed by a shape, a colour and a size, in the place and form of a course and speed.
func (s Symbol) isArea() bool { return s.Code == 'l' && s.Table != '/' }

// readMotion reads the course and speed that may follow a plain position's symbol.
func (p *Packet) readMotion(text string) (rest string) {
	if course, knots, ok := directionAndSpeed(text); ok && !p.Position.Symbol.isArea() {
		if course != nil && *course <= 360 {
			p.Position.Course = int(*course)
		}
		if knots != nil {
			p.Position.SpeedKmh = new(*knots * kmPerNauticalMile)
		}
		return text[extensionLen:]
	}
	return text
}

// directionAndSpeed reads "088/036". Either half may be blank.
func directionAndSpeed(text string) (direction, speed *float64, ok bool) {
	if len(text) < extensionLen || text[3] != '/' {
		return nil, nil, false
	}
	var values [2]*float64
	for i, field := range [...]string{text[:3], text[4:7]} {
		if n, known := digits(field); known {
			values[i] = new(float64(n))
		} else if !blank(field) {
			return nil, nil, false
		}
	}
	return values[0], values[1], true
}

// readCoverage reads "RNG0050" or "PHG5132". The range of a PHG is by the reference's own formula.
func (p *Packet) readCoverage(text string) (rest string) {
	if len(text) < extensionLen {
		return text
	}
	code, rest := text[3:extensionLen], text[extensionLen:]
	if miles, ok := digits(code); ok && text[:3] == "RNG" {
		p.Coverage = &Coverage{RangeKm: float64(miles) * kmPerMile}
		return rest
	}
	// The height's code runs on past 9, for balloons and aircraft.
	if text[:3] != "PHG" || !isDigit(code[0]) || code[1] < '0' || code[1] > 'B' || !all(code[2:], isDigit) {
		return text
	}
	watts, feet, gainDB := int(code[0]-'0')*int(code[0]-'0'), float64(int(10)<<(code[1]-'0')), int(code[2]-'0')
	miles := math.Sqrt(2 * feet * math.Sqrt(float64(watts)/10*math.Pow(10, float64(gainDB)/10)/2))
	p.Coverage = &Coverage{
		RangeKm: miles * kmPerMile, PowerW: watts, HeightM: feet * metresPerFoot,
		GainDB: gainDB, Directivity: int(code[3]-'0') % 9 * 45,
	}
	if len(rest) >= 2 && isAlnum(rest[0]) && rest[1] == '/' {
		return rest[2:] // beacons an hour
	}
	return rest
}

// readComment takes from a position's comment the data that may be anywhere in it.
func (p *Packet) readComment(text string) {
	text = p.readCommentTelemetry(text) // first, since its bytes can look like any of the others
	text = p.readAltitude(text)
	text = p.readDAO(text)
	text = p.readCoverage(strings.TrimLeft(text, "/ "))
	text = strings.TrimLeft(text, "/ ")
	kept := text[:p.unreadExtensionLen(text)]
	after := strings.TrimLeft(text[len(kept):], "/ ")
	p.Comment = text
	if rest := p.readFrequency(after); rest != after {
		p.Comment = kept + " " + strings.TrimLeft(rest, " ")
	}
}

// unreadExtensionLen measures the data that stays at the start of a comment: a direction finder's
// "DFS2360" or "270/729", or an area's shape.
func (p *Packet) unreadExtensionLen(text string) int {
	if len(text) < extensionLen {
		return 0
	}
	_, _, twoNumbers := directionAndSpeed(text)
	if twoNumbers || strings.HasPrefix(text, "DFS") && all(text[3:extensionLen], isDigit) || p.Position.Symbol.isArea() && all(text[:extensionLen], isDigit) {
		return extensionLen
	}
	return 0
}

const altitudeMark = "/A="

func (p *Packet) readAltitude(text string) (rest string) {
	before, after, _ := strings.Cut(text, altitudeMark)
	if len(after) < 6 || !all(strings.TrimPrefix(after[:6], "-"), isDigit) {
		return text
	}
	feet, _ := decimal(after[:6])
	p.Position.AltitudeM = new(feet * metresPerFoot)
	return before + after[6:]
}

// readDAO reads the last !DAO!, which adds digits to the minutes.
func (p *Packet) readDAO(text string) (rest string) {
	for i := len(text) - 5; i >= 0; i-- {
		if text[i] != '!' || text[i+4] != '!' {
			continue
		}
		lat, latOK := daoTicks(text[i+1], text[i+2])
		lon, lonOK := daoTicks(text[i+1], text[i+3])
		if !latOK || !lonOK {
			continue
		}
		at := &p.Position.LatLon
		at.Lat = math.Copysign(min(math.Abs(at.Lat)+lat/ticksPerDegree, 90), at.Lat)
		at.Lon = math.Copysign(min(math.Abs(at.Lon)+lon/ticksPerDegree, 180), at.Lon)
		return text[:i] + text[i+5:]
	}
	return text
}

// daoTicks returns what c adds to an angle. The case of the datum's letter says how c is written.
func daoTicks(datum, c byte) (float64, bool) {
	switch {
	case isAlnum(datum) && c == ' ':
		return 0, true
	case isUpper(datum) && isDigit(c):
		return float64(c-'0') / 10, true
	case isLower(datum) && isBase91(c):
		return float64(c-'!') / 91, true
	}
	return 0, false
}
