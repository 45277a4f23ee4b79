package igate

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/ax25/filter"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/part"
	"markspace/station/internal/verdict"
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
		if f, _ := heard(t, line); string(uplink(f, false)) != want {
			t.Errorf("%s\n got %q\nwant %q", line, uplink(f, false), want)
		}
	}
}

func TestLinesUpTo512Bytes(t *testing.T) {
	room := 512 - len("A1A>APZ001,qAO,N0CALL-10:\r\n")
	for infoLen, want := range map[int]int{room: 512, room + 1: 0} {
		if f, _ := heard(t, "A1A>APZ001:"+strings.Repeat("x", infoLen)); len(uplink(f, false)) != want {
			t.Errorf("%d bytes of information gave a line of %d, want %d", infoLen, len(uplink(f, false)), want)
		}
	}
}

func TestOnlyCertainAPRSFramesGoUp(t *testing.T) {
	good, f := heard(t, "A1A>APZ001:>x")
	if got := string(uplink(good, true)); got != "A1A>APZ001,qAR,N0CALL-10:>x\r\n" {
		t.Errorf("a two-way gate sent %q", got)
	}
	repaired, replayed, sent, link := good, good, good, good
	repaired.Repaired, replayed.Origin, sent.Origin, f.Kind = true, air.FromFile, air.Sent, ax25.I
	link.Raw, _ = f.Encode()
	for _, f := range []air.Frame{repaired, replayed, sent, link} {
		if line := uplink(f, true); line != nil {
			t.Errorf("gated %+v", f)
		}
	}
}

func TestLoginRules(t *testing.T) {
	if code := passcodeOf("N0CALL-10"); code != 13023 { // the value that APRS-IS documents use for N0CALL
		t.Errorf("passcode %d", code)
	}
	if checkCall("N0CALL-10") == nil || checkCall("") == nil || checkCall("N0GATE") != nil {
		t.Error("only a real callsign may log in")
	}
}

// twoWay is for a station with three ports. The third only listens.
func twoWay(changes ...func(*config.Config)) *Rules {
	cfg, port := config.Default(), config.DefaultPort()
	cfg.Call, cfg.APRS.IGate.Transmit, cfg.Ports = us, true, []config.Port{port, port, port}
	cfg.Ports[0].Output, cfg.Ports[1].Output = "one", "two"
	for _, change := range changes {
		change(&cfg)
	}
	return NewRules(&cfg)
}

func uplink(f air.Frame, transmits bool) []byte {
	line, _ := twoWay().Uplink(f, filter.Known{}, transmits)
	return line
}

// listening has heard lines on port 2.
func listening(t *testing.T, lines ...string) *Downlink {
	d := newDownlink()
	for _, line := range lines {
		hearOn(t, d, 2, twoWay(), line)
	}
	return d
}

func hearOn(t *testing.T, d *Downlink, port int, rules *Rules, line string) {
	frame, _ := heard(t, line)
	frame.Port = port
	d.Hear(start, rules, part.Parse(frame))
}

// gate returns each frame that a line gives, after its port; and the last reason.
func gate(d *Downlink, now time.Time, rules *Rules, line string) (sent string, why verdict.Reason) {
	for _, decision := range d.Gate(now, rules, aprs.LatLon{}, readServerLine(line)) {
		why = decision.Why
		if decision.Frame != nil {
			sent += fmt.Sprint(decision.Port, " ", decision.Frame, ";")
		}
	}
	return sent, why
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
		if sent, why := gate(d, start, twoWay(), c[0]); c[1] == "" && sent != "" || c[1] != "" && sent != "2 "+c[1]+";" {
			t.Errorf("%q gave %q, as %s; want %q", c[0], sent, why, c[1])
		}
	}
	listenOnly := twoWay(func(c *config.Config) { c.APRS.IGate.Transmit = false })
	if _, why := gate(d, start, listenOnly, head+":N0DIR    :off by default"); why != noDownlink {
		t.Error("without the setting:", why)
	}
	if _, why := gate(d, start.Add(recently), twoWay(), head+":N0DIR    :too late"); why != notNearby {
		t.Error("for a station that is long gone:", why)
	}
}

func TestEachPortHasItsRules(t *testing.T) {
	type cfg = *config.Config
	const message, hi = "FAR>APZ001,TCPIP*::N0DIR    :hi", ":}FAR>APZ001,TCPIP,N0CALL-10*::N0DIR    :hi;"
	path, _ := ax25.ParsePath("WIDE2-1")
	for name, c := range map[string]struct {
		change  func(cfg)
		heardOn []int
		via     string
		want    string
	}{
		"a port that only listens heard it last": {func(cfg) {}, []int{1, 3}, "", "1 N0CALL-10>APZMKS" + hi},
		"only that port heard it":                {func(cfg) {}, []int{3}, "", ""},
		"no downlink":                            {func(c cfg) { c.Ports[1].IGate.Downlink = false }, []int{2}, "", ""},
		"a path":                                 {func(c cfg) { c.Ports[0].IGate.Path = &path }, []int{1}, "", "1 N0CALL-10>APZMKS,WIDE2-1" + hi},
		"as far as it took to hear":              {func(c cfg) { c.APRS.IGate.NearbyHops = 2 }, []int{1}, ",N0ONE,N0TWO*", "1 N0CALL-10>APZMKS,WIDE2-2" + hi},
		"a filter, wherever it was heard":        {func(c cfg) { c.Ports[0].IGate.DownlinkFilter = "i/30" }, []int{3}, "", "1 N0CALL-10>APZMKS" + hi},
		"a filter that refuses":                  {func(c cfg) { c.Ports[0].IGate.DownlinkFilter = "t/p" }, []int{1}, "", ""},
		"further than the path goes":             {func(c cfg) { c.Ports[0].IGate.DownlinkFilter, c.Ports[0].IGate.Path = "i/30", &ax25.Path{} }, []int{1}, ",N0ONE*", ""},
		"a callsign":                             {func(c cfg) { c.Ports[0].Call.Call = "N0VHF" }, []int{1}, "", "1 N0VHF>APZMKS:}FAR>APZ001,TCPIP,N0VHF*::N0DIR    :hi;"},
	} {
		d, rules := newDownlink(), twoWay(c.change)
		for _, port := range c.heardOn {
			hearOn(t, d, port, rules, "N0DIR>APZ001"+c.via+":>")
		}
		if sent, why := gate(d, start, rules, message); sent != c.want {
			t.Errorf("%s: sent %q, as %s; want %q", name, sent, why, c.want)
		}
	}
	f, _ := heard(t, "A1A>APZ001:>x")
	for want, change := range map[verdict.Reason]func(cfg){
		noUplink:         func(c cfg) { c.Ports[1].IGate.Uplink = false },
		verdict.Filtered: func(c cfg) { c.Ports[1].IGate.UplinkFilter = "t/p" },
		mayGoUp:          func(c cfg) { c.Ports[0].IGate.Uplink = false },
	} {
		if line, why := twoWay(change).Uplink(f, filter.Known{}, false); why != want || (line != nil) != (want == mayGoUp) {
			t.Errorf("uploaded %q, as %s; want %s", line, why, want)
		}
	}
}

func TestPositionsAndQueriesNeedTheirSettings(t *testing.T) {
	lines := []string{"!4903.50N/07201.75W-0", ":N0DIR    :hi", "!4903.50N/07201.75W-1", "!4903.50N/07201.75W-2", ":N0DIR    :?APRSP"}
	for want, rules := range map[string]*Rules{
		"-x---": twoWay(),
		"-xx-x": twoWay(func(c *config.Config) { c.APRS.IGate.SenderPositions, c.APRS.IGate.Queries = 1, true }),
	} {
		d, got := listening(t, "N0DIR>APZ001:>"), ""
		for _, info := range lines {
			sent, _ := gate(d, start, rules, "FAR>APZ001,TCPIP*:"+info)
			got += map[bool]string{false: "-", true: "x"}[sent != ""]
		}
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// With every filter open, what we send must neither go up again nor be what was just on the air.
func TestNothingCirculates(t *testing.T) {
	rules := twoWay(func(c *config.Config) { c.Ports[1].IGate.DownlinkFilter = "1" })
	d := listening(t, "N0DIR>APZ001,WIDE1-1:>just heard")
	if _, why := gate(d, start, twoWay(func(c *config.Config) { c.Ports[0].Output, c.Ports[1].IGate.DownlinkFilter = "", "1" }), "N0DIR>APZ001,qAR,N0GW:>just heard"); why != duplicate {
		t.Error("a packet that came back:", why)
	}
	sent, _ := gate(d, start, rules, "N0FAR>APZ001,qAR,N0GW:>new")
	f, _ := heard(t, strings.Trim(sent, "2 ;"))
	if line := uplink(f, true); line != nil {
		t.Errorf("%s went up again as %q", sent, line)
	}
}

func TestRateLimits(t *testing.T) {
	for want, change := range map[[6]int]func(*config.Config){
		{6, 4, 0, 0, 0, 6}:    func(*config.Config) {},
		{18, 12, 0, 0, 0, 18}: func(c *config.Config) { c.APRS.IGate.MessageAllowance = 3 },
		{2, 2, 1, 0, 0, 2}:    func(c *config.Config) { c.Ports[1].IGate.PerMinute, c.Ports[1].IGate.PerFiveMinutes = 2, 5 },
	} {
		d, rules := listening(t, "N0DIR>APZ001:>"), twoWay(change)
		var perMinute [6]int
		for second := range 360 {
			if sent, _ := gate(d, start.Add(time.Duration(second)*time.Second), rules, fmt.Sprint("FAR>APZ001,TCPIP*::N0DIR    :", second)); sent != "" {
				perMinute[second/60]++
			}
		}
		if perMinute != want {
			t.Errorf("got %v, want %v", perMinute, want)
		}
	}
}

func TestOurOwnTextCannotMakeASecondLine(t *testing.T) {
	for text, want := range map[string]string{">hi": "N0CALL>APZ001,TCPIP*:>hi\r\n", ">a<0x0d>b": "", ">a<0x0a>#filter m/9": ""} {
		f, _ := heard(t, "N0CALL>APZ001,WIDE2-1:"+text)
		if line, err := ownLine(f.Raw); string(line) != want {
			t.Errorf("%s gave %q, %v", text, line, err)
		}
	}
}

func TestStationsAreBounded(t *testing.T) {
	d, rules := newDownlink(), twoWay()
	for i := range 3 * maxStations {
		d.Hear(start, rules, part.Heard{Frame: air.Frame{Port: 1}, AX25: ax25.Frame{Source: ax25.Addr{Call: fmt.Sprint("A", i)}}})
	}
	if len(d.stations) > maxStations || len(d.onAir) > maxOnAir {
		t.Error(len(d.stations), len(d.onAir))
	}
}
