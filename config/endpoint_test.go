package config

import "testing"

func TestListenAddress(t *testing.T) {
	for text, want := range map[string]string{
		"8001": "127.0.0.1:8001", " :8001 ": "127.0.0.1:8001", "0": "127.0.0.1:0",
		"0.0.0.0:8001": "0.0.0.0:8001", "[::]:8001": "[::]:8001", "localhost:8001": "localhost:8001",
		"": "", "localhost": "", "65536": "", "::1:8001": "", "tcp://host:1": "", "a b:1": "", ":-1": "",
	} {
		if got, err := ListenAddress(text); got != want || (err == nil) != (want != "") {
			t.Errorf("%q gives %q, %v; want %q", text, got, err, want)
		}
	}
}

var tncTexts = map[string]TNC{
	"/dev/rfcomm0":        {Serial: SerialLine{"/dev/rfcomm0", 9600}},
	"/dev/ttyUSB0:115200": {Serial: SerialLine{"/dev/ttyUSB0", 115200}},
	"COM3:Lines-Off":      {Serial: SerialLine{"COM3", 9600}, Lines: LinesOff},
	"COM3:4800:lines-on":  {Serial: SerialLine{"COM3", 4800}, Lines: LinesOn},
	"COM3:":               {Serial: SerialLine{"COM3", 9600}},
	"COM3:1200":           {Serial: SerialLine{"COM3", 1200}},
	byPath:                {Serial: SerialLine{byPath, 9600}},
	byPath + ":57600":     {Serial: SerialLine{byPath, 57600}},
	"tcp:tnc.local:8001":  {TCP: "tnc.local:8001"},
	"TCP://[::1]:8001":    {TCP: "[::1]:8001"},
	"tcp:8001":            {TCP: "127.0.0.1:8001"},

	"": {}, ":9600": {}, "COM3:0": {}, "COM3:96OO": {}, "tcp:host": {}, "tcp:": {}, "127.0.0.1:8001": {},
}

func TestParseTNC(t *testing.T) {
	for text, want := range tncTexts {
		if got, err := ParseTNC(text); got != want || (err == nil) != (want != TNC{}) {
			t.Errorf("%q gives %#v, %v; want %#v", text, got, err, want)
		}
	}
}

func FuzzTNCSurvivesSaving(f *testing.F) {
	for text := range tncTexts {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		at, err := ParseTNC(text)
		if err != nil {
			return
		}
		if again, err := ParseTNC(at.String()); err != nil || again != at {
			t.Fatalf("%#v is saved as %q, which gives %#v, %v", at, at, again, err)
		}
	})
}
