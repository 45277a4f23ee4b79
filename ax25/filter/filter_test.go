package filter

import (
	"strings"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
)

// The packets, by the letters that the table knows them by.
var packets = map[rune]string{
	'c': "N0CAR-9>APZ001,N0ONE*,WIDE2-1:!4237.14N/07120.83W>",
	'w': "N0WX>APZ002:@092345z4903.50N/07201.75W_220/004g005t077",
	'd': "N0DIG>APZ001:!4237.14NS07120.83W#",
	'o': "N0OBJ>APZ001:;LEADER   *092345z4903.50N\\07201.75W#",
	'i': "N0OBJ>APZ001:)AID 2!4903.50N/17901.75EA",
	'm': "N0FAR>APZ001,TCPIP*,qAC,SERVER::N0CAR-9  :hi{1",
	'n': "N0DIG>APZ001::N0CAR-9  :they hear each other",
	't': "N0FAR>APZ001,qAR,N0GATE::N0CAR-9  :PARM.Volts",
	'e': "N0MIC>TPQRSP:`r:5l!!>/",
	'h': "N0GATE>APZ001:}N0CAR-9>APZ001,TCPIP,N0GATE*:!4237.14N/07120.83W>",
	's': "N0BAL-11>APZ001:>up",
	'x': "BOXSVR>APZ001::NWS-WARN :storm",
}

var known = Known{Here: aprs.LatLon{Lat: 49, Lon: -72}, NearbyHops: 1, Heard: func(call string) (Sighting, bool) {
	s, heard := map[string]Sighting{
		"N0CAR-9": {Age: 20 * time.Minute, Hops: 1, At: aprs.LatLon{Lat: 42.6, Lon: -71.3}}, "N0DIG": {Age: time.Minute},
	}[call]
	return s, heard
}}

func TestWhatPasses(t *testing.T) {
	const all = "cwdoimntehsx"
	for text, want := range map[string]string{
		"": all, "1": all, "0": "",
		"b/N0CAR": "", "b/N0CAR-9/n0wx": "cw", "b/N0*G": "dn", "b/*-*1": "s", "b#N0C*#": "c", "p/N0G/B": "hx",
		"d/N0ONE": "c", "d/WIDE*": "", "v/WIDE*": "c", "d/TCPIP": "m", "u/APZ002/TP*": "w", "e/N0G*": "t", "q/CX": "m",
		"g/N0CAR*": "mnt", "g/*": "mntx", "o/LEADER/AID*": "oi", "o/*": "oi", "os/LEAD": "",
		"t/p": "cwde", "t/w": "w", "t/m": "mnx", "t/t": "t", "t/oi": "oi", "t/hs": "hs", "t/n": "x", "t/p/N0CAR-9/10": "cd",
		"s/>": "ce", "s/O": "s", "s//#": "do", "s//#/S": "d", "s//#/": "o", "s/_/#/\\": "wo",
		"r/42.6/-71.3/10": "cd", "r/42.6/-71.3/1": "", "m/20": "wo", "f/N0CAR-9/10": "cd", "f/N0DIG/9999": "",
		"a/50/-73/49/-72": "wo", "a/50/179/49/-179": "i",
		"i/20": "m", "i/19": "", "i/30/0": "", "i/30/1/42.6/-71.3/5": "m", "i/30/1/40/-71.3/5": "",
		"t/w | t/s & b/N0CAR*": "w", "( t/w | t/p ) & b/N0CAR*": "c", "(t/w | t/p) and not (b/N0CAR*)": "wde", "!!t/s": "s",
		"t/w t/s": "ws", "t/p -t/w -s/>": "d", "-t/pm": "oiths", "((t/s))": "s", "( s/>) )": "ce", "t/w\tOR\tt/s": "ws",
	} {
		f, err := Parse(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		got := ""
		for _, name := range all {
			passes := f.MatchLine(packets[name], known)
			if passes {
				got += string(name)
			}
			if frame, err := ax25.ParseTNC2(packets[name]); err == nil && !strings.Contains(packets[name], ",qA") && f.Match(frame, known) != passes {
				t.Errorf("%s judges %v otherwise as a frame", text, frame)
			}
		}
		if got != want {
			t.Errorf("%s passes %q, want %q", text, got, want)
		}
	}
}

func TestALinksDataIsNotAPRS(t *testing.T) {
	frame, _ := ax25.ParseTNC2(packets['c'])
	frame.Kind = ax25.I
	if f, _ := Parse("b/N0CAR-9 & ! t/p"); !f.Match(frame, Known{}) {
		t.Error("an I frame was taken for a position")
	}
}

func TestMistakesArePointedAt(t *testing.T) {
	for text, want := range map[string]string{
		"t/m & z/1":                     `character 7, "z/1": there is no such term`,
		"o/é t/mx":                      `character 5, "t/mx": the types`,
		"t/m &":                         "at the end",
		"t/m & | t/p":                   `character 7, "|": a term`,
		"t/p & ( t/m":                   `character 7, "(": this bracket is never closed`,
		"t/m )":                         `character 5, ")": no bracket is open`,
		"r/91/0/5":                      "latitude must be from -90 to 90",
		"r/NaN/0/5":                     "latitude",
		"r/1/2":                         "write r/LAT/LON/KM",
		"i/30/1/2":                      "write i/MINUTES",
		"b/":                            "a name must follow",
		"s/":                            "write primary",
		"a/1/0/2/1":                     "northern edge",
		"t/m\r\nuser X":                 `character 4: take out the line break`,
		strings.Repeat("(", 21) + "1":   "character 22",
		strings.Repeat("!", 1000) + "1": "nested more than 20",
		strings.Repeat("1 ", 513):       "the limit is 1024",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, line := range packets {
		f.Add("(t/wn/A/1 | s//#/S) & !i/1/2/3/4/5 -o/A*B* a/2/1/0/3 q/C e/X g/Y f/Z/1", line)
	}
	f.Fuzz(func(t *testing.T, text, line string) {
		filter, err := Parse(text)
		if err != nil {
			if strings.ContainsFunc(err.Error(), ax25.Unsafe) {
				t.Errorf("the error %q is not safe to print", err)
			}
			return
		}
		passes := filter.MatchLine(line, known)
		if twice, err := Parse(text + " & 1"); err == nil && twice.MatchLine(line, known) != passes {
			t.Error("& 1 changed the result")
		}
	})
}
