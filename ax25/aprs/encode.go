package aprs

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"markspace/ax25"
)

// Tocall is the destination of our packets. It is in the range kept for experimental software.
const Tocall = "APZMKS"

// MaxInfoLen is the longest information field, in bytes, that APRS allows.
const MaxInfoLen = 256

// Frame writes p as a frame from source. It writes locations and objects (with course, speed,
// altitude and weather), status, messages and bulletins, and ignores p's own addresses. Coverage
// and a frequency can be written in the Comment.
func (p Packet) Frame(source ax25.Addr, path ax25.Path) (ax25.Frame, error) {
	if err := checkText(p.Comment); err != nil {
		return ax25.Frame{}, err
	}
	dest, info := Tocall, ""
	var err error
	switch {
	case p.Type == TypeLocation && p.Position != nil:
		dest, info, err = p.encodeLocation()
	case p.Type == TypeObject && p.Position != nil:
		info, err = p.encodeObject()
	case (p.Type == TypeMessage || p.Type == TypeBulletin) && p.Message != nil:
		info, err = p.Message.encode()
	case p.Type == TypeStatus:
		info = ">" + p.Comment
	default:
		err = fmt.Errorf("a packet of type %q with these fields cannot be written", p.Type)
	}
	if err != nil {
		return ax25.Frame{}, err
	}
	if len(info) > MaxInfoLen {
		return ax25.Frame{}, fmt.Errorf("the packet is %d bytes over the %d that APRS allows: shorten its text", len(info)-MaxInfoLen, MaxInfoLen)
	}
	return ax25.NewUI(source, ax25.Addr{Call: dest}, slices.Clone(path), []byte(info)), nil
}

func checkText(text string) error {
	if strings.ContainsFunc(text, ax25.Unsafe) {
		return errors.New("the text holds a line break or another control character: take it out")
	}
	return nil
}

func (p Position) check() error {
	switch {
	case !p.valid():
		return fmt.Errorf("latitude %v, longitude %v is not on the globe", p.Lat, p.Lon)
	case !p.Symbol.valid():
		return fmt.Errorf("%q is not a symbol", p.Symbol)
	case p.Ambiguity < 0 || p.Ambiguity >= len(ambiguityTicks):
		return fmt.Errorf("ambiguity %d is not from 0 to 4", p.Ambiguity)
	case p.Ambiguity > 0 && p.Format == Compressed:
		return errors.New("a compressed position cannot be ambiguous: choose one or the other")
	case p.Course < 0 || p.Course > 360:
		return fmt.Errorf("course %d is not from 0 to 360", p.Course)
	case p.SpeedKmh != nil && !(*p.SpeedKmh >= 0 && *p.SpeedKmh < 1e6):
		return fmt.Errorf("%v km/h is not a speed", *p.SpeedKmh)
	case p.AltitudeM != nil && !(*p.AltitudeM >= -micESeaLevel && *p.AltitudeM <= 300_000):
		return fmt.Errorf("altitude %v m is not from -10 to 300 km", *p.AltitudeM)
	}
	return nil
}

func (p Packet) encodeLocation() (dest, info string, err error) {
	if p.Position.Format == MicE && p.Weather == nil {
		if err := p.Position.check(); err != nil {
			return "", "", err
		}
		activity := slices.Index(micEActivities[:], p.Activity)
		if activity < 0 {
			activity = len(micEActivities) - 1
		}
		dest, info = p.Position.micE(activity, p.Messaging)
		return dest, info + p.Comment, nil
	}
	kinds := "!/"
	if p.Messaging {
		kinds = "=@"
	}
	info, err = p.encodePosition()
	if p.Time == nil {
		return Tocall, kinds[:1] + info, err
	}
	return Tocall, kinds[1:] + p.Time.encode() + info, err
}

func (p Packet) encodeObject() (string, error) {
	printable := all(p.Name, func(c byte) bool { return c >= ' ' && c <= '~' })
	if strings.TrimSpace(p.Name) == "" || len(p.Name) > maxNameLen || !printable {
		return "", fmt.Errorf("the object's name %q must be 1 to %d plain characters", p.Name, maxNameLen)
	}
	state, stamp := "*", "111111z" // by convention, the stamp of a permanent object
	if p.Killed {
		state = "_"
	}
	if p.Time != nil {
		stamp = p.Time.encode()
	}
	position, err := p.encodePosition()
	return fmt.Sprintf(";%-9s", p.Name) + state + stamp + position, err
}

func (t Timestamp) encode() string {
	switch {
	case t.Day == 0:
		return fmt.Sprintf("%02d%02d%02dh", t.Hour, t.Minute, t.Second)
	case t.Local:
		return fmt.Sprintf("%02d%02d%02d/", t.Day, t.Hour, t.Minute)
	}
	return fmt.Sprintf("%02d%02d%02dz", t.Day, t.Hour, t.Minute)
}

func (p Packet) encodePosition() (string, error) {
	at := *p.Position
	if err := at.check(); err != nil {
		return "", err
	}
	var text string
	switch {
	case p.Weather != nil:
		at.Symbol.Code = weatherCode
		return at.plain() + p.Weather.encode() + p.Comment, nil
	case at.Format == Compressed:
		text = at.compressed()
	case at.SpeedKmh != nil:
		text = at.plain() + fmt.Sprintf("%03d/%03d", at.Course, at.knots(999))
	default:
		text = at.plain()
	}
	// The altitude may be anywhere, but readers look for PHG and a frequency only at the start.
	text += p.Comment
	if at.AltitudeM != nil {
		text += fmt.Sprintf("%s%06d", altitudeMark, int(math.Round(*at.AltitudeM/metresPerFoot)))
	}
	return text, nil
}

func (p Position) knots(limit int) int {
	if p.SpeedKmh == nil {
		return 0
	}
	return min(int(math.Round(*p.SpeedKmh/kmPerNauticalMile)), limit)
}
