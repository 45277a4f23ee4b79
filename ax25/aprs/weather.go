package aprs

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

const weatherCode = '_'

// Weather is a weather station's readings. Those that it does not have are nil.
type Weather struct {
	WindDirection  *float64 // degrees, from which it blows
	WindKmh        *float64 // sustained
	GustKmh        *float64 // the peak of the last five minutes
	TemperatureC   *float64
	Humidity       *float64 // percent
	PressureHPa    *float64
	RainHourMM     *float64 // in the last hour
	RainDayMM      *float64 // in the last 24 hours
	RainMidnightMM *float64 // since local midnight
	SnowDayMM      *float64 // in the last 24 hours
	Luminosity     *float64 // watts a square metre
}

// weatherField is a letter and a number of fixed width: reading = number × scale + offset.
type weatherField struct {
	letter        byte
	width         int
	scale, offset float64
	reading       func(*Weather) **float64
}

const fahrenheitScale, fahrenheitOffset = 5.0 / 9, -32 * 5.0 / 9

// weatherFields is in the order of transmission. The first s is wind, and a later one snow.
var weatherFields = [...]weatherField{
	{'c', 3, 1, 0, func(w *Weather) **float64 { return &w.WindDirection }},
	{'s', 3, kmPerMile, 0, func(w *Weather) **float64 { return &w.WindKmh }},
	{'g', 3, kmPerMile, 0, func(w *Weather) **float64 { return &w.GustKmh }},
	{'t', 3, fahrenheitScale, fahrenheitOffset, func(w *Weather) **float64 { return &w.TemperatureC }},
	{'r', 3, mmPerInch / 100, 0, func(w *Weather) **float64 { return &w.RainHourMM }},
	{'p', 3, mmPerInch / 100, 0, func(w *Weather) **float64 { return &w.RainDayMM }},
	{'P', 3, mmPerInch / 100, 0, func(w *Weather) **float64 { return &w.RainMidnightMM }},
	{'h', 2, 1, 0, func(w *Weather) **float64 { return &w.Humidity }},
	{'b', 5, 0.1, 0, func(w *Weather) **float64 { return &w.PressureHPa }},
	{'L', 3, 1, 0, func(w *Weather) **float64 { return &w.Luminosity }},
	{'l', 3, 1, 1000, func(w *Weather) **float64 { return &w.Luminosity }},
	{'s', 3, mmPerInch, 0, func(w *Weather) **float64 { return &w.SnowDayMM }},
}

const windFields = 2 // the first two, which a position report writes as its course and speed

// read takes fields, in any order, until something else comes. Bit i of seen rules out field i.
func (w *Weather) read(text string, seen uint) (rest string) {
	for {
		field := strings.TrimLeft(text, ".") // some stations put dots for a whole field, letter and all
		other := field[:otherFieldsLen(field)]
		field = field[len(other):]
		i, width := nextWeatherField(field, seen)
		if width == 0 {
			return rest + text
		}
		f := &weatherFields[i]
		if number, known := decimal(strings.TrimSpace(field[1 : 1+width])); known {
			if f.letter == 'h' && number == 0 {
				number = 100
			}
			*f.reading(w) = new(number*f.scale + f.offset)
		}
		rest, text, seen = rest+other, field[1+width:], seen|1<<i
	}
}

// otherFieldsLen measures the readings at the start of text that stay in the comment: the raw rain
// counter, a flood gauge, a battery and radiation.
func otherFieldsLen(text string) (n int) {
	for n < len(text) && oneOf(text[n], "#FVX") {
		value := text[n+1:]
		width := len(value) - len(strings.TrimLeft(value, "0123456789.-"))
		if width == 0 {
			break
		}
		n += 1 + width
	}
	return n
}

func nextWeatherField(text string, seen uint) (index, width int) {
	for i, f := range &weatherFields {
		if text != "" && text[0] == f.letter && seen&(1<<i) == 0 {
			return i, f.widthIn(text[1:], seen != 0)
		}
	}
	return 0, 0
}

// widthIn measures the field's value at the start of text, or returns 0. Many stations write more
// or fewer digits than the rule says; but too few are a reading only amid others, and else a word.
func (f weatherField) widthIn(text string, amidOthers bool) int {
	n := numberLen(text)
	number, _ := decimal(text[:n])
	if n > f.width && f.allowsLong(text[:n], number, text[n:]) {
		return n
	}
	if len(text) >= f.width {
		value := text[:f.width]
		if _, known := decimal(strings.TrimLeft(value, " ")); known || blank(value) {
			return f.width
		}
	}
	if n < f.width && amidOthers && (f.letter != 'b' || n == f.width-1) {
		return n
	}
	return 0
}

// allowsLong tells digits that are too many from a comment that begins with one.
func (f weatherField) allowsLong(digits string, number float64, after string) bool {
	fieldFollows := len(after) > 1 && oneOf(after[0], "gtrpPhbLls#") && (isDigit(after[1]) || oneOf(after[1], ".-"))
	switch f.letter {
	case 'h':
		return number >= 0 && number <= 100 && (len(digits) == f.width+1 || fieldFollows)
	case 't':
		return number < 0 || strings.Contains(digits, ".") || fieldFollows && digits[0] == '0'
	case 'b':
		return fieldFollows && digits[0] == '0' && number < 11_000
	}
	return fieldFollows
}

// numberLen measures the number that begins text, with any minus and decimals.
func numberLen(text string) int {
	const numerals = "0123456789"
	unsigned := strings.TrimPrefix(text, "-")
	rest := strings.TrimLeft(unsigned, numerals)
	if rest == unsigned {
		return 0
	}
	if len(rest) > 1 && rest[0] == '.' && isDigit(rest[1]) {
		rest = strings.TrimLeft(rest[1:], numerals)
	}
	return len(text) - len(rest)
}

// readWeatherAfterPosition leaves the packet alone if the station only has a weather symbol.
func (p *Packet) readWeatherAfterPosition(text string) (rest string) {
	var w Weather
	seen := uint(1<<windFields - 1)
	position := p.Position
	if direction, mph, ok := directionAndSpeed(text); ok {
		if w.WindDirection, text = direction, text[extensionLen:]; mph != nil {
			w.WindKmh = new(*mph * kmPerMile)
		}
	} else if position.SpeedKmh != nil {
		w.WindDirection, w.WindKmh = new(float64(position.Course)), position.SpeedKmh
		position.Course, position.SpeedKmh = 0, nil
	} else {
		seen = 0
	}
	if text = w.read(text, seen); w != (Weather{}) {
		p.Weather = &w
	}
	return text
}

func (p *Packet) readPositionlessWeather(body string) error {
	const stampLen = len("MMDDHHMM")
	var w Weather
	if len(body) > stampLen {
		p.Time, p.Comment = parseTimestamp(body[:stampLen]), w.read(body[stampLen:], 0)
	}
	if w == (Weather{}) {
		return errors.New("the weather report has no readings after its eight-digit time")
	}
	p.Type, p.Weather = TypeWeather, &w
	return nil
}

// encode writes the readings as they follow a plain position.
func (w Weather) encode() string {
	const required = 4 // wind, gust and temperature are always written, as dots if unknown
	var out strings.Builder
	for i, f := range weatherFields {
		number := "..."
		if reading := *f.reading(&w); reading != nil {
			n := int(math.Round((*reading - f.offset) / f.scale))
			if f.letter == 'h' {
				n = min(max(n, 1), 100) % 100
			}
			if text := fmt.Sprintf("%0*d", f.width, n); len(text) == f.width && (n >= 0 || f.letter == 't') {
				number = text
			}
		}
		switch {
		case i < windFields:
			out.WriteString("/"[:i] + number)
		case i < required || number != "...":
			out.WriteString(string(f.letter) + number)
		}
	}
	return out.String()
}

// ultimeterLayout says which of a Peet Bros record's four-digit hex fields hold what, or -1.
type ultimeterLayout struct{ wind, gust, humidity, rainToday int }

var (
	ultimeterPacket = ultimeterLayout{wind: 12, gust: 0, humidity: 8, rainToday: 11}
	ultimeterLog    = ultimeterLayout{wind: 11, gust: -1, humidity: 6, rainToday: 10}
)

func (p *Packet) readUltimeter(body string, layout ultimeterLayout) error {
	field := func(i int, scale, offset float64) *float64 {
		if i < 0 || len(body) < 4*i+4 {
			return nil
		}
		n, err := strconv.ParseUint(body[4*i:4*i+4], 16, 16)
		if err != nil { // "----" for a sensor that is not fitted
			return nil
		}
		if i == 1 {
			n &= 0xFF // the high byte of the direction is a calibration
		}
		return new(float64(int16(n))*scale + offset)
	}
	w := Weather{
		WindDirection: field(1, 360.0/255, 0), WindKmh: field(layout.wind, 0.1, 0), GustKmh: field(layout.gust, 0.1, 0),
		TemperatureC: field(2, fahrenheitScale/10, fahrenheitOffset), PressureHPa: field(4, 0.1, 0),
		Humidity: field(layout.humidity, 0.1, 0), RainMidnightMM: field(layout.rainToday, mmPerInch/100, 0),
	}
	if w == (Weather{}) {
		return errors.New("the Ultimeter weather record has no readings")
	}
	p.Type, p.Weather = TypeWeather, &w
	return nil
}
