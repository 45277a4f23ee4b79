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
		i, width := nextWeatherField(field, seen)
		if width == 0 {
			return text
		}
		f := &weatherFields[i]
		if number, known := decimal(field[1 : 1+width]); known {
			if f.letter == 'h' && number == 0 {
				number = 100
			}
			*f.reading(w) = new(number*f.scale + f.offset)
		}
		text, seen = field[1+width:], seen|1<<i
	}
}

func nextWeatherField(text string, seen uint) (index, width int) {
	for i, f := range &weatherFields {
		if len(text) <= f.width || text[0] != f.letter || seen&(1<<i) != 0 {
			continue
		}
		width = f.width
		if strings.HasPrefix(text, "h100") || strings.HasPrefix(text, "t-") && len(text) > 4 && isDigit(text[4]) {
			width++ // against the rule, but met on the air
		}
		if _, known := decimal(text[1 : 1+width]); known || blank(text[1:1+width]) {
			return i, width
		}
	}
	return 0, 0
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
