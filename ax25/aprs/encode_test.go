package aprs

import (
	"fmt"
	"math"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"markspace/ax25"
	"markspace/ax25/testenv"
)

var (
	us  = ax25.Addr{Call: "N0CALL", SSID: 7}
	car = Symbol{'/', '>'}
)

type fataler interface {
	Helper()
	Fatalf(string, ...any)
}

func mustWrite(t fataler, p Packet) ax25.Frame {
	t.Helper()
	f, err := p.Frame(us, nil)
	if err != nil {
		t.Fatalf("%+v: %v", p, err)
	}
	return f
}

func location(at Position) Packet { return Packet{Type: TypeLocation, Position: &at} }

func TestPlainRounding(t *testing.T) {
	for at, want := range map[LatLon]string{
		{47.99999, 10.008}:   "!4800.00N/01000.48E>",
		{-0.001, -179.99999}: "!0000.06S/18000.00W>",
	} {
		if got := string(mustWrite(t, location(Position{LatLon: at, Symbol: car})).Info); got != want {
			t.Errorf("%v gave %s, want %s", at, got, want)
		}
	}
}

// steps are half of each format's resolution: in degrees of arc, of course, and as a share of speed.
var steps = map[Format]struct{ arc, course, speed float64 }{
	Plain: {0.5 / ticksPerDegree, 0, 0}, MicE: {0.5 / ticksPerDegree, 0, 0}, Compressed: {0.5 / lonSteps, 2, 0.04},
}

func checkRoundTrip(t fataler, at Position, comment string) {
	sent := location(at)
	sent.Comment = comment
	f := mustWrite(t, sent)
	p, err := Parse(f)
	if err != nil {
		t.Fatalf("%v: %v", f, err)
	}
	got, step := p.Position, steps[at.Format]
	step.arc += float64(ambiguityTicks[at.Ambiguity]/2)/ticksPerDegree + 1e-9
	lonStep := step.arc
	if math.Abs(at.Lon) > 179.999 { // where Mic-E stops a step short
		lonStep += 1.0 / ticksPerDegree
	}
	ok := math.Abs(got.Lat-at.Lat) <= step.arc && math.Abs(got.Lon-at.Lon) <= lonStep &&
		got.Symbol == at.Symbol && got.Format == at.Format && got.Ambiguity == at.Ambiguity && p.Comment == comment &&
		math.Abs(math.Remainder(float64(got.Course-at.Course), 360)) <= step.course
	if at.SpeedKmh != nil {
		ok = ok && math.Abs(*got.SpeedKmh-*at.SpeedKmh) <= max(kmPerNauticalMile/2, (*at.SpeedKmh+kmPerNauticalMile)*step.speed)+1e-9
	}
	if at.AltitudeM != nil {
		ok = ok && math.Abs(*got.AltitudeM-*at.AltitudeM) <= 0.5
	}
	if !ok {
		t.Fatalf("%s\nwent as %v and came back as\n%s", sent.Explain(LatLon{}, Metric), f, p.Explain(LatLon{}, Metric))
	}
}

func TestPositionsSurviveEveryFormat(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		at := Position{
			LatLon: LatLon{rapid.Float64Range(-90, 90).Draw(t, "lat"), rapid.Float64Range(-180, 180).Draw(t, "lon")},
			Symbol: Symbol{rapid.SampledFrom([]byte(`/\09AZ`)).Draw(t, "table"), rapid.ByteRange('!', '^').Draw(t, "code")},
			Format: rapid.SampledFrom([]Format{Plain, Compressed, MicE}).Draw(t, "format"),
			Course: rapid.IntRange(1, 360).Draw(t, "course"), SpeedKmh: new(rapid.Float64Range(0, 1470).Draw(t, "speed")),
			AltitudeM: rapid.Ptr(rapid.Float64Range(-10000, 300000), true).Draw(t, "altitude"),
		}
		if at.Format != Compressed {
			at.Ambiguity = rapid.IntRange(0, 4).Draw(t, "ambiguity")
		}
		checkRoundTrip(t, at, rapid.SampledFrom([]string{"", "hello", "grüße"}).Draw(t, "comment"))
	})
}

// everyPosition gives each minute of longitude and latitude, and each hundredth, speed and course.
func everyPosition(format Format, stride int) (all []Position) {
	for i := 0; i < 360*60; i += stride {
		hundredths := float64(i%100) / 100
		all = append(all, Position{
			LatLon: LatLon{(float64(i%(180*60))+hundredths)/60 - 90, (float64(i)+hundredths)/60 - 180},
			Symbol: car, Format: format, Course: i%360 + 1, SpeedKmh: new(float64(i%800) * kmPerNauticalMile),
		})
	}
	return all
}

func TestWholeRange(t *testing.T) {
	for format := range steps {
		for _, at := range everyPosition(format, 1) {
			checkRoundTrip(t, at, "")
		}
	}
}

// The last two base-91 digits take every value, and so look like every radio's suffix in turn.
func TestEveryMicEAltitude(t *testing.T) {
	for metres := range 91 * 91 {
		checkRoundTrip(t, Position{Symbol: car, Format: MicE, AltitudeM: new(float64(metres))}, "")
	}
}

func TestAmbiguityHidesTheDigits(t *testing.T) {
	for _, format := range []Format{Plain, MicE} {
		a := mustWrite(t, location(Position{LatLon: LatLon{49.01, -72.01}, Symbol: car, Format: format, Ambiguity: 3}))
		b := mustWrite(t, location(Position{LatLon: LatLon{49.13, -72.15}, Symbol: car, Format: format, Ambiguity: 3}))
		if a.String() != b.String() {
			t.Errorf("%v and %v tell two places in one area apart", a, b)
		}
	}
}

func TestRefusals(t *testing.T) {
	message := func(to, text string) Packet { return Packet{Type: TypeMessage, Message: &Message{To: to, Text: text}} }
	for want, p := range map[string]Packet{
		"globe":       location(Position{LatLon: LatLon{math.NaN(), 0}, Symbol: car}),
		"symbol":      location(Position{}),
		"ambiguous":   location(Position{Symbol: car, Format: Compressed, Ambiguity: 1}),
		"name":        {Type: TypeObject, Name: "MUCH TOO LONG", Position: &Position{Symbol: car}},
		"0 to 4":      location(Position{Symbol: car, Format: MicE, Ambiguity: 5}),
		"0 to 360":    location(Position{Symbol: car, Course: 361}),
		"not a speed": location(Position{Symbol: car, SpeedKmh: new(math.NaN())}),
		"300 km":      location(Position{Symbol: car, AltitudeM: new(300_001.0)}),
		"not a time":  {Type: TypeLocation, Position: &Position{Symbol: car}, Time: &Timestamp{Hour: 100}},
		"not a kind":  {Type: TypeMessage, Message: &Message{Kind: Reject + 1, To: "A", ID: "1"}},
		"control":     {Type: TypeStatus, Comment: "a\rb"},
		"bytes over":  {Type: TypeStatus, Comment: strings.Repeat("x", MaxInfoLen)},
		"addressee":   message("N0CALL:1", "hi"),
		"68 char":     message("A", strings.Repeat("x", 68)),
		"68 bytes":    message("A", strings.Repeat("é", 34)),
		"reserves":    message("A", "a{1"),
		"line break":  message("A", "a\nb"),
		"be written":  {Type: TypeLocation},
		"number \"\"": {Type: TypeMessage, Message: &Message{Kind: Ack, To: "A"}},
	} {
		if _, err := p.Frame(us, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestTheLongestAreWritten(t *testing.T) {
	mustWrite(t, Packet{Type: TypeStatus, Comment: strings.Repeat("x", MaxInfoLen-1)})
	mustWrite(t, Packet{Type: TypeMessage, Message: &Message{To: "N0CALL-15", Text: strings.Repeat("x", MaxMessageLen), ID: "12345"}})
}

func TestTimestampsSurvive(t *testing.T) {
	for _, want := range []Timestamp{{Day: 31, Hour: 23, Minute: 59}, {Day: 1, Local: true}, {Hour: 1, Minute: 2, Second: 3}} {
		sent := location(Position{Symbol: car})
		sent.Time = &want
		if got, err := Parse(mustWrite(t, sent)); err != nil || got.Time == nil || *got.Time != want {
			t.Errorf("%v came back as %v, %v", want, got.Time, err)
		}
	}
}

var colourCodes = regexp.MustCompile(`\x1b\[[0-9;]*[a-zA-Z]`)

// decodeAPRS returns the lines that Dire Wolf's decode_aprs prints after each frame.
func decodeAPRS(t *testing.T, frames []ax25.Frame) (reports [][]string) {
	var in strings.Builder
	for _, f := range frames {
		fmt.Fprintln(&in, f)
	}
	cmd := exec.Command(testenv.Program(t, "decode_aprs"))
	cmd.Stdin = strings.NewReader(in.String())
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for _, block := range strings.Split(colourCodes.ReplaceAllString(string(out), ""), "\n"+us.String()+">")[1:] {
		reports = append(reports, strings.Split(strings.TrimSpace(block), "\n")[1:])
	}
	if len(reports) != len(frames) {
		t.Fatalf("%d reports of %d frames:\n%s", len(reports), len(frames), out)
	}
	return reports
}

// A complaint would be a line more than those expected.
func TestDireWolfReadsWhatWeSend(t *testing.T) {
	const place, moving = "N 49 03.5000, W 072 01.7500", ", 41 MPH, course 88, alt 1234 ft"
	still := Position{LatLon: LatLon{49 + 3.5/60, -(72 + 1.75/60)}, Symbol: car}
	with := func(format Format, ambiguity int) *Position {
		at := still
		at.Format, at.Ambiguity, at.Course, at.SpeedKmh, at.AltitudeM = format, ambiguity, 88, new(66.67), new(376.1)
		return &at
	}
	packed, stamp := still, &Timestamp{Day: 9, Hour: 23, Minute: 45}
	packed.Format, packed.Symbol = Compressed, Symbol{'2', '#'}
	cases := []struct {
		packet Packet
		want   []string
	}{
		{Packet{Type: TypeLocation, Position: &still, Comment: "hello"}, []string{"Position, normal car", place, "hello"}},
		{Packet{Type: TypeLocation, Position: with(Plain, 0), Messaging: true, Time: stamp}, []string{"Position with time", place + moving}},
		{Packet{Type: TypeLocation, Position: with(Plain, 2)}, []string{"Position", "N 49 03.0000, W 072 01.0000"}},
		{Packet{Type: TypeLocation, Position: with(Plain, 4)}, []string{"Position", "N 49 00.0000, W 072 00.0000"}},
		{Packet{Type: TypeLocation, Position: with(Compressed, 0), Comment: "hello"}, []string{"Position", "42 MPH, course 88, alt 1234 ft", "hello"}},
		{location(packed), []string{"w/overlay 2", "N 49 03.5000, W 072 01.7"}},
		{Packet{Type: TypeLocation, Position: with(MicE, 0), Activity: "en route"}, []string{"En Route", place + moving}},
		{Packet{Type: TypeLocation, Position: &still, Comment: "146.520MHz"}, []string{"Position", "146.520 MHz"}},
		{Packet{Type: TypeObject, Name: "AID 1", Time: stamp, Position: &still}, []string{`Object, "AID 1"`, place}},
		{Packet{Type: TypeObject, Name: "AID 1", Killed: true, Position: &still}, []string{`Killed Object, "AID 1"`, place}},
		{
			Packet{Type: TypeLocation, Position: &still, Weather: &Weather{
				WindDirection: new(220.0), WindKmh: new(0.0), GustKmh: new(8.0), TemperatureC: new(-20.0), Humidity: new(100.0), PressureHPa: new(990.0),
			}},
			[]string{"Weather Report", place, "direction 220, gust 5, temperature -4, humidity 100, barometer 29.24"},
		},
		{Packet{Type: TypeStatus, Comment: "on the hill"}, []string{"Status Report", "on the hill"}},
		{Packet{Type: TypeMessage, Message: &Message{To: "WU2Z", Text: "hello", ID: "12"}}, []string{`12 for "WU2Z"`, "hello"}},
		{Packet{Type: TypeMessage, Message: &Message{Kind: Ack, To: "WU2Z", ID: "12"}}, []string{`ACK message 12 for "WU2Z"`}},
		{Packet{Type: TypeBulletin, Message: &Message{To: "BLN1", Text: "net at 8"}}, []string{`"BLN1"`, "net at 8"}},
	}
	var frames []ax25.Frame
	for _, c := range cases {
		frames = append(frames, mustWrite(t, c.packet))
	}
	for i, report := range decodeAPRS(t, frames) {
		ok := len(report) == len(cases[i].want)
		for j := 0; ok && j < len(report); j++ {
			ok = strings.Contains(report[j], cases[i].want[j])
		}
		if !ok {
			t.Errorf("%v\n got %q\nwant %q", frames[i], report, cases[i].want)
		}
	}
}

func TestDireWolfAgreesOverTheWholeRange(t *testing.T) {
	for format := range steps {
		positions := everyPosition(format, 7)
		var frames []ax25.Frame
		for _, at := range positions {
			frames = append(frames, mustWrite(t, location(at)))
		}
		for i, report := range decodeAPRS(t, frames) {
			fields := strings.Split(report[len(report)-1], ", ")
			got, err := ParseLatLon(strings.Join(fields[:min(2, len(fields))], " "))
			if km, _ := got.To(positions[i].LatLon); len(report) != 2 || err != nil || km > 0.02 {
				t.Fatalf("%v is %v, and decode_aprs says %q", frames[i], positions[i].LatLon, report)
			}
		}
	}
}
