package aprs

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"markspace/ax25"
)

const tocall = "APZMKS"

// Tocall returns the destination of the packets that Frame writes, which names the program that
// sent them. It is in the range kept for experimental software, so a later release may change it.
func Tocall() ax25.Addr { return ax25.Addr{Call: tocall} }

// MaxInfoLen is the longest information field, in bytes, that APRS allows.
const MaxInfoLen = 256

// Frame writes p as a UI frame from source, or says why APRS cannot carry it. It writes these types
// and fields, and ignores other fields, p's own addresses included:
//
//	TypeLocation               Position, Weather, Time, Messaging, Comment; in Mic-E, Activity and no Time
//	TypeObject                 Name, Killed, Position, Weather, Time, Comment
//	TypeStatus                 Comment
//	TypeMessage, TypeBulletin  Message
//
// A position needs a Symbol. With Weather it is written Plain, with the weather symbol and with no
// course, speed or altitude. Coverage and a frequency can be written in the Comment.
func (p Packet) Frame(source ax25.Addr, path ax25.Path) (ax25.Frame, error) {
	if err := checkText(p.Comment); err != nil {
		return ax25.Frame{}, err
	}
	if p.Time != nil && !p.Time.valid() {
		return ax25.Frame{}, fmt.Errorf("the time stamp %v is not a time", p.Time)
	}
	dest, info := tocall, ""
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

// maxAltitudeM is about the most that six digits of feet can hold.
const maxAltitudeM = 300_000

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
	case p.AltitudeM != nil && !(*p.AltitudeM >= -micESeaLevel && *p.AltitudeM <= maxAltitudeM):
		return fmt.Errorf("altitude %v m is not from -10 to 300 km", *p.AltitudeM)
	}
	return nil
}

func (p Packet) encodeLocation() (dest, info string, err error) {
	if p.Position.Format == MicE && p.Weather == nil {
		dest, info, err = p.encodeMicE()
		return dest, info + p.Comment, err
	}
	untimed, timed := "!", "/"
	if p.Messaging {
		untimed, timed = "=", "@"
	}
	info, err = p.encodePosition()
	if p.Time == nil {
		return tocall, untimed + info, err
	}
	return tocall, timed + p.Time.encode() + info, err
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
