package igate

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/internal/air"
)

var (
	us    = ax25.Addr{Call: "N0CALL", SSID: 10}
	start = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
)

func heard(t *testing.T, line string) (air.Frame, ax25.Frame) {
	t.Helper()
	f, err := ax25.ParseTNC2(line)
	if err != nil {
		t.Fatal(err)
	}
	raw, _ := f.Encode()
	return air.Frame{Port: 2, Raw: raw}, f
}

func TestUplink(t *testing.T) {
	for line, want := range map[string]string{
		"A1A>APZ001,N0ONE,WIDE1*,WIDE2-1:>x":      "A1A>APZ001,N0ONE,WIDE1*,WIDE2-1,qAO,N0CALL-10:>x",
		"A1A>APZ001:>a<0x00>b<0xff> <0x0d>more":   "A1A>APZ001,qAO,N0CALL-10:>a\x00b\xff ",
		"A1A>APZ001:>a<0x0a>B1B>APZ001:>forged":   "A1A>APZ001,qAO,N0CALL-10:>a",
		"A1A>APZ001:!no position at all":          "A1A>APZ001,qAO,N0CALL-10:!no position at all",
		"A1A>APZ001::B1B      :?APRSP":            "A1A>APZ001,qAO,N0CALL-10::B1B      :?APRSP",
		"A1A>APZ001:>TCPIP,NOGATE":                "A1A>APZ001,qAO,N0CALL-10:>TCPIP,NOGATE",
		"A1A>APZ001,WIDE2-1:}B1B>APZ002,A1A*:>x":  "B1B>APZ002,A1A*,qAO,N0CALL-10:>x",
		"A1A>APZ001:}B1B>APZ002,:>x":              "B1B>APZ002,qAO,N0CALL-10:>x",
		"A1A>APZ001,NOGATE:>x":                    "",
		"A1A>APZ001,WIDE1-1,RFONLY:>x":            "",
		"A1A>APZ001,TCPIP*:>x":                    "",
		"A1A>APZ001,TCPXX:>x":                     "",
		"A1A>APZ001:?APRS?":                       "",
		"A1A>APZ001:":                             "",
		"A1A>APZ001:<0x0d>x":                      "",
		"A1A>APZ001:}B1B>APZ002,TCPIP,A1A*:>x":    "",
		"A1A>APZ001:}B1B>APZ002,RFONLY:>x":        "",
		"A1A>APZ001,NOGATE:}B1B>APZ002:>x":        "",
		"A1A>APZ001:}B1B>APZ002:}C1C>X,TCPXX*:>x": "",
		"A1A>APZ001:}B1B>APZ002,qAR,C1C:>x":       "",
		"A1A>APZ001:}B>X:}C>X:}D>X:>x":            "D>X,qAO,N0CALL-10:>x",
		"A1A>APZ001:}B>X:}C>X:}D>X:}E>X:>x":       "",
		"A1A>APZ001:}B1B>APZ002:?APRS?":           "",
		"A1A>APZ001:}#filter r/0/0/9999>x:x":      "",
	} {
		if want != "" {
			want += "\r\n"
		}
		if f, _ := heard(t, line); string(Uplink(f, us, false)) != want {
			t.Errorf("%s\n got %q\nwant %q", line, Uplink(f, us, false), want)
		}
	}
}

func TestLinesUpTo512Bytes(t *testing.T) {
	room := 512 - len("A1A>APZ001,qAO,N0CALL-10:\r\n")
	for infoLen, want := range map[int]int{room: 512, room + 1: 0} {
		if f, _ := heard(t, "A1A>APZ001:"+strings.Repeat("x", infoLen)); len(Uplink(f, us, false)) != want {
			t.Errorf("%d bytes of information gave a line of %d, want %d", infoLen, len(Uplink(f, us, false)), want)
		}
	}
}

func TestOnlyCertainAPRSFramesGoUp(t *testing.T) {
	good, f := heard(t, "A1A>APZ001:>x")
	if got := string(Uplink(good, us, true)); got != "A1A>APZ001,qAR,N0CALL-10:>x\r\n" {
		t.Errorf("a two-way gate sent %q", got)
	}
	repaired, replayed, sent, link := good, good, good, good
	repaired.Repaired, replayed.Origin, sent.Origin, f.Kind = true, air.FromFile, air.Sent, ax25.I
	link.Raw, _ = f.Encode()
	for _, f := range []air.Frame{repaired, replayed, sent, link} {
		if line := Uplink(f, us, true); line != nil {
			t.Errorf("gated %+v", f)
		}
	}
}

func TestLoginRules(t *testing.T) {
	if code := Passcode(us); code != 13023 { // the value that APRS-IS documents use for N0CALL
		t.Errorf("passcode %d", code)
	}
	if CheckCall(us) == nil || CheckCall(ax25.Addr{}) == nil || CheckCall(ax25.Addr{Call: "N0GATE"}) != nil {
		t.Error("only a real callsign may log in")
	}
}

func twoWay() config.IGate {
	settings := config.Default().APRS.IGate
	settings.Transmit = true
	return settings
}

func listening(t *testing.T, lines ...string) *Downlink {
	var d Downlink
	for _, line := range lines {
		frame, f := heard(t, line)
		d.Hear(start, twoWay(), frame, f)
	}
	return &d
}

func TestDownlink(t *testing.T) {
	const head, wrapped = "FAR>APZ001,TCPIP*,qAC,SERVER:", ":}FAR>APZ001,TCPIP,N0CALL-10*:"
	d := listening(t, "N0DIR>APZ001,WIDE1-1:>", "N0DIR>APZ001,N0ONE*:>", "N0HOP>APZ001,N0ONE,WIDE1*:>", "N0TWO>APZ001,N0ONE,N0DIG*:>",
		"N0NET>APZ001:>", "N0GW>APZ001:}N0IN>APZ001,TCPIP,N0GW*:>", "N0XX>APZ001:}N0IN>APZ001,TCPXX*:>", "N0GW>APZ001:>",
		"N0RF>APZ001:}N0IN>APZ001,N0RF*:>,TCPIP", "N0CALL-10>APZMKS,N0ONE*:>")
	for _, c := range [][2]string{
		{head + ":N0DIR    :hi\xff {1", "N0CALL-10>APZMKS" + wrapped + ":N0DIR    :hi<0xff> {1"},
		{head + ":N0DIR    :hi\xff {1", ""},
		{head + ":N0HOP    :ack1", "N0CALL-10>APZMKS,WIDE1-1" + wrapped + ":N0HOP    :ack1"},
		{head + ":N0TWO    :hi", ""},
		{head + ":N0IN     :hi", ""},
		{head + ":N0GW     :hi", ""},
		{head + ":N0XX     :hi", ""},
		{head + ":N0RF     :hi", "N0CALL-10>APZMKS" + wrapped + ":N0RF     :hi"},
		{head + ":N0CALL-10:to us{1", ""},
		{head + ":n0call-10:ack1", ""},
		{head + ":N0DIR    :PARM. is what?{2", "N0CALL-10>APZMKS" + wrapped + ":N0DIR    :PARM. is what?{2"},
		{head + ":N0DIR-1  :hi", ""},
		{head + ":N0DIR    :PARM.Battery", ""},
		{head + "!4903.50N/07201.75W-", ""},
		{head + ":N0DIR    :" + strings.Repeat("x", 250), ""},
		{"FAR>APZ001,TCPXX*,qAX,SERVER::N0DIR    :a", ""},
		{"FAR>APZ001,RFONLY,qAR,N0GW::N0DIR    :b", ""},
		{"N0HOP>APZ001,qAR,N0GW::N0DIR    :they hear each other", ""},
		{"N0NET>APZ001,TCPIP*,qAC,SERVER:>on the internet too", ""},
		{head + ":N0NET    :hi", ""},
		{"N0RF>APZ001,TCPXX*,qAX,SERVER:>unverified", ""},
		{head + ":N0RF     :again", ""},
	} {
		f, port, err := d.Gate(start, us, twoWay(), c[0])
		if err != nil || c[1] == "" && port != 0 || c[1] != "" && (port != 2 || f.String() != c[1]) {
			t.Errorf("%q gave %v on port %d, %v; want %q", c[0], f, port, err, c[1])
		}
	}
	if _, port, _ := d.Gate(start, us, config.Default().APRS.IGate, head+":N0DIR    :off by default"); port != 0 {
		t.Error("sent without the setting")
	}
	if _, port, _ := d.Gate(start.Add(recently), us, twoWay(), head+":N0DIR    :too late"); port != 0 {
		t.Error("sent to a station that is long gone")
	}
}

func TestGoesAsFarAsItTookToHear(t *testing.T) {
	var d Downlink
	settings := twoWay()
	settings.NearbyHops = 2
	frame, f := heard(t, "N0TWO>APZ001,N0ONE,N0DIG*:>")
	d.Hear(start, settings, frame, f)
	if got, _, err := d.Gate(start, us, settings, "FAR>APZ001,TCPIP*::N0TWO    :hi"); got.Path.String() != "WIDE2-2" {
		t.Errorf("sent %v, %v", got, err)
	}
}

func TestRateLimit(t *testing.T) {
	d := listening(t, "N0DIR>APZ001:>")
	var perMinute [6]int
	for second := range 360 {
		_, port, err := d.Gate(start.Add(time.Duration(second)*time.Second), us, twoWay(), fmt.Sprint("FAR>APZ001,TCPIP*::N0DIR    :", second))
		if port != 0 {
			perMinute[second/60]++
		} else if !errors.Is(err, errRateLimit) {
			t.Fatal(err)
		}
	}
	if perMinute != [6]int{6, 4, 0, 0, 0, 6} {
		t.Error(perMinute)
	}
}

func TestStationsAreBounded(t *testing.T) {
	var d Downlink
	for i := range 3 * maxStations {
		d.Hear(start, twoWay(), air.Frame{}, ax25.Frame{Source: ax25.Addr{Call: fmt.Sprint("A", i)}})
	}
	if len(d.stations) > maxStations {
		t.Error(len(d.stations))
	}
}
