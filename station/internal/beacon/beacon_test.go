package beacon

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/internal/air"
)

var start = time.Date(2026, 1, 9, 23, 45, 0, 0, time.UTC)

func fixed() Situation {
	s := Situation{Outlet: Outlet{Call: ax25.Addr{Call: "N0CALL"}}, Settings: config.Default().APRS}
	s.Settings.Position, s.Settings.Beacon.Enabled = aprs.LatLon{Lat: 49.5, Lon: -72.75}, true
	return s
}

func moving(kmh float64, course int) Situation {
	s := fixed()
	s.Settings.GPS, s.Fix = "gpsd", &aprs.Position{LatLon: aprs.LatLon{Lat: 10.5, Lon: 20.25}, SpeedKmh: &kmh, Course: course}
	return s
}

// rig runs a schedule second by second. Its clock can be moved apart from the seconds counted.
type rig struct {
	Schedule
	second    int
	skew      time.Duration
	announced []string
}

func (r *rig) now() time.Time { return start.Add(time.Duration(r.second)*time.Second + r.skew) }

// run returns the seconds at which beacons went out.
func (r *rig) run(s Situation, seconds int) (sent []int) {
	for range seconds {
		announce, send := r.Tick(r.now(), s)
		for _, b := range announce {
			if b.Problem != nil {
				r.announced = append(r.announced, fmt.Sprint(r.second, " ", b.Problem))
			} else {
				r.announced = append(r.announced, fmt.Sprint(r.second, " ", b.Frame))
			}
		}
		if send != nil {
			sent = append(sent, r.second)
		}
		r.second++
	}
	return sent
}

func (r *rig) expect(t *testing.T, s Situation, seconds int, want ...int) {
	t.Helper()
	if got := r.run(s, seconds); !slices.Equal(got, want) {
		t.Errorf("sent at %v, want %v", got, want)
	}
}

func TestPoliteDefaults(t *testing.T) {
	hf, hidden, packed := fixed(), fixed(), moving(0.5, 10)
	hf.HF, hidden.Settings.Beacon.Ambiguity, packed.Settings.Beacon.Compressed = true, 2, true
	for want, s := range map[string]Situation{
		"N0CALL>APZMKS,WIDE2-1:=4930.00N/07245.00W-":                fixed(),
		"N0CALL>APZMKS:=4930.00N/07245.00W-":                        hf,
		"N0CALL>APZMKS,WIDE2-1:=4930.  N/07245.  W-":                hidden,
		"N0CALL>APZMKS,WIDE1-1,WIDE2-1:=1030.00N/02015.00E>090/027": moving(50, 90),
		"N0CALL>APZMKS,WIDE1-1,WIDE2-1:=/I2!!SXe8> sT":              packed,
	} {
		if got := s.Beacons(start)[0].Frame.String(); got != want || s.Warnings() != nil {
			t.Errorf("got %s, want %s; warnings %q", got, want, s.Warnings())
		}
	}
}

func TestShownFirstThenEveryHalfHour(t *testing.T) {
	var r rig
	r.expect(t, fixed(), 4000, 15, 1815, 3615)
	if want := []string{"0 N0CALL>APZMKS,WIDE2-1:=4930.00N/07245.00W-"}; !slices.Equal(r.announced, want) {
		t.Errorf("announced %q", r.announced)
	}
	if wait := r.Beacons(r.now(), fixed())[0].Wait; wait != 1415*time.Second {
		t.Errorf("the next is in %v", wait)
	}
	if err := r.Force(r.now(), fixed().own(), fixed()); err != nil {
		t.Fatal(err)
	}
	r.expect(t, fixed(), 2000, 5800)
}

func TestABeaconOnDemandKeepsItsDistance(t *testing.T) {
	var r rig
	r.expect(t, fixed(), 24, 15)
	if err := r.Force(r.now(), fixed().own(), fixed()); err == nil || !strings.Contains(err.Error(), "try again in 1 s") {
		t.Errorf("9 s after a beacon: %v", err)
	}
	r.expect(t, fixed(), 1)
	if err := r.Force(r.now(), fixed().own(), fixed()); err != nil {
		t.Errorf("10 s after a beacon: %v", err)
	}
}

func TestNothingWithoutAFixOrLeave(t *testing.T) {
	lost, zero, off, barred := moving(0, 0), moving(0, 0), fixed(), fixed()
	lost.Fix, zero.Fix.LatLon, off.Settings.Beacon.Enabled, barred.Barred = nil, aprs.LatLon{}, false, errors.New("no call")
	for _, s := range []Situation{lost, zero, off, barred} {
		var r rig
		r.expect(t, s, 4000)
		r.expect(t, moving(0, 0), 100, 4015) // and it is still shown before it goes
	}
	var r rig
	r.expect(t, moving(0, 0), 100, 15)
	r.expect(t, lost, 9000)
	r.expect(t, moving(0, 0), 1000, 9100)
	if !slices.Equal(r.announced[1:], []string{"159 the GPS has no fix"}) {
		t.Errorf("announced %q", r.announced)
	}
}

func TestClockJumps(t *testing.T) {
	s := fixed()
	s.Settings.Beacon.Interval = 600
	var r rig
	r.expect(t, s, 100, 15)
	r.skew = 90 * 24 * time.Hour
	r.expect(t, s, 700, 100, 700)
	r.skew = -time.Hour
	r.expect(t, s, 1200, 1301, 1901)
}

func TestManyBeaconsMakeNoBurstAndNoneStarves(t *testing.T) {
	s := fixed()
	s.Settings.TextBeacon.Text = "hello"
	s.Settings.Objects = []config.Object{{Name: "AID", Position: aprs.LatLon{Lat: 1, Lon: 2}, Comment: "tent"}}
	var r rig
	r.expect(t, s, 100, 15, 25, 35)
	r.skew = 8 * time.Hour // a night's sleep
	r.expect(t, s, 100, 100, 110, 120)
	if got := r.announced[1:]; !slices.Equal(got, []string{
		"0 N0CALL>APZMKS,WIDE2-1:;AID      *092345z0100.00N/00200.00E/tent", "0 N0CALL>BEACON:hello",
	}) {
		t.Errorf("announced %q", got)
	}
	s.Settings.Beacon.Interval, s.Settings.TextBeacon.Interval = 10, 10
	kinds := map[Kind]int{}
	for ; r.second < 500; r.second++ {
		if _, b := r.Tick(r.now(), s); b != nil {
			kinds[b.Kind]++
		}
	}
	if kinds[Position] != 10 || kinds[Object] != 10 || kinds[Text] != 10 {
		t.Errorf("turns: %v", kinds)
	}
}

func TestSmartBeaconing(t *testing.T) {
	for kmh, want := range map[float64][]int{3: {15}, 45: {15, 375}, 90: {15, 195, 375}, 200: {15, 195, 375}} {
		new(rig).expect(t, moving(kmh, 90), 400, want...)
	}
	// At 41 km/h a corner is more than 28 + 410/41 = 38 degrees.
	var r rig
	r.expect(t, moving(41, 350), 100, 15)
	r.expect(t, moving(41, 27), 10)
	r.expect(t, moving(41, 29), 10, 110)
	r.expect(t, moving(41, 180), 100, 170) // no sooner than the least time between corners
	r.expect(t, moving(1, 10), 500)        // at rest the course is noise
	plain := moving(90, 270)
	plain.Settings.Beacon.Smart.Enabled = false
	r.expect(t, plain, 1500, 1970)
}

func TestWarnings(t *testing.T) {
	s := fixed()
	path, _ := ax25.ParsePath("WIDE1-1,WIDE2-2")
	s.Settings.Beacon.Interval, s.Settings.Path = 60, &path
	if warnings := s.Warnings(); warnings != nil {
		t.Errorf("at the limits: %q", warnings)
	}
	s.Settings.Beacon.Interval, path[0].Addr.SSID = 59, 2
	if got := strings.Join(s.Warnings(), " "); !strings.Contains(got, "every 59 s") || !strings.Contains(got, "4 hops") {
		t.Errorf("past them: %q", got)
	}
}

func TestIdentifiesOnlyAfterActivity(t *testing.T) {
	var identifier Identifier
	var got []string
	for second := range 7200 {
		now := start.Add(time.Duration(second) * time.Second)
		if second%100 == 0 && second <= 700 {
			identifier.Transmitted(now, 2)
		}
		for _, port := range identifier.Tick(now) {
			got = append(got, fmt.Sprint(port, "@", second))
			identifier.Transmitted(now, port)
			identifier.Done(port)
		}
	}
	if !slices.Equal(got, []string{"2@570", "2@1170"}) {
		t.Error(got)
	}
}

func TestEachBeaconHasItsOwnDelivery(t *testing.T) {
	s := fixed()
	s.Outlets = map[int]Outlet{2: {Port: 2, Call: ax25.Addr{Call: "N0HF"}, HF: true}, air.Internet: {Port: air.Internet, Call: s.Call}}
	s.Settings.Objects = []config.Object{{Name: "146.94", Position: s.Settings.Position, Permanent: true, Delivery: config.Delivery{Path: &ax25.Path{}}}}
	s.Settings.ExtraBeacons = []config.ExtraBeacon{
		{Delivery: config.Delivery{Port: 2}, Comment: "HF"}, {Delivery: config.Delivery{Internet: true}, Text: ">up"},
	}
	var got []string
	for _, b := range s.Beacons(start)[1:] {
		got = append(got, fmt.Sprint(b.Port, " ", b.Frame))
	}
	want := []string{"0 N0CALL>APZMKS:;146.94   *111111z4930.00N/07245.00W/", "2 N0HF>APZMKS:!4930.00N/07245.00W-HF", "-1 N0CALL>APZMKS,TCPIP*:>up"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestDelayAndSlot(t *testing.T) {
	s := fixed()
	s.Settings.Beacon.Delay = 5
	new(rig).expect(t, s, 2000, 5, 1805)
	s.Settings.Beacon.Slot, s.Settings.Beacon.Interval = 70, 600 // the rig starts at 23:45:00
	new(rig).expect(t, s, 2000, 370, 970, 1570)
}

func TestANewPlaceIsSentWithoutWaitingForTheInterval(t *testing.T) {
	var r rig
	r.expect(t, fixed(), 300, 15)
	searching := moving(0, 0)
	searching.Fix = nil
	r.expect(t, searching, 100)
	r.expect(t, moving(0, 0), 100, 400)
	s := fixed()
	r.expect(t, s, 10, 500)
	s.Settings.Position.Lat += 0.001
	r.expect(t, s, 10)
	s.Settings.Position.Lat++
	r.expect(t, s, 1000, 560)
}

func TestAnObjectThatKeepsChangingLeavesRoom(t *testing.T) {
	s := fixed()
	s.Settings.Objects = []config.Object{{Name: "RUNNER", Position: aprs.LatLon{Lat: 1, Lon: 2}}}
	s.Settings.Beacon.Interval = 60
	var r rig
	kinds := map[Kind]int{}
	for ; r.second < 600; r.second++ {
		s.Settings.Objects[0].Position.Lat += 0.001
		if _, b := r.Tick(r.now(), s); b != nil {
			kinds[b.Kind]++
		}
	}
	if kinds[Position] < 8 || kinds[Object] < 30 || kinds[Object] > 60 {
		t.Errorf("turns: %v", kinds)
	}
}
