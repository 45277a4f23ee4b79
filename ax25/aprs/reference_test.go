package aprs

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"markspace/ax25"
	"markspace/ax25/testenv"
)

// reference is one packet with what Ham::APRS::FAP made of it.
type reference struct {
	Hex, Line, Error, Symbol, Name string
	To, Text, ID, Ack, Rej, Status string
	Type                           Type
	Format                         Format
	Lat, Lon                       *float64
	SpeedKmh                       *float64 `json:"speed_kmh"`
	AltitudeM                      *float64 `json:"altitude_m"`
	Course, Ambiguity              int
	Alive                          bool
	Weather                        map[string]float64
	Telemetry                      *struct {
		Seq  int
		Vals []*float64
		Bits string
	}
}

func (r reference) raw() string {
	raw, _ := hex.DecodeString(r.Hex)
	return string(raw)
}

func references(t testing.TB) (all []reference) {
	for _, name := range []string{"aprs/wa8lmf.jsonl", "aprs/spec-cases.jsonl"} {
		data, err := os.ReadFile(testenv.Shared(t, name))
		if err != nil {
			t.Fatal(err)
		}
		for line := range bytes.Lines(data) {
			var r reference
			if err := json.Unmarshal(line, &r); err != nil {
				t.Fatal(err)
			}
			all = append(all, r)
		}
	}
	return all
}

// ruledDifferences are those that docs/dev/aprs-parser.md lists: the field, and a part of the packet.
var ruledDifferences = []struct{ field, packet string }{
	{"understood", ":}"}, {"understood", "T#1,1,f,3"},
	{"altitude", "W_PHG"},
	{"speed", "T/W-_e!b"}, {"course", "T/W-_e!b"}, {"wind_ms", "T/W-_e!b"}, {"wind_dir", "T/W-_e!b"},
	{"telemetry", "1020"}, {"snow_24h_mm", "h98Os010"}, {"luminosity", "h98Os010"},
	{"rain_midnight_mm", "SR3DGT"},
}

func TestAgreesWithReference(t *testing.T) {
	positions, used := 0, make([]int, len(ruledDifferences))
	for _, r := range references(t) {
		if r.Lat != nil {
			positions++
		}
	next:
		for _, difference := range r.differences() {
			for i, ruled := range ruledDifferences {
				if strings.HasPrefix(difference, ruled.field+":") && strings.Contains(r.Line, ruled.packet) {
					used[i]++
					continue next
				}
			}
			t.Errorf("%s\n\t%s", r.Line, difference)
		}
	}
	for i, ruled := range ruledDifferences {
		if used[i] == 0 {
			t.Errorf("%v no longer differs: take it out of this list and the docs", ruled)
		}
	}
	t.Logf("%d positions; ruled differences, in order: %v", positions, used)
}

type comparison []string

func (c *comparison) equal(field string, got, want any) {
	if got != want {
		*c = append(*c, fmt.Sprintf("%s: got %v, want %v", field, got, want))
	}
}

func (c *comparison) near(field string, got, want *float64, tolerance float64) {
	if got == nil || want == nil {
		c.equal(field, got != nil, want != nil)
	} else if math.Abs(*got-*want) > tolerance {
		c.equal(field, *got, *want)
	}
}

func (r reference) differences() (c comparison) {
	p, err := ParseLine(r.raw())
	if c.equal("understood", err == nil, r.Error == ""); err != nil || r.Error != "" {
		return c
	}
	c.equal("type", p.Type, r.Type)
	c.equal("name", p.Name, strings.TrimRight(r.Name, " "))
	c.equal("alive", p.Type == TypeObject && !p.Killed, r.Alive)
	if c.equal("position", p.Position != nil, r.Lat != nil); p.Position != nil {
		at := p.Position
		c.near("lat", &at.Lat, r.Lat, 1e-6)
		c.near("lon", &at.Lon, r.Lon, 1e-6)
		c.near("speed", at.SpeedKmh, r.SpeedKmh, 0.001)
		c.near("altitude", at.AltitudeM, r.AltitudeM, 0.001)
		c.equal("course", at.Course, r.Course)
		c.equal("format", at.Format, r.Format)
		c.equal("ambiguity", at.Ambiguity, r.Ambiguity)
		c.equal("symbol", at.Symbol.String(), r.Symbol)
	}
	if p.Type == TypeStatus {
		c.equal("status", p.Comment, strings.TrimSpace(string(ax25.Unescape(r.Status))))
	}
	if m := p.Message; m != nil {
		own, replyAck := m.Numbers()
		got := [...][3]string{Text: {own, replyAck, ""}, Ack: {"", m.ID, ""}, Reject: {"", "", m.ID}}[m.Kind]
		c.equal("numbers", got, [3]string{r.ID, r.Ack, r.Rej})
		c.equal("message", m.To+":"+m.Text, r.To+":"+string(ax25.Unescape(r.Text)))
	}
	if c.equal("telemetry", p.Telemetry != nil, r.Telemetry != nil); p.Telemetry != nil && r.Telemetry != nil {
		c.equal("sequence", p.Telemetry.Sequence, r.Telemetry.Seq)
		c.equal("bits", p.Telemetry.Bits, r.Telemetry.Bits)
		for i, want := range r.Telemetry.Vals {
			c.near("analog", p.Telemetry.Analog[i], want, 1e-9)
		}
	}
	if c.equal("weather", p.Weather != nil, r.Weather != nil); p.Weather != nil {
		r.compareWeather(&c, *p.Weather)
	}
	return c
}

func (r reference) compareWeather(c *comparison, w Weather) {
	for key, got := range map[string]*float64{
		"wind_dir": w.WindDirection, "wind_ms": w.WindKmh, "gust_ms": w.GustKmh, "temp_c": w.TemperatureC,
		"humidity": w.Humidity, "pressure_hpa": w.PressureHPa, "rain_1h_mm": w.RainHourMM, "rain_24h_mm": w.RainDayMM,
		"rain_midnight_mm": w.RainMidnightMM, "snow_24h_mm": w.SnowDayMM, "luminosity": w.Luminosity,
	} {
		var want *float64
		if x, ok := r.Weather[key]; ok {
			want = &x
		}
		tolerance := 0.051 // the reference rounds to a tenth, and these two to a whole
		if key == "wind_dir" || key == "humidity" {
			tolerance = 1
		}
		if got != nil && strings.HasSuffix(key, "_ms") {
			got = new(*got / 3.6)
		}
		c.near(key, got, want, tolerance)
	}
}

func BenchmarkParseLine(b *testing.B) {
	var lines []string
	for _, r := range references(b) {
		lines = append(lines, r.raw())
	}
	for i := 0; b.Loop(); i++ {
		_, _ = ParseLine(lines[i%len(lines)])
	}
}
