package aprs

import (
	"errors"
	"fmt"
	"math"
	"strings"
)

const (
	plainLen      = len("4903.50N/07201.75W-")
	compressedLen = len("/5L!!<*e7>7P[")

	// Plain and Mic-E positions count hundredths of a minute of arc.
	ticksPerMinute = 100
	ticksPerDegree = 60 * ticksPerMinute

	// Compressed positions count these steps a degree, south from 90 N and east from 180 W.
	latSteps = 380926
	lonSteps = 190463
)

// ambiguityTicks is the side of the area that each level of ambiguity leaves open.
var ambiguityTicks = [...]int{1, 10, 100, 1000, ticksPerDegree}

var errSymbolTable = errors.New(`the symbol table is not /, \, a capital or a digit`)

// readPosition reads a plain or compressed position and all that follows it.
func (p *Packet) readPosition(body string) (err error) {
	if body != "" && isDigit(body[0]) {
		body, err = p.readPlain(body)
	} else {
		body, err = p.readCompressed(body)
	}
	if err != nil {
		return err
	}
	if p.Position.Symbol.Code == weatherCode {
		body = p.readWeatherAfterPosition(body)
	}
	if p.Position.Format == Plain {
		body = p.readMotion(body)
	}
	p.readComment(body)
	return nil
}

func (p *Packet) readPlain(body string) (rest string, err error) {
	if len(body) < plainLen || body[4] != '.' || body[14] != '.' {
		return "", errors.New("the position is not in the form DDMM.hhN/DDDMM.hhW")
	}
	latDigits := body[:4] + body[5:7]
	ambiguity := len(latDigits) - len(strings.TrimRight(latDigits, " "))
	lat, latOK := plainAngle(latDigits, ambiguity, body[7], "NS", 90)
	lon, lonOK := plainAngle(body[9:14]+body[15:17], ambiguity, body[17], "EW", 180)
	symbol := Symbol{body[8], body[18]}
	switch {
	case !latOK:
		return "", errors.New("the latitude is not DDMM.hh, up to 90 degrees, then N or S")
	case !lonOK:
		return "", errors.New("the longitude is not DDDMM.hh, up to 180 degrees, then E or W")
	case !symbol.validTable():
		return "", errSymbolTable
	}
	p.Position = &Position{LatLon: LatLon{lat, lon}, Symbol: symbol, Format: Plain, Ambiguity: ambiguity}
	return body[plainLen:], nil
}

// plainAngle reads degrees, minutes and hundredths with no point. It ignores the last digits, as
// many as the ambiguity, whether or not they are spaces.
func plainAngle(text string, ambiguity int, hemisphere byte, letters string, limit int) (float64, bool) {
	if ambiguity >= len(ambiguityTicks) {
		return 0, false
	}
	n, ok := digits(text[:len(text)-ambiguity])
	for range ambiguity {
		n *= 10
	}
	side := strings.IndexByte(letters, hemisphere&^0x20) // in either case
	minutes := n % 10000
	ticks := n/10000*ticksPerDegree + minutes
	// Trackers that round badly send 60.00 minutes, and mean the next degree.
	if !ok || side < 0 || minutes > ticksPerDegree || ticks > limit*ticksPerDegree {
		return 0, false
	}
	return angleOf(ticks, ambiguity, limit, side == 1), true
}

// angleOf returns the middle of the area that holds ticks.
func angleOf(ticks, ambiguity, limit int, negative bool) float64 {
	side := ambiguityTicks[ambiguity]
	degrees := min(float64(ticks/side*side+side/2)/ticksPerDegree, float64(limit))
	if negative {
		return -degrees
	}
	return degrees
}

// plainDigits returns DDDMMhh of an angle's size, with spaces for the ambiguous digits. Rounding
// comes before the split into degrees and minutes, so that the minutes never read 60.
func plainDigits(degrees float64, ambiguity int) string {
	ticks := ticksOf(degrees)
	text := fmt.Sprintf("%03d%04d", ticks/ticksPerDegree, ticks%ticksPerDegree)
	return text[:len(text)-ambiguity] + "    "[:ambiguity]
}

func ticksOf(degrees float64) int { return int(math.Round(math.Abs(degrees) * ticksPerDegree)) }

func hemisphere(degrees float64, letters string) string {
	if degrees < 0 {
		return letters[1:]
	}
	return letters[:1]
}

func (p Position) plain() string {
	lat, lon := plainDigits(p.Lat, p.Ambiguity), plainDigits(p.Lon, p.Ambiguity)
	return lat[1:5] + "." + lat[5:] + hemisphere(p.Lat, "NS") + string(p.Symbol.Table) +
		lon[:5] + "." + lon[5:] + hemisphere(p.Lon, "EW") + string(p.Symbol.Code)
}

func (p *Packet) readCompressed(body string) (rest string, err error) {
	if len(body) < compressedLen {
		return "", errors.New("the position is cut short")
	}
	symbol := Symbol{body[0], body[9]}
	if symbol.Table >= 'a' && symbol.Table <= 'j' { // a digit here would begin a plain position
		symbol.Table -= 'a' - '0'
	}
	y, latOK := base91(body[1:5])
	x, lonOK := base91(body[5:9])
	switch {
	case !symbol.valid() || !latOK || !lonOK:
		return "", errors.New("the position is neither plain nor compressed")
	case y > 180*latSteps || x > 360*lonSteps:
		return "", errors.New("the compressed position lies off the globe")
	}
	at := LatLon{90 - float64(y)/latSteps, float64(x)/lonSteps - 180}
	p.Position = &Position{LatLon: at, Symbol: symbol, Format: Compressed}
	if all(body[10:12], isBase91) {
		p.readCompressedExtra(int(body[10]-'!'), int(body[11]-'!'), body[12]-'!')
	}
	return body[compressedLen:], nil
}

// The compression type byte, and the c byte that means a range.
const (
	sentenceMask   = 0x18
	fromGGA        = 0x10
	currentFromRMC = 0x20 | 0x18 | 0x02 // a current fix, with course and speed, packed by software
	rangeMark      = '{' - '!'
	speedBase      = 1.08
)

// readCompressedExtra reads the two bytes that hold an altitude, a range, or a course and a speed.
func (p *Packet) readCompressedExtra(c, s int, kind byte) {
	switch {
	case kind&sentenceMask == fromGGA:
		p.Position.AltitudeM = new(math.Pow(1.002, float64(c*91+s)) * metresPerFoot)
	case c == rangeMark:
		p.Coverage = &Coverage{RangeKm: 2 * math.Pow(speedBase, float64(s)) * kmPerMile}
	default:
		p.Position.Course = courseOf(float64(c * 4))
		p.Position.SpeedKmh = new((math.Pow(speedBase, float64(s)) - 1) * kmPerNauticalMile)
	}
}

// courseOf rounds a known direction, and writes north as 360.
func courseOf(degrees float64) int { return (int(math.Round(degrees))+359)%360 + 1 }

func (p Position) compressed() string {
	table := p.Symbol.Table
	if isDigit(table) {
		table += 'a' - '0'
	}
	extra := " sT"
	if p.SpeedKmh != nil && p.Course != 0 { // this format has no way to say "course unknown"
		s := math.Round(math.Log(*p.SpeedKmh/kmPerNauticalMile+1) / math.Log(speedBase))
		extra = toBase91((p.Course+2)/4%90, 1) + toBase91(min(int(s), 90), 1) + toBase91(currentFromRMC, 1)
	}
	return string(table) + toBase91(int(math.Round((90-p.Lat)*latSteps)), 4) +
		toBase91(int(math.Round((180+p.Lon)*lonSteps)), 4) + string(p.Symbol.Code) + extra
}
