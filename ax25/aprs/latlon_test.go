package aprs

import (
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

var typedPositions = []string{
	"49.0583, -72.0292", "49.0583 -72.0292", "+49.0583,-72.0292", "49.0583N 72.0292W", "49.0583° n, 72.0292° w",
	"N49.0583 W72.0292", "72.0292W 49.0583N", "49.0583N -72.0292", "(49.0583, −72.0292)", "geo:49.0583,-72.0292",
	"49,0583 -72,0292", "49,0583; -72,0292", "49,0583, -72,0292", "49,0583,-72,0292", "49,0583N 72,0292W",
	"49 03.50 N 72 01.75 W", "N 49° 03.500' W 072° 01.750'", "49 3,5 N, 72 1,75 W", "49^03.50N 72^01.75W", "49 3.5 -72 1.75",
	`49°03'30"N 72°01'45"W`, "49º 03′ 30″ N, 72º 01′ 45″ W", "49°03’30”N 72°01’45”W", "49°03'30''N 72°01'45''W",
	"49:03:30N 72:01:45W", "49d03m30s N 72d01m45s W", "49 3 30,-72 1 45", "49 03 30 North 72 01 45 West",
	"4903.50N/07201.75W", "4903.50N 07201.75W", "4903.50,N,07201.75,W", " 49.0583\u00a0\t-72.0292\n", "FN39xb63",
}

func TestTypedPositions(t *testing.T) {
	for _, text := range typedPositions {
		at, err := ParseLatLon(text)
		limit := 0.01
		if strings.HasPrefix(text, "FN") {
			limit = 0.4
		}
		if km, _ := at.To(LatLon{49 + 3.5/60, -(72 + 1.75/60)}); err != nil || km > limit {
			t.Errorf("%q gave %v, %v", text, at, err)
		}
	}
	if at, _ := ParseLatLon("-0 30 -0 15"); at != (LatLon{-0.5, -0.25}) {
		t.Errorf("the sign of zero degrees was lost: %v", at)
	}
}

func TestDoubtfulPositions(t *testing.T) {
	for text, want := range map[string]string{
		"49,05": "ambiguous", "49,5,8": "ambiguous", "49.05N -72.02W": "ambiguous", "49.05N 8.4O": "ambiguous",
		"49.05": "a latitude and a longitude", "49°03'": "a latitude and a longitude", "": "a latitude and a longitude",
		"49 03.5N": "a latitude and a longitude", "49N 72S": "one of E and W", "-122.07, 37.61": "comes first", "37 190": "over 180",
		"49 63 N 72 01 W": "too many minutes", "49.5 30 N 72 01 W": "only the last", "0, 0": "not known",
		"49.03.50N 72.01.75W": "only the last", "ZZ99": "no part of", "NaN NaN": "no part of", "4903.50 7201.75": "over 90",
	} {
		if at, err := ParseLatLon(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, %v; want an error with %q", text, at, err, want)
		}
	}
}

func TestTextAndGridRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		at := LatLon{rapid.Float64Range(-90, 90).Draw(t, "lat"), rapid.Float64Range(0.001, 180).Draw(t, "lon")}
		at.Lon *= rapid.SampledFrom([]float64{-1, 1}).Draw(t, "sign")
		text, _ := at.MarshalText()
		var back LatLon
		if err := back.UnmarshalText(text); err != nil || math.Abs(back.Lat-at.Lat) > 1e-6 || math.Abs(back.Lon-at.Lon) > 1e-6 {
			t.Fatalf("%s gave %v, %v", text, back, err)
		}
		square, err := ParseLatLon(at.Grid())
		if err != nil || math.Abs(square.Lat-at.Lat) > 1.0/48+1e-9 || math.Abs(square.Lon-at.Lon) > 1.0/24+1e-9 {
			t.Fatalf("%s gave %v, %v", at.Grid(), square, err)
		}
	})
	if grid := (LatLon{41.714775, -72.727260}).Grid(); grid != "FN31pr" {
		t.Errorf("W1AW is in %s", grid)
	}
}

func TestDistanceAndBearing(t *testing.T) {
	const quarter = earthRadiusKm * math.Pi / 2
	for _, c := range []struct {
		from, to    LatLon
		km, bearing float64
	}{
		{LatLon{0, 10}, LatLon{90, 0}, quarter, 0},
		{LatLon{0, 179.5}, LatLon{0, -179.5}, quarter / 90, 90},
		{LatLon{0, 0}, LatLon{-45, -90}, quarter, 225},
	} {
		if km, bearing := c.from.To(c.to); math.Abs(km-c.km) > 1e-6 || math.Abs(math.Remainder(bearing-c.bearing, 360)) > 1e-6 {
			t.Errorf("%v to %v: %v km on %v", c.from, c.to, km, bearing)
		}
	}
}

func TestSymbolsSurviveAsText(t *testing.T) {
	names := map[string]bool{}
	for _, s := range Symbols() {
		if names[s.Name()] {
			t.Errorf("two symbols are named %q", s.Name())
		}
		names[s.Name()] = true
	}
	for _, s := range append(Symbols(), Symbol{'I', '&'}, Symbol{'/', '~'}, Symbol{}) {
		var back Symbol
		if text, _ := s.MarshalText(); back.UnmarshalText(text) != nil || back != s {
			t.Errorf("%q went as %q and came back as %q", s, text, back)
		}
	}
}

func FuzzParseLatLon(f *testing.F) {
	for _, text := range typedPositions {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if at, err := ParseLatLon(text); err == nil && (!at.valid() || at.IsZero()) {
			t.Fatal(at)
		}
	})
}
