package aprs

import (
	"cmp"
	"strconv"
	"strings"

	"markspace/ax25"
)

// words is the phrases of a line. Empty ones are left out.
type words []string

func (w *words) add(phrases ...string) { *w = append(*w, phrases...) }

func (w words) String() string {
	line := make([]byte, 0, 128)
	for _, phrase := range w {
		if phrase = strings.Trim(phrase, " "); phrase != "" && len(line) > 0 {
			line = append(line, "  "...)
		}
		line = append(line, phrase...)
	}
	return ax25.Escape(line)
}

// Explain says in one safe line what the packet reports and where. Unless from is zero, it adds how
// far that is and which way:
//
//	car  37.6105N 122.0712W  14 km NE  48 km/h heading S  on the way
func (p Packet) Explain(from LatLon, units Units) string {
	line := make(words, 0, 12)
	if len(p.Carriers) > 0 {
		line.add("from " + p.Source)
	}
	line.add(p.subject())
	if p.Position != nil {
		p.Position.explain(&line, from, units)
	}
	if p.Activity != offDuty {
		line.add(p.Activity)
	}
	if p.Weather != nil {
		p.Weather.explain(&line, units)
	}
	if p.Frequency != nil {
		line.add(p.Frequency.phrase())
	}
	line.add(p.Comment)
	if c := p.Coverage; c != nil && c.RangeKm > 0 {
		line.add("range " + units.Distance(c.RangeKm))
	}
	if p.Telemetry != nil {
		line.add(Definitions{}.Explain(*p.Telemetry))
	}
	return line.String()
}

func (p Packet) subject() string {
	switch {
	case p.Message != nil:
		return p.messageSubject()
	case p.Type == TypeLocation:
		return ""
	case p.Type == TypeWeather:
		return "weather"
	case p.Killed:
		return string(p.Type) + " " + p.Name + " withdrawn"
	}
	return string(p.Type) + " " + p.Name
}

func (p Packet) messageSubject() string {
	m := p.Message
	number, _ := m.Numbers()
	switch {
	case p.Type == TypeBulletin:
		return "bulletin " + strings.TrimPrefix(m.To, "BLN") + ": " + m.Text
	case p.Type == TypeDefinition:
		return "telemetry set-up of " + m.To + ": " + m.Text
	case p.Type == TypeQuery:
		return "query to " + m.To
	case m.Kind == Ack:
		return "acknowledges message " + number + " of " + m.To
	case m.Kind == Reject:
		return "rejects message " + number + " of " + m.To
	}
	return "message to " + m.To + ": " + m.Text
}

func (p Position) explain(line *words, from LatLon, units Units) {
	line.add(p.Symbol.Name())
	switch {
	case p.IsZero():
		line.add("position unknown")
		return
	case p.Format == Grid:
		line.add("about " + p.text(2))
	case p.Ambiguity > 0:
		line.add("about " + p.text(max(4-p.Ambiguity, 1)))
	default:
		line.add(p.String())
	}
	if !from.IsZero() {
		if km, bearing := from.To(p.LatLon); km < 0.05 {
			line.add("here")
		} else {
			line.add(units.Distance(km) + " " + Compass(bearing))
		}
	}
	if p.SpeedKmh != nil && *p.SpeedKmh >= 1 {
		text := units.Speed(*p.SpeedKmh)
		if p.Course != 0 {
			text += " heading " + Compass(float64(p.Course))
		}
		line.add(text)
	}
	if p.AltitudeM != nil {
		line.add("alt " + units.height(*p.AltitudeM))
	}
}

func (f Frequency) phrase() string {
	if f.Tone == "1750" || f.Tone == "l750" {
		f.Tone = "1750 Hz burst"
	}
	text := strings.TrimSpace(measure(f.MHz, 3, " MHz ") + f.Tone)
	switch {
	case f.OffsetMHz > 0:
		return text + " +" + measure(f.OffsetMHz, 2, "")
	case f.OffsetMHz < 0:
		return text + " " + measure(f.OffsetMHz, 2, "")
	}
	return text
}

func (w Weather) explain(line *words, units Units) {
	if w.TemperatureC != nil {
		line.add(units.Temperature(*w.TemperatureC))
	}
	if w.WindKmh != nil {
		text := "wind " + units.Speed(*w.WindKmh)
		if w.WindDirection != nil && *w.WindKmh > 0 {
			text += " from " + Compass(*w.WindDirection)
		}
		line.add(text)
	}
	if w.GustKmh != nil && *w.GustKmh > *cmp.Or(w.WindKmh, new(0.0)) {
		line.add("gusts " + units.Speed(*w.GustKmh))
	}
	if w.Humidity != nil {
		line.add("humidity " + measure(*w.Humidity, 0, "%"))
	}
	if w.PressureHPa != nil && *w.PressureHPa > 0 {
		line.add(units.Pressure(*w.PressureHPa))
	}
	for _, fall := range [...]struct {
		what, when string
		mm         *float64
	}{
		{"rain ", " in 1 h", w.RainHourMM}, {"rain ", " in 24 h", w.RainDayMM},
		{"rain ", " today", w.RainMidnightMM}, {"snow ", " in 24 h", w.SnowDayMM},
	} {
		if fall.mm != nil && *fall.mm > 0 {
			line.add(fall.what + units.Depth(*fall.mm) + fall.when)
		}
	}
	if w.Luminosity != nil {
		line.add("sun " + strconv.Itoa(int(*w.Luminosity)) + " W/m²")
	}
}
