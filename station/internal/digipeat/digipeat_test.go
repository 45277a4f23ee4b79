package digipeat

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/ax25/filter"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/verdict"
)

var (
	us    = ax25.Addr{Call: "N0PEER"} // the name of the Dire Wolf on the bench
	start = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
)

func usual() config.Digipeater {
	settings := config.Default().APRS.Digipeater
	settings.Enabled, settings.Aliases = true, []ax25.Addr{{Call: "EOC", SSID: 1}}
	return settings
}

func newDigipeater() *Digipeater {
	return &Digipeater{Log: new(verdict.Log), Known: func() filter.Known { return filter.Known{} }}
}

// rulesOf is for a station with three ports, of which the third is N0PEER-3.
func rulesOf(settings config.Digipeater) *Rules {
	cfg := config.Config{Call: us, Ports: []config.Port{{}, {}, {Call: ax25.Addr{Call: us.Call, SSID: 3}}}}
	cfg.APRS.Digipeater = settings
	return NewRules(&cfg)
}

func heard(t *testing.T, line string, changes ...func(*ax25.Frame)) air.Frame {
	t.Helper()
	f, err := ax25.ParseTNC2(line)
	if err != nil {
		t.Fatal(err)
	}
	for _, change := range changes {
		change(&f)
	}
	raw, err := f.Encode()
	if err != nil {
		t.Fatal(err)
	}
	return air.Frame{At: start, Port: 1, Raw: raw}
}

func asLink(f *ax25.Frame) { f.Kind = ax25.I }

// paths gives the path of each frame sent.
func paths(send []air.Outgoing) string {
	var all []string
	for _, o := range send {
		f, _ := ax25.Parse(o.Raw)
		all = append(all, f.Path.String())
	}
	return strings.Join(all, " ")
}

// pathTable is path in, path out. With link, the frame is an I frame.
var pathTable = []struct {
	in, out string
	link    bool
}{
	{in: ""},
	{in: "N0PEER", out: "N0PEER*"},
	{in: "N0PEER,N0TWO", out: "N0PEER*,N0TWO"},
	{in: "N0ONE*,N0PEER,WIDE2-1", out: "N0ONE,N0PEER*,WIDE2-1"},
	{in: "N0ONE,N0PEER"},
	{in: "N0PEER-1"},
	{in: "N0PEER*"},
	{in: "EOC-1,WIDE2-1", out: "N0PEER*,WIDE2-1"},
	{in: "EOC"},
	{in: "WIDE1-1", out: "N0PEER*"},
	{in: "WIDE1-1,WIDE2-1", out: "N0PEER*,WIDE2-1"},
	{in: "WIDE2-2", out: "N0PEER*,WIDE2-1"},
	{in: "WIDE2-7", out: "N0PEER*,WIDE2-6"},
	{in: "WIDE1-2", out: "N0PEER*,WIDE1-1"},
	{in: "N0ONE*,WIDE2-1", out: "N0ONE,N0PEER*"},
	{in: "N0ONE,WIDE1*,WIDE2-2", out: "N0ONE,WIDE1,N0PEER*,WIDE2-1"},
	{in: "A1A,A1B,A1C,A1D,A1E,A1F*,WIDE2-2", out: "A1A,A1B,A1C,A1D,A1E,A1F,N0PEER*,WIDE2-1"},
	{in: "A1A,A1B,A1C,A1D,A1E,A1F,A1G*,WIDE2-2", out: "A1A,A1B,A1C,A1D,A1E,A1F,A1G*,WIDE2-1"},
	{in: "A1A,A1B,A1C,A1D,A1E,A1F,A1G*,WIDE2-1", out: "A1A,A1B,A1C,A1D,A1E,A1F,A1G,N0PEER*"},
	{in: "WIDE2"},
	{in: "WIDE2-8"},
	{in: "WIDE3-3"},
	{in: "WIDE2-1*"},
	{in: "XWIDE2-1"},
	{in: "WIDE22-1"},
	{in: "RELAY,WIDE2-2"},
	{in: "N0PEER,N0TWO", out: "N0PEER*,N0TWO", link: true},
	{in: "EOC-1", out: "N0PEER*", link: true},
	{in: "WIDE2-2", link: true},
	{in: "N0ONE,N0PEER", link: true},
}

func tableFrame(t *testing.T, row int) air.Frame {
	line := fmt.Sprintf("N0SRC>APZ001,%s:>row %d.", pathTable[row].in, row)
	if pathTable[row].link {
		return heard(t, line, asLink)
	}
	return heard(t, line)
}

func TestPaths(t *testing.T) {
	for i, row := range pathTable {
		if got := paths(newDigipeater().Hear(start, rulesOf(usual()), tableFrame(t, i))); got != row.out {
			t.Errorf("%+v gave %q", row, got)
		}
	}
}

func TestSettings(t *testing.T) {
	type settings = config.Digipeater
	for _, c := range []struct {
		change  func(*settings)
		in, out string
	}{
		{func(s *settings) { s.Enabled = false }, "N0PEER", ""},
		{func(s *settings) { s.Generic = []string{"wide2"} }, "WIDE1-1,WIDE2-1", ""},
		{func(s *settings) { s.Generic = []string{"wide2"} }, "WIDE2-1", "N0PEER*"},
		{func(s *settings) { s.FillInOnly = true }, "WIDE2-1", ""},
		{func(s *settings) { s.FillInOnly = true }, "WIDE1-1,WIDE2-1", "N0PEER*,WIDE2-1"},
		{func(s *settings) { s.MaxHops = 2 }, "WIDE1-1,WIDE2-2", ""},
		{func(s *settings) { s.MaxHops = 2 }, "N0ONE,WIDE1*,WIDE2-1", "N0ONE,WIDE1,N0PEER*"},
		{func(s *settings) { s.Routes = []config.Route{{From: 2, To: 1}} }, "WIDE1-1", ""},
	} {
		s := usual()
		c.change(&s)
		if got := paths(newDigipeater().Hear(start, rulesOf(s), heard(t, "N0SRC>APZ001,"+c.in+":>x"))); got != c.out {
			t.Errorf("%+v: %s gave %q, want %q", s, c.in, got, c.out)
		}
	}
}

func TestAcrossPortsOnceEach(t *testing.T) {
	d := newDigipeater()
	s, f := usual(), heard(t, "N0SRC>APZ001,WIDE2-2:>x")
	s.Routes = []config.Route{{From: 1, To: 1}, {From: 1, To: 2}, {From: 2, To: 1}}
	if send := d.Hear(start, rulesOf(s), f); len(send) != 2 || send[0].Port != 1 || send[1].Port != 2 || !send[0].Urgent {
		t.Errorf("sent %+v", send)
	}
	if f.Port = 2; d.Hear(start, rulesOf(s), f) != nil {
		t.Error("the packet went back to port 1")
	}
}

func TestNeverOurOwnOrUncertainFrames(t *testing.T) {
	f := heard(t, "N0SRC>APZ001,WIDE2-2:>x")
	repaired, replayed, sent := f, f, f
	repaired.Repaired, replayed.Origin, sent.Origin = true, air.FromFile, air.Sent
	for _, f := range []air.Frame{repaired, replayed, sent, heard(t, "N0PEER>APZ001,N0ONE*,WIDE2-1:>x"), {Raw: []byte("junk")}} {
		if send := newDigipeater().Hear(start, rulesOf(usual()), f); send != nil {
			t.Errorf("repeated %+v", f)
		}
	}
}

func TestOnlyThePathChanges(t *testing.T) {
	f := heard(t, "N0SRC>APZ001-3,WIDE2-2:>a<0x00><0xff> <0x0d>", func(f *ax25.Frame) { f.Role, f.PollFinal = ax25.LegacyClear, true })
	f.Raw[6] &^= 0x60 // the reserved bits, which DAMA uses
	before := bytes.Clone(f.Raw)
	raw := newDigipeater().Hear(start, rulesOf(usual()), f)[0].Raw
	if !bytes.Equal(raw[:14], before[:14]) || !bytes.Equal(raw[28:], before[21:]) || !bytes.Equal(f.Raw, before) {
		t.Errorf("% x\nbecame\n% x", before, raw)
	}
}

func TestDuplicates(t *testing.T) {
	d := newDigipeater()
	for _, step := range []struct {
		second int
		frame  air.Frame
		sent   int
	}{
		{0, heard(t, "N0SRC>APZ001,N0PEER:>x"), 1}, // once, with APRS and connected-mode repeating both on
		{1, heard(t, "N0SRC>APZ001-2,N0ONE*,WIDE2-1:>x<0x0d>"), 0},
		{2, heard(t, "N0SRC-1>APZ001,WIDE2-1:>x"), 1},
		{3, heard(t, "N0SRC>APZ001,N0PEER:>x", asLink), 1},
		{4, heard(t, "N0SRC>APZ001,N0PEER:>x", asLink), 1},
		{29, heard(t, "N0SRC>APZ001,WIDE2-2:>x"), 0},
		{30, heard(t, "N0SRC>APZ001,WIDE2-2:>x"), 1},
		{-9000, heard(t, "N0SRC>APZ001,WIDE2-2:>x"), 1}, // the clock is put back
	} {
		now := start.Add(time.Duration(step.second) * time.Second)
		step.frame.At = now
		if send := append(d.Hear(now, rulesOf(usual()), step.frame), d.Tick(now, true)...); len(send) != step.sent {
			t.Errorf("at %d s sent %q", step.second, paths(send))
		}
	}
	if d.Tick(start.Add(time.Hour), true); len(d.recent)+len(d.byKey) > 0 {
		t.Error("old packets are still remembered")
	}
}

func TestViscousDelay(t *testing.T) {
	d := newDigipeater()
	s := usual()
	s.ViscousDelay = 5
	for _, line := range []string{"N0SRC>APZ001,WIDE1-1:>alone", "N0SRC>APZ001,WIDE2-2:>shared", "N0SRC>APZ001,N0ONE*,WIDE2-1:>shared"} {
		if send := d.Hear(start, rulesOf(s), heard(t, line)); send != nil {
			t.Errorf("%s was not held", line)
		}
	}
	if send := d.Tick(start.Add(4*time.Second), true); send != nil {
		t.Error("sent early")
	}
	send := d.Tick(start.Add(5*time.Second), true)
	if len(send) != 1 || !bytes.HasSuffix(send[0].Raw, []byte("alone")) {
		t.Fatalf("sent %q", paths(send))
	}
}

func TestABusyChannelHoldsAPacketFor12Seconds(t *testing.T) {
	d := newDigipeater()
	send := d.Hear(start, rulesOf(usual()), heard(t, "N0SRC>APZ001,WIDE1-1:>x"))
	withdrawnAfter := func(wait time.Duration) bool {
		d.Tick(start.Add(wait), true)
		select {
		case <-send[0].Withdrawn:
			return true
		default:
			return false
		}
	}
	if early, late := withdrawnAfter(11*time.Second), withdrawnAfter(12*time.Second); early || !late {
		t.Errorf("withdrawn after 11 s: %v; after 12 s: %v", early, late)
	}
}

func TestALateFrameHasOnlyTheRestOfItsTime(t *testing.T) {
	settings := usual()
	settings.Connected = true
	for _, f := range []air.Frame{heard(t, "N0SRC>APZ001,WIDE1-1:>x"), heard(t, "N0SRC>N0FAR,N0PEER:x", asLink)} {
		d := newDigipeater()
		f.Late = 12 * time.Second
		if send := d.Hear(start, rulesOf(settings), f); send != nil {
			t.Errorf("repeated %v after 12 s", paths(send))
		}
		f.Late = 11 * time.Second // and the stale copy does not make this one a duplicate
		if send := d.Hear(start, rulesOf(settings), f); len(send) != 1 || send[0].Expires != start.Add(time.Second) {
			t.Errorf("after 11 s: %+v", send)
		}
	}
}

func TestAFloodIsBoundedAndPasses(t *testing.T) {
	d := newDigipeater()
	sent := 0
	for i := range maxRemembered + 10 {
		sent += len(d.Hear(start, rulesOf(usual()), heard(t, fmt.Sprint("N0SRC>APZ001,WIDE1-1:>", i))))
	}
	later := start.Add(usualDuplicateWindow.Duration())
	d.Tick(later, true)
	f := heard(t, "N0SRC>APZ001,WIDE1-1:>x")
	f.At = later
	if after := d.Hear(later, rulesOf(usual()), f); sent != maxRemembered || len(after) != 1 {
		t.Errorf("%d were repeated, and %d afterwards", sent, len(after))
	}
}

func TestEachRouteHasItsRules(t *testing.T) {
	const later = "N0ONE*,N0TWO,EOC-1,WIDE2-1"
	type route = config.Route
	for _, c := range []struct {
		route   route
		in, out string
		link    bool
	}{
		{route: route{GenericPattern: "^WIDE[12]-[12]$"}, in: "WIDE2-2", out: "N0PEER*,WIDE2-1"},
		{route: route{GenericPattern: "^WIDE[12]-[12]$"}, in: "WIDE2-7"},
		{route: route{AliasPattern: "^WIDE[3-7]-[1-7]$"}, in: "WIDE7-7", out: "N0PEER*"},
		{route: route{AliasPattern: "^TEST$"}, in: "EOC-1"},
		{route: route{Frames: config.RouteConnected}, in: "WIDE2-2"},
		{route: route{Frames: config.RouteConnected}, in: "EOC-1", out: "N0PEER*"},
		{route: route{Frames: config.RouteAPRS}, in: "N0PEER", link: true},
		{route: route{Filter: "t/p"}, in: "N0PEER"},
		{route: route{Filter: "b/N0SRC"}, in: "N0PEER", out: "N0PEER*", link: true},
		{route: route{}, in: later},
		{route: route{Preempt: config.PreemptTrace}, in: later, out: "N0ONE,N0PEER*,WIDE2-1"},
		{route: route{Preempt: config.PreemptMark}, in: later, out: "N0ONE,N0TWO,N0PEER*,WIDE2-1"},
		{route: route{Preempt: config.PreemptDrop}, in: "N0ONE*,WIDE2-2,N0PEER", out: "N0PEER*"},
		{route: route{Preempt: config.PreemptTrace}, in: later, link: true},
		{route: route{To: 3}, in: "N0PEER,N0TWO", out: "N0PEER-3*,N0TWO", link: true},
		{route: route{To: 3}, in: "WIDE2-2", out: "N0PEER-3*,WIDE2-1"},
		{route: route{To: 3}, in: "N0PEER-3"},
	} {
		settings, f := usual(), heard(t, "N0SRC>APZ001,"+c.in+":>x")
		c.route.From, c.route.To = 1, max(c.route.To, 1)
		settings.Routes = []route{c.route}
		if c.link {
			f = heard(t, "N0SRC>APZ001,"+c.in+":>x", asLink)
		}
		d := newDigipeater()
		if got := paths(d.Hear(start, rulesOf(settings), f)); got != c.out || len(d.Log.Verdicts(9)) != 1 {
			t.Errorf("%+v gave %q, with the verdicts %+v", c, got, d.Log.Verdicts(9))
		}
	}
}

// Each of three digipeaters hears all that the others send.
func TestASharedAliasDoesNotMultiplyALinksFrames(t *testing.T) {
	var digipeaters []*Rules
	for ssid := range uint8(3) {
		cfg := config.Config{Call: ax25.Addr{Call: "N0DIG", SSID: ssid}, Ports: []config.Port{{}}}
		cfg.APRS.Digipeater = usual()
		digipeaters = append(digipeaters, NewRules(&cfg))
	}
	onAir := []air.Frame{heard(t, "N0SRC>N0DST,EOC-1,EOC-1,EOC-1,EOC-1,EOC-1:", asLink)}
	for i := 0; i < len(onAir); i++ {
		for _, rules := range digipeaters {
			for _, o := range newDigipeater().Hear(start, rules, onAir[i]) {
				onAir = append(onAir, air.Frame{At: start, Port: 1, Raw: o.Raw})
			}
		}
	}
	if repeats := len(onAir) - 1; repeats != 3+3*2+3*2*1 {
		t.Errorf("%d repeats", repeats)
	}
}
