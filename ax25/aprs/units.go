package aprs

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

const (
	kmPerMile         = 1.609344
	kmPerNauticalMile = 1.852
	metresPerFoot     = 0.3048
	mmPerInch         = 25.4
	hPaPerInchHg      = 33.8639
)

// Units is a system of measures for display.
type Units uint8

// The systems.
const (
	Metric   Units = iota
	Imperial       // miles, feet, inches and Fahrenheit
	Nautical       // nautical miles, knots and feet, and otherwise metric
)

var unitSystems = [...]struct {
	name, distance, speed string
	km                    float64
}{
	Metric:   {"metric", "km", "km/h", 1},
	Imperial: {"imperial", "mi", "mph", kmPerMile},
	Nautical: {"nautical", "nmi", "kn", kmPerNauticalMile},
}

// index holds a value that is no system to the table.
func (u Units) index() Units { return min(u, Nautical) }

// String returns "metric", "imperial" or "nautical".
func (u Units) String() string { return unitSystems[u.index()].name }

// MarshalText returns the String form.
func (u Units) MarshalText() ([]byte, error) { return []byte(u.String()), nil }

// UnmarshalText reads "metric", "imperial" or "nautical".
func (u *Units) UnmarshalText(text []byte) error {
	for i, system := range unitSystems {
		if strings.EqualFold(strings.TrimSpace(string(text)), system.name) {
			*u = Units(i)
			return nil
		}
	}
	return fmt.Errorf("%q is not a system of units: use metric, imperial or nautical", text)
}

// Km returns the length in kilometres of the unit of distance.
func (u Units) Km() float64 { return unitSystems[u.index()].km }

// Distance returns "14 km", or below ten units "3.2 km".
func (u Units) Distance(km float64) string {
	x, decimals := km/u.Km(), 0
	if x < 9.95 {
		decimals = 1
	}
	return measure(x, decimals, " "+unitSystems[u.index()].distance)
}

// Speed returns "40 km/h".
func (u Units) Speed(kmh float64) string {
	return measure(kmh/u.Km(), 0, " "+unitSystems[u.index()].speed)
}

func (u Units) height(metres float64) string {
	if u == Metric {
		return measure(metres, 0, " m")
	}
	return measure(metres/metresPerFoot, 0, " ft")
}

// Temperature returns "14.5°C" or "58°F".
func (u Units) Temperature(celsius float64) string {
	if u == Imperial {
		return measure((celsius-fahrenheitOffset)/fahrenheitScale, 0, "°F")
	}
	return measure(celsius, 1, "°C")
}

// Depth returns "2.5 mm" or "0.10 in", of rain or snow.
func (u Units) Depth(mm float64) string {
	if u == Imperial {
		return measure(mm/mmPerInch, 2, " in")
	}
	return measure(mm, 1, " mm")
}

// Pressure returns "1013.2 hPa" or "29.92 inHg".
func (u Units) Pressure(hPa float64) string {
	if u == Imperial {
		return measure(hPa/hPaPerInchHg, 2, " inHg")
	}
	return measure(hPa, 1, " hPa")
}

func measure(x float64, decimals int, unit string) string {
	if math.Abs(x) <= 0.5*math.Pow10(-decimals) {
		x = 0 // never "-0"
	}
	return strconv.FormatFloat(x, 'f', decimals, 64) + unit
}
