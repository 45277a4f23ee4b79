package digipeat

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/internal/air"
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
		if got := paths(new(Digipeater).Hear(start, us, usual(), tableFrame(t, i))); got != row.out {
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
		if got := paths(new(Digipeater).Hear(start, us, s, heard(t, "N0SRC>APZ001,"+c.in+":>x"))); got != c.out {
			t.Errorf("%+v: %s gave %q, want %q", s, c.in, got, c.out)
		}
	}
}

func TestAcrossPortsOnceEach(t *testing.T) {
	var d Digipeater
	s, f := usual(), heard(t, "N0SRC>APZ001,WIDE2-2:>x")
	s.Routes = []config.Route{{From: 1, To: 1}, {From: 1, To: 2}, {From: 2, To: 1}}
	if send := d.Hear(start, us, s, f); len(send) != 2 || send[0].Port != 1 || send[1].Port != 2 || !send[0].Urgent {
		t.Errorf("sent %+v", send)
	}
	if f.Port = 2; d.Hear(start, us, s, f) != nil {
		t.Error("the packet went back to port 1")
	}
}

func TestNeverOurOwnOrUncertainFrames(t *testing.T) {
	f := heard(t, "N0SRC>APZ001,WIDE2-2:>x")
	repaired, replayed, sent := f, f, f
	repaired.Repaired, replayed.Origin, sent.Origin = true, air.FromFile, air.Sent
	for _, f := range []air.Frame{repaired, replayed, sent, heard(t, "N0PEER>APZ001,N0ONE*,WIDE2-1:>x"), {Raw: []byte("junk")}} {
		if send := new(Digipeater).Hear(start, us, usual(), f); send != nil {
			t.Errorf("repeated %+v", f)
		}
	}
}

func TestOnlyThePathChanges(t *testing.T) {
	f := heard(t, "N0SRC>APZ001-3,WIDE2-2:>a<0x00><0xff> <0x0d>", func(f *ax25.Frame) { f.Role, f.PollFinal = ax25.LegacyClear, true })
	f.Raw[6] &^= 0x60 // the reserved bits, which DAMA uses
	before := bytes.Clone(f.Raw)
	raw := new(Digipeater).Hear(start, us, usual(), f)[0].Raw
	if !bytes.Equal(raw[:14], before[:14]) || !bytes.Equal(raw[28:], before[21:]) || !bytes.Equal(f.Raw, before) {
		t.Errorf("% x\nbecame\n% x", before, raw)
	}
}

func TestDuplicates(t *testing.T) {
	var d Digipeater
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
		if send := append(d.Hear(now, us, usual(), step.frame), d.Tick(now, true)...); len(send) != step.sent {
			t.Errorf("at %d s sent %q", step.second, paths(send))
		}
	}
	if d.Tick(start.Add(time.Hour), true); len(d.recent)+len(d.byKey) > 0 {
		t.Error("old packets are still remembered")
	}
}

func TestViscousDelay(t *testing.T) {
	var d Digipeater
	s := usual()
	s.ViscousDelay = 5
	for _, line := range []string{"N0SRC>APZ001,WIDE1-1:>alone", "N0SRC>APZ001,WIDE2-2:>shared", "N0SRC>APZ001,N0ONE*,WIDE2-1:>shared"} {
		if send := d.Hear(start, us, s, heard(t, line)); send != nil {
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
	var d Digipeater
	send := d.Hear(start, us, usual(), heard(t, "N0SRC>APZ001,WIDE1-1:>x"))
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
		var d Digipeater
		f.Late = 12 * time.Second
		if send := d.Hear(start, us, settings, f); send != nil {
			t.Errorf("repeated %v after 12 s", paths(send))
		}
		f.Late = 11 * time.Second // and the stale copy does not make this one a duplicate
		if send := d.Hear(start, us, settings, f); len(send) != 1 || send[0].Expires != start.Add(time.Second) {
			t.Errorf("after 11 s: %+v", send)
		}
	}
}

func TestAFloodIsBoundedAndPasses(t *testing.T) {
	var d Digipeater
	sent := 0
	for i := range maxRemembered + 10 {
		sent += len(d.Hear(start, us, usual(), heard(t, fmt.Sprint("N0SRC>APZ001,WIDE1-1:>", i))))
	}
	later := start.Add(duplicateWindow)
	d.Tick(later, true)
	f := heard(t, "N0SRC>APZ001,WIDE1-1:>x")
	f.At = later
	if after := d.Hear(later, us, usual(), f); sent != maxRemembered || len(after) != 1 {
		t.Errorf("%d were repeated, and %d afterwards", sent, len(after))
	}
}
