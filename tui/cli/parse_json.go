package cli

import (
	"math"
	"strconv"
	"strings"

	"markspace/ax25"
	"markspace/ax25/aprs"
)

// jsonObject appends one object's members, and leaves out those that are empty. encoding/json
// would take longer than the parsing does.
type jsonObject []byte

func (o *jsonObject) key(name string) {
	if (*o)[len(*o)-1] != '{' {
		*o = append(*o, ',')
	}
	*o = append(append(append(*o, '"'), name...), '"', ':')
}

func (o *jsonObject) raw(name, value string) {
	o.key(name)
	*o = append(*o, value...)
}

// safeText takes text that has been through ax25.Escape: valid UTF-8 with no control characters.
func (o *jsonObject) safeText(name, text string) {
	if text == "" {
		return
	}
	o.raw(name, `"`)
	for i := range len(text) {
		if text[i] == '"' || text[i] == '\\' {
			*o = append(*o, '\\')
		}
		*o = append(*o, text[i])
	}
	*o = append(*o, '"')
}

func (o *jsonObject) text(name, offAir string) {
	if offAir != "" {
		o.safeText(name, ax25.Escape([]byte(offAir)))
	}
}

func (o *jsonObject) flag(name string, set bool) {
	if set {
		o.raw(name, "true")
	}
}

func (o *jsonObject) integer(name string, n int) {
	if n != 0 {
		o.raw(name, strconv.Itoa(n))
	}
}

func (o *jsonObject) number(name string, x *float64, decimals int) {
	if x != nil {
		scale := math.Pow10(decimals)
		o.key(name)
		*o = strconv.AppendFloat(*o, math.Round(*x*scale)/scale+0, 'f', -1, 64) // adding 0 turns -0 into 0
	}
}

func (o *jsonObject) open(name string) { o.raw(name, "{") }
func (o *jsonObject) close()           { *o = append(*o, '}') }

func (c *parseCommand) appendJSON(out []byte, raw string, p aprs.Packet, reason error) []byte {
	o := jsonObject(append(out, '{'))
	o.safeText("source", p.Source) // names are letters, digits and hyphens
	o.safeText("dest", p.Dest)
	o.safeText("path", p.Path)
	if len(p.Carriers) > 0 {
		o.raw("carriers", `["`+strings.Join(p.Carriers, `","`)+`"]`)
	}
	if reason != nil {
		o.text("error", reason.Error())
		o.text("line", raw)
	} else {
		c.appendMeaning(&o, p)
	}
	o.close()
	return o
}

func (c *parseCommand) appendMeaning(o *jsonObject, p aprs.Packet) {
	o.safeText("type", string(p.Type))
	if p.Type == aprs.TypeObject || p.Type == aprs.TypeItem {
		o.text("name", p.Name)
		o.raw("alive", strconv.FormatBool(!p.Killed))
	}
	if p.Time != nil {
		o.safeText("time", p.Time.String())
	}
	if p.Position != nil {
		o.position(*p.Position, c.from)
	}
	if cover := p.Coverage; cover != nil {
		o.number("range_km", &cover.RangeKm, 1)
		if cover.HeightM != 0 {
			o.open("phg")
			o.raw("power_w", strconv.Itoa(cover.PowerW))
			o.number("height_m", &cover.HeightM, 1)
			o.raw("gain_db", strconv.Itoa(cover.GainDB))
			o.integer("directivity", cover.Directivity)
			o.close()
		}
	}
	if f := p.Frequency; f != nil {
		o.number("frequency_mhz", &f.MHz, 3)
		o.text("tone", f.Tone)
		if f.OffsetMHz != 0 {
			o.number("offset_mhz", &f.OffsetMHz, 2)
		}
	}
	if p.Weather != nil {
		o.weather(p.Weather)
	}
	if p.Telemetry != nil {
		o.telemetry(p.Telemetry)
	}
	if p.Message != nil {
		o.message(*p.Message)
	}
	o.flag("messaging", p.Messaging)
	o.safeText("activity", p.Activity)
	if p.Type == aprs.TypeStatus {
		o.text("status", p.Comment)
	} else {
		o.text("comment", p.Comment)
	}
	o.safeText("device", c.devices.Name(p))
}

func (o *jsonObject) position(at aprs.Position, from aprs.LatLon) {
	o.safeText("format", string(at.Format))
	o.number("lat", &at.Lat, 6)
	o.number("lon", &at.Lon, 6)
	o.integer("ambiguity", at.Ambiguity)
	o.text("symbol", at.Symbol.String())
	o.integer("course", at.Course)
	o.number("speed_kmh", at.SpeedKmh, 3)
	o.number("altitude_m", at.AltitudeM, 3)
	if !from.IsZero() && !at.IsZero() {
		km, bearing := from.To(at.LatLon)
		o.number("distance_km", &km, 2)
		o.number("bearing", &bearing, 0)
	}
}

func (o *jsonObject) weather(w *aprs.Weather) {
	metresASecond := func(kmh *float64) *float64 {
		if kmh == nil {
			return nil
		}
		return new(*kmh / 3.6)
	}
	o.open("weather")
	o.number("wind_dir", w.WindDirection, 0)
	o.number("wind_ms", metresASecond(w.WindKmh), 1)
	o.number("gust_ms", metresASecond(w.GustKmh), 1)
	o.number("temp_c", w.TemperatureC, 1)
	o.number("humidity", w.Humidity, 0)
	o.number("pressure_hpa", w.PressureHPa, 1)
	o.number("rain_1h_mm", w.RainHourMM, 1)
	o.number("rain_24h_mm", w.RainDayMM, 1)
	o.number("rain_midnight_mm", w.RainMidnightMM, 1)
	o.number("snow_24h_mm", w.SnowDayMM, 1)
	o.number("luminosity", w.Luminosity, 0)
	o.close()
}

func (o *jsonObject) telemetry(t *aprs.Telemetry) {
	values := make([]string, len(t.Analog))
	for i, x := range t.Analog {
		if values[i] = "null"; x != nil {
			values[i] = strconv.FormatFloat(*x, 'f', -1, 64)
		}
	}
	o.open("telemetry")
	o.raw("seq", strconv.Itoa(t.Sequence))
	o.raw("vals", "["+strings.Join(values, ",")+"]")
	o.safeText("bits", t.Bits)
	o.close()
}

func (o *jsonObject) message(m aprs.Message) {
	o.text("to", m.To)
	o.text("text", m.Text)
	switch own, replyAck := m.Numbers(); m.Kind {
	case aprs.Ack:
		o.safeText("ack", m.ID)
	case aprs.Reject:
		o.safeText("rej", m.ID)
	default:
		o.safeText("id", own)
		o.safeText("ack", replyAck)
	}
}
