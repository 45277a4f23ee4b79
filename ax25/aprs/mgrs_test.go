package aprs

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"strings"
	"testing"

	"markspace/ax25/testenv"
)

func geoConvert(t *testing.T, lines []string, args ...string) []string {
	cmd := exec.Command(testenv.Program(t, "GeoConvert"), args...)
	cmd.Stdin = strings.NewReader(strings.Join(lines, "\n") + "\n")
	out, _ := cmd.Output() // it fails if any line does, and says so on that line
	answers := strings.Split(strings.TrimSpace(string(out)), "\n")
	if len(answers) != len(lines) {
		t.Fatalf("%d answers to %d lines", len(answers), len(lines))
	}
	return answers
}

// awkwardPlaces are all over the world, round Norway, Svalbard and the poles, and on every border of a zone.
func awkwardPlaces() (places []LatLon) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, box := range [][4]float64{{-90, 90, -180, 180}, {55, 65, -1, 13}, {71, 85, -1, 43}, {83, 90, -180, 180}, {-90, -79, -180, 180}} {
		for range 2000 {
			places = append(places, LatLon{box[0] + random.Float64()*(box[1]-box[0]), box[2] + random.Float64()*(box[3]-box[2])})
		}
	}
	for _, lat := range []float64{-90, -85, -80.000001, -80, -8, -1e-6, 0, 8, 55.999999, 56, 63.999999, 64, 71.999999, 72, 80, 83.999999, 84, 90} {
		for lon := -180.0; lon <= 180; lon += 3 {
			places = append(places, LatLon{lat, lon})
		}
	}
	return places
}

func TestMGRSIsGeographicLibs(t *testing.T) {
	places := awkwardPlaces()
	var lines []string
	for _, at := range places {
		lines = append(lines, fmt.Sprintf("%.14f %.14f", at.Lat, at.Lon))
	}
	var onEdge int
	for i, want := range geoConvert(t, lines, "-m", "-p", "3") { // to the millimetre
		digits := want[len(want)-16:]
		nearlyWhole := func(millimetres string) bool { return millimetres == "999" || millimetres == "000" }
		metre := want[:len(want)-16] + digits[:5] + digits[8:13]
		switch got := strings.ReplaceAll(places[i].MGRS(), " ", ""); {
		case got == metre:
		case onEdge < 5 && (nearlyWhole(digits[5:8]) || nearlyWhole(digits[13:])):
			onEdge++
		default:
			t.Errorf("%s: got %s, want %s", lines[i], got, metre)
		}
	}
}

func TestTypedMGRSIsGeographicLibs(t *testing.T) {
	var typed []string
	random := rand.New(rand.NewPCG(3, 4))
	for i, at := range awkwardPlaces() {
		words, digits := strings.Fields(at.MGRS()), 1+i%5
		if i%7 == 0 { // a slip of the finger
			words[1] = string([]byte{byte('A' + random.IntN(26)), byte('A' + random.IntN(26))})
		}
		typed = append(typed, words[0]+words[1]+words[2][:digits]+words[3][:digits])
	}
	for i, answer := range geoConvert(t, typed, "-p", "3") {
		var want LatLon
		_, refused := fmt.Sscan(answer, &want.Lat, &want.Lon)
		got, err := ParseLatLon(typed[i])
		km, _ := got.To(want)
		switch {
		case refused != nil && strings.Contains(answer, "not in zone/band"), want.Lat > 85, want.Lat < -81: // our slack is a degree
		case (err != nil) != (refused != nil), err == nil && km > 1e-5:
			t.Errorf("%s: got %v, %v; want %s", typed[i], got, err, answer)
		}
	}
}

func TestMGRSAsPeopleTypeIt(t *testing.T) {
	for _, text := range []string{"18S UJ 23480 06470", "18suj2348006470", "18 S UJ 2348 0647", " 18SUJ 23480\u00a006470 "} {
		if got, err := ParseLatLon(text); err != nil || got.text(3) != "38.889N 77.035W" {
			t.Errorf("%q gave %v, %v", text, got, err)
		}
	}
	for text, why := range map[string]string{"18S UJ 2348 06470": "same number", "18SUJ234": "same number", "18S AJ 23 06": "no such square", "18T UJ 23 06": "no such square", "61SUJ2306": "no such square"} {
		if _, err := ParseLatLon(text); err == nil || !strings.Contains(err.Error(), why) {
			t.Errorf("%q gave %v", text, err)
		}
	}
}
