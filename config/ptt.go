package config

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// PTTMethod is a way to key a transmitter.
type PTTMethod uint8

// The methods. With VOX the radio keys itself on our audio.
const (
	VOX PTTMethod = iota
	Serial
	CM108
	GPIO
	Rigctld
)

// Polarity is how a serial control line takes part in keying.
type Polarity uint8

// A line that is Unused stays off.
const (
	Unused     Polarity = iota
	ActiveHigh          // on while transmitting
	ActiveLow           // off while transmitting, and on otherwise
)

// Level reports whether a line of this polarity is on.
func (p Polarity) Level(keyed bool) bool {
	return p == ActiveHigh && keyed || p == ActiveLow && !keyed
}

// PTT says how a port keys its radio. The zero value is VOX.
type PTT struct {
	Method PTTMethod
	// Device is a serial port, a GPIO chip, rigctld's HOST:PORT, or a CM108 adapter's hidraw path
	// or USB port. It is empty for the CM108 adapter that belongs to the port's sound card.
	Device   string
	RTS, DTR Polarity // Serial
	Pin      int      // CM108: GPIO 1 to 8. GPIO: the line's offset on its chip
	Inverted bool     // CM108 and GPIO: the pin is low while transmitting
	Data     bool     // Rigctld: key the radio's data input, and not its microphone
}

const (
	pttForms        = "vox, serial:DEVICE:LINE, cm108[:DEVICE][:PIN], gpio:CHIP:LINE or rigctld:HOST:PORT[:data]"
	defaultCM108Pin = 3 // where nearly every interface has it
	maxCM108Pin     = 8
	defaultRigctld  = "4532"
)

// ParsePTT reads the text form of a PTT setting, such as "serial:/dev/ttyUSB0:rts".
// A minus before a line or a pin inverts it.
func ParsePTT(text string) (PTT, error) {
	text = strings.TrimSpace(text)
	method, rest, _ := strings.Cut(text, ":")
	var p PTT
	var err error
	switch strings.ToLower(method) {
	case "vox", "":
		if rest != "" {
			err = errors.New("use " + pttForms)
		}
	case "serial":
		p, err = parseSerialPTT(rest)
	case "cm108":
		p, err = parseCM108(rest)
	case "gpio":
		p, err = parseGPIO(rest)
	case "rigctld":
		p, err = parseRigctld(rest)
	default:
		err = errors.New("use " + pttForms)
	}
	if err != nil {
		return PTT{}, fmt.Errorf("%q is not a PTT setting: %w", text, err)
	}
	return p, nil
}

func parseSerialPTT(text string) (PTT, error) {
	usage := errors.New("use serial:DEVICE:LINE, where LINE is rts, dtr, -rts or -dtr (inverted), or two such as dtr,-rts")
	device, lines := cutLast(text)
	p := PTT{Method: Serial, Device: device}
	for _, word := range strings.FieldsFunc(strings.ToLower(lines), func(r rune) bool { return strings.ContainsRune(",+ ", r) }) {
		polarity := ActiveHigh
		name, inverted := strings.CutPrefix(word, "-")
		if inverted {
			polarity = ActiveLow
		}
		switch {
		case name == "rts" && p.RTS == Unused:
			p.RTS = polarity
		case name == "dtr" && p.DTR == Unused:
			p.DTR = polarity
		default:
			return p, usage
		}
	}
	if device == "" || p.RTS == Unused && p.DTR == Unused {
		return p, usage
	}
	return p, nil
}

func parseRigctld(text string) (p PTT, err error) {
	p.Method = Rigctld
	if address, last := cutLast(text); strings.EqualFold(last, "data") {
		text, p.Data = address, true
	}
	p.Device, err = dialAddress(text, defaultRigctld)
	return p, err
}

func parseCM108(text string) (PTT, error) {
	device, last := cutLast(text)
	pin, inverted, ok := parsePin(last)
	if !ok {
		return PTT{Method: CM108, Device: strings.TrimSpace(text), Pin: defaultCM108Pin}, nil
	}
	if pin < 1 || pin > maxCM108Pin {
		return PTT{}, fmt.Errorf("a CM108 has GPIO pins 1 to %d, and most interfaces use %d", maxCM108Pin, defaultCM108Pin)
	}
	return PTT{Method: CM108, Device: device, Pin: pin, Inverted: inverted}, nil
}

func parseGPIO(text string) (PTT, error) {
	chip, last := cutLast(text)
	pin, inverted, ok := parsePin(last)
	if !ok || chip == "" {
		return PTT{}, errors.New("use gpio:CHIP:LINE, such as gpio:gpiochip0:17, or gpio:gpiochip0:-17 to invert it")
	}
	return PTT{Method: GPIO, Device: chip, Pin: pin, Inverted: inverted}, nil
}

func parsePin(text string) (pin int, inverted, ok bool) {
	digits, inverted := strings.CutPrefix(text, "-")
	n, err := strconv.ParseUint(digits, 10, 31)
	return int(n), inverted, err == nil
}

// String returns the form that ParsePTT reads.
func (p PTT) String() string {
	pin := strconv.Itoa(p.Pin)
	if p.Inverted {
		pin = "-" + pin
	}
	switch p.Method {
	case Serial:
		return "serial:" + p.Device + ":" + strings.Trim(p.DTR.word("dtr")+","+p.RTS.word("rts"), ",")
	case CM108:
		text := "cm108"
		if p.Device != "" {
			text += ":" + p.Device
		}
		if short, err := ParsePTT(text); err == nil && short == p {
			return text
		}
		return text + ":" + pin
	case GPIO:
		return "gpio:" + p.Device + ":" + pin
	case Rigctld:
		if p.Data {
			return "rigctld:" + p.Device + ":data"
		}
		return "rigctld:" + p.Device
	default:
		return "vox"
	}
}

func (p Polarity) word(line string) string {
	switch p {
	case ActiveHigh:
		return line
	case ActiveLow:
		return "-" + line
	default:
		return ""
	}
}

// MarshalText writes the form that ParsePTT reads.
func (p PTT) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText is ParsePTT. On an error it leaves p as it was.
func (p *PTT) UnmarshalText(text []byte) error {
	parsed, err := ParsePTT(string(text))
	if err == nil {
		*p = parsed
	}
	return err
}
