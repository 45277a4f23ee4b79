package sieve

import (
	"strings"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
)

var here = aprs.LatLon{Lat: 37.5, Lon: -122}

// weatherReport is 14.7 km west of here.
func weatherReport() Item {
	f, _ := ax25.ParseTNC2("N0AAA-9>APRS,WIDE1-1:!3730.00N/12210.00W_220/004g005t077 c/o the Way")
	p, _ := aprs.Parse(f)
	return Item{Text: f.String(), Types: TypesOf(&p), Port: 2, Place: p.Position.LatLon, Frame: &f}
}

func TestTerms(t *testing.T) {
	for text, want := range map[string]bool{
		"": true, "n0aaa WAY": true, "n0aaa home": false, "-wide1": false, "-": true, "-home way": true, "c/o": true,
		"port:2": true, "port:1": false, "port:1 port:2 way": true, "port:two": false, "-port:2": false,
		"type:weather": true, "TYPE:mes,positions": true, "type:message": false, "-type:w": false, "type:weather type:object": false,
		"since:11": true, "since:9m": false, "since:0.5h": true, "-since:90s": true, "-since:1d": false, "since:99999999999999d": true,
		"within:15km": true, "within:14000m": false, "within:10": true, "within:9": false, "within:8nmi": true, "-within:5km": true,
		"t/w": true, "t/m": false, "t/m b/N0AAA*": true, "-p/N0": false, "m/20": true, "m/10": false,
		"t/w & ! b/N0AAA*": false, "t/w and not t/m": true, "(t/m | t/w) & p/N0 way": true, "( t/m or t/w ) & p/N0 home": false,
		"!t/w": false, "t/m port:2 | t/w": true, "the or": false, "a/c": false, "t/w -p/N1": true,
	} {
		s, err := Parse(text, aprs.Imperial)
		if got := s.Passes(weatherReport, here) && s.PassesAge(10*time.Minute); got != want || err != nil {
			t.Errorf("%q passes the frame: %v, %v", text, got, err)
		}
	}
}

func TestATermThatCannotBeReadIsLeftOutAndExplained(t *testing.T) {
	for _, text := range []string{"type:", "type:cat", "since:", "since:0", "since:-3m", "since:2y", "within:far", "within:1e9", "t/m &", "(t/m", "r/91/0/5", "(t/m|t/w)", "!b/N0BBB&t/m"} {
		s, err := Parse(text+" n0aaa", aprs.Metric)
		if err == nil || !s.Passes(weatherReport, here) || s.Timed() {
			t.Errorf("%q gives %v", text, err)
		}
	}
}

func TestAMistakeIsPointedAtAmongWords(t *testing.T) {
	if _, err := Parse("café t/m | r/91/0/5", aprs.Metric); err == nil || !strings.HasPrefix(err.Error(), "at character 12,") {
		t.Error(err)
	}
	for text, lacks := range map[string]bool{"m/5": false, "way f/N0AAA/5": true, "t/m/N0AAA/5": true, "! i/30": true, "t/m": false} {
		if s, _ := Parse(text, aprs.Metric); (s.lacks(here) != nil) != lacks || text != "t/m" && s.lacks(aprs.LatLon{}) == nil {
			t.Errorf("%q lacks %v", text, s.lacks(here))
		}
	}
}

func TestNoDistanceIsKnownFromNowhere(t *testing.T) {
	for _, text := range []string{"within:99999km", "-within:1km"} {
		s, _ := Parse(text, aprs.Metric)
		if s.Passes(weatherReport, aprs.LatLon{}) || s.Passes(func() Item { return Item{} }, here) {
			t.Errorf("%q passes", text)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("-type:w,p since:3m within:.5 port:1 r/1/2/3 word")
	f.Fuzz(func(_ *testing.T, text string) {
		s, _ := Parse(text, aprs.Metric)
		s.Passes(weatherReport, here)
	})
}
