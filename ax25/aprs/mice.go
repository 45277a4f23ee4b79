package aprs

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Mic-E packs the latitude and six flags into the destination, and the rest into eight bytes,
// most of them a value plus 28.
const (
	micEBias     = 28
	micEDataLen  = 8
	micESeaLevel = 10000 // metres above the altitude's datum
)

// offDuty is what radios send until they are told otherwise.
const offDuty = "off duty"

// micEActivities is indexed by the first three flags.
var micEActivities = [8]string{
	"EMERGENCY", "priority", "special", "committed", "returning", "in service", "en route", offDuty,
}

// The other three flags.
const (
	micENorth   = 4
	micEPlus100 = 2
	micEWest    = 1
)

var errMicEDest = errors.New("the destination does not hold a Mic-E latitude")

// micEDest splits a destination into the latitude's digits and the flags, first one highest.
func micEDest(dest string) (latDigits string, flags int, custom, ok bool) {
	var out [6]byte
	if dest, _, _ = strings.Cut(dest, "-"); len(dest) != len(out) {
		return "", 0, false, false
	}
	for i := range out {
		flags <<= 1
		switch c := dest[i]; {
		case isDigit(c):
			out[i] = c
		case c == 'L':
			out[i] = ' '
		case c >= 'P' && c <= 'Z':
			out[i], flags = "0123456789 "[c-'P'], flags|1
		case c >= 'A' && c <= 'K' && i < 3:
			out[i], flags, custom = "0123456789 "[c-'A'], flags|1, true
		default:
			return "", 0, false, false
		}
	}
	return string(out[:]), flags, custom, true
}

func (p *Packet) readMicE(body string) error {
	if len(body) < micEDataLen {
		return errors.New("the Mic-E report is cut short: a TNC or gateway may have dropped its unprintable bytes")
	}
	latDigits, flags, custom, ok := micEDest(p.Dest)
	if !ok {
		return errMicEDest
	}
	position := Position{Symbol: Symbol{body[7], body[6]}, Format: MicE}
	position.Ambiguity = len(latDigits) - len(strings.TrimRight(latDigits, " "))
	if position.Lat, ok = plainAngle(latDigits, position.Ambiguity, "SN"[flags/micENorth&1], "NS", 90); !ok {
		return errMicEDest
	}
	switch {
	case !all(body[:6], func(c byte) bool { return c >= micEBias && c <= 0x7F }) || body[0] < '&' || body[1] < '&' || body[1] > 'a':
		return errors.New("the Mic-E longitude, speed or course has a byte out of range")
	case !position.Symbol.validTable():
		return errSymbolTable
	}
	position.Lon = angleOf(micELonTicks(body, flags), position.Ambiguity, 180, flags&micEWest != 0)
	// Three bytes hold six decimal digits, SSSCCC, with 800 knots and 400 degrees that may be added.
	motion := int(body[3]-micEBias)*10000 + int(body[4]-micEBias)*100
	position.SpeedKmh = new(float64(motion/1000%800) * kmPerNauticalMile)
	if course := (motion%1000 + int(body[5]-micEBias)) % 400; course <= 360 {
		position.Course = course
	}
	p.Type, p.Position, p.Activity = TypeLocation, &position, micEActivities[flags>>3]
	if custom {
		p.Activity = "custom " + strconv.Itoa(7-flags>>3)
	}
	p.readMicEText(body[micEDataLen:])
	return nil
}

func micELonTicks(body string, flags int) int {
	degrees := int(body[0] - micEBias)
	if flags&micEPlus100 != 0 {
		degrees += 100
	}
	switch {
	case degrees >= 190:
		degrees -= 190
	case degrees >= 180:
		degrees -= 80
	}
	return degrees*ticksPerDegree + int(body[1]-micEBias)%60*ticksPerMinute + int(body[2]-micEBias)
}

// readMicEText reads what follows the data: a radio's prefix, an altitude, the comment and the
// radio's suffix, any of which may be absent.
func (p *Packet) readMicEText(text string) {
	p.micEText = text
	var prefix byte
	// An altitude's first byte can look like a prefix, and its last two like a suffix.
	if text != "" && oneOf(text[0], ">]`'") && !hasMicEAltitude(text) {
		prefix, text = text[0], text[1:]
		p.Messaging = prefix != '\''
	}
	if at := findMicEAltitude(text); at >= 0 {
		n, _ := base91(text[at : at+3])
		p.Position.AltitudeM, text = new(float64(n-micESeaLevel)), text[:at]+text[at+4:]
	}
	p.readComment(trimRadioSuffix(text, prefix))
}

// findMicEAltitude returns where the altitude is, or -1. It belongs at the start, but some radios put
// a space or a frequency before it. There, only a height that a station can have tells it from text.
func findMicEAltitude(text string) int {
	const lowestM, highestM = -500, 50_000
	for at := range len(text) {
		if !hasMicEAltitude(text[at:]) {
			continue
		}
		n, _ := base91(text[at : at+3])
		inTelemetry := strings.Count(text[:at], "|")%2 == 1
		if at == 0 || n-micESeaLevel >= lowestM && n-micESeaLevel <= highestM && !inTelemetry {
			return at
		}
	}
	return -1
}

func hasMicEAltitude(text string) bool {
	return len(text) >= 4 && text[3] == '}' && all(text[:3], isBase91)
}

// trimRadioSuffix removes the marks by which a radio that sends this prefix names its model.
func trimRadioSuffix(text string, prefix byte) string {
	n := len(text)
	switch prefix {
	case '>', ']': // Kenwood
		if n >= 1 && oneOf(text[n-1], "=^&") {
			return text[:n-1]
		}
	case '`', '\'':
		if n >= 2 && (text[n-2] == '_' || oneOf(text[n-2], "|([:") && isDigit(text[n-1])) {
			return text[:n-2]
		}
	}
	return text
}

// encodeMicE returns the destination, and the information up to the comment.
func (p Packet) encodeMicE() (dest, info string, err error) {
	if err := p.Position.check(); err != nil {
		return "", "", err
	}
	activity := slices.Index(micEActivities[:], p.Activity)
	if activity < 0 {
		activity = slices.Index(micEActivities[:], offDuty)
	}
	dest, info = p.Position.micE(activity, p.Messaging)
	return dest, info, nil
}

func (p Position) micE(activity int, messaging bool) (dest, info string) {
	ticks := min(ticksOf(p.Lon), 180*ticksPerDegree-1) // the format stops short of 180 degrees
	ticks -= ticks % ambiguityTicks[p.Ambiguity]       // or the hidden digits would still go out
	degrees, minutes := ticks/ticksPerDegree, ticks%ticksPerDegree/ticksPerMinute
	flags := activity << 3
	if p.Lat >= 0 {
		flags |= micENorth
	}
	if p.Lon < 0 {
		flags |= micEWest
	}
	switch {
	case degrees < 10:
		degrees, flags = degrees+90, flags|micEPlus100
	case degrees >= 110:
		degrees, flags = degrees-100, flags|micEPlus100
	case degrees >= 100:
		degrees, flags = degrees-20, flags|micEPlus100
	}
	if minutes < 10 {
		minutes += 60
	}
	knots := p.knots(799)
	if knots < 200 {
		knots += 800 // this and the 4 below keep the bytes printable
	}
	data := []byte{'`'}
	for _, n := range [...]int{degrees, minutes, ticks % ticksPerMinute, knots / 10, knots%10*10 + p.Course/100 + 4, p.Course % 100} {
		data = append(data, byte(n+micEBias))
	}
	info = string(append(data, p.Symbol.Code, p.Symbol.Table))
	if messaging {
		info += "`"
	} else {
		info += "'"
	}
	if p.AltitudeM != nil {
		info += toBase91(int(math.Round(*p.AltitudeM))+micESeaLevel, 3) + "}"
	}
	return micEAddress(plainDigits(p.Lat, p.Ambiguity)[1:], flags), info
}

func micEAddress(latDigits string, flags int) string {
	out := []byte(latDigits)
	for i, c := range out {
		letters := "0123456789L"
		if flags>>(5-i)&1 != 0 {
			letters = "PQRSTUVWXYZ"
		}
		out[i] = letters[strings.IndexByte("0123456789 ", c)]
	}
	return string(out)
}
