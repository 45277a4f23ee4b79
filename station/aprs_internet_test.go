package station

import (
	"bufio"
	"fmt"
	"net"
	"runtime"
	"strings"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/control"
	"markspace/station/internal/part"
)

// serverEnd is the far end of a station's connection to APRS-IS.
type serverEnd struct {
	net.Conn
	tb    testing.TB
	lines *bufio.Reader
}

func listenOnLoopback(tb testing.TB) net.Listener {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { listener.Close() })
	return listener
}

// startOnInternet starts N0OUR with its IGate on, and takes its call to a server of the test's.
func startOnInternet(tb testing.TB, cfg config.Config) (*Station, serverEnd) {
	listener := listenOnLoopback(tb)
	cfg.Call, cfg.APRS.Position = ax25.Addr{Call: "N0OUR"}, aprs.LatLon{Lat: 49.5, Lon: -72.75}
	gate := &cfg.APRS.IGate
	gate.Enabled, gate.Server, gate.ServerFilter = true, listener.Addr().String(), "m/50"
	s, err := Start(tb.Context(), cfg, Options{})
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { s.Close() })
	conn, err := listener.Accept()
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { conn.Close() })
	server := serverEnd{conn, tb, bufio.NewReader(conn)}
	server.expect("user N0OUR pass 8327 vers markspace 0.1 filter m/50\r\n")
	return s, server
}

func (s serverEnd) expect(want string) {
	s.tb.Helper()
	_ = s.SetReadDeadline(time.Now().Add(time.Minute))
	if got, err := s.lines.ReadString('\n'); !strings.HasPrefix(got, want) {
		s.tb.Fatalf("read %q, %v; want %q", got, err, want)
	}
}

func TestAStationWithAPRSISAlone(t *testing.T) {
	cfg := config.Default()
	cfg.APRS.Beacon.Enabled, cfg.APRS.Beacon.Delay = true, 1
	s, server := startOnInternet(t, cfg)
	events := s.Subscribe()
	server.expect("N0OUR>APZMKS,TCPIP*:=4930.00N/07245.00W-\r\n")
	fmt.Fprint(server, "N0FAR>APZ001,TCPIP*,qAC,S:!4903.50N/07201.75W-\r\nN0FAR>APZ001,TCPIP*,qAC,S::N0OUR    :hello{7\r\n")
	server.expect("N0OUR>APZMKS,TCPIP*::N0FAR    :ack7\r\n")
	if _, err := s.APRS().SendMessage("N0FAR", "hi"); err != nil {
		t.Fatal(err)
	}
	server.expect("N0OUR>APZMKS,TCPIP*::N0FAR    :hi{")

	if place, err := s.findPlace("N0FAR"); err != nil || !strings.HasSuffix(place.age, "by APRS-IS") {
		t.Errorf("where: %+v, %v", place, err)
	}
	shown := new(view).look(s, control.Look{Heard: true}).Heard.Changed
	if len(s.APRS().Heard()) != 0 || len(shown) != 1 || shown[0].Route() != "APRS-IS" {
		t.Errorf("heard on the air: %v; shown: %v", s.APRS().Heard(), shown)
	}
	select {
	case <-s.Ended():
		t.Error("the station took its input to have ended")
	default:
	}
	s.Close()
	for e := range events.Events() {
		if e.Frame != nil {
			t.Errorf("a subscriber got %+v", e.Frame)
		}
	}
}

func TestAFeedsBulletinsAreMarkedAndCrowdNothingOut(t *testing.T) {
	s, server := startOnInternet(t, config.Default())
	events := s.Subscribe()
	heard, _ := ax25.ParseTNC2("N0NCS>APZ001::BLN1     :net tonight")
	raw, _ := heard.Encode()
	s.aprs.net.Hear(part.Parse(Frame{At: time.Now(), Port: 1, Raw: raw, Origin: FromRadio}))
	for n := range 300 {
		fmt.Fprint(server, "N", n, ">APZ001,TCPIP*,qAC,S::BLN1     :far away\r\n")
	}
	fmt.Fprint(server, "N0FAR>APZ001,TCPIP*,qAC,S::N0OUR    :done{1\r\n")
	server.expect("N0OUR>APZMKS,TCPIP*::N0FAR    :ack1")
	board := s.aprs.net.View().Board
	if latest, oldest := board[0], board[len(board)-1]; latest.From != "N299" || !latest.Internet || oldest.From != "N0NCS" || oldest.Internet {
		t.Errorf("the board runs from %+v to %+v", latest, oldest)
	}
	s.Close()
	var told []string
	for e := range events.Events() {
		if e.Notice != nil && strings.Contains(e.Notice.Text, "far away") {
			told = append(told, e.Notice.Text)
		}
	}
	if len(told) != 1 || !strings.Contains(told[0], "by APRS-IS") {
		t.Errorf("the notices are %q", told)
	}
}

func TestAPortsCallsignIsUsedForAllThatItSends(t *testing.T) {
	onAPRSRig(t, nil, func(t *testing.T, r *rig) {
		r.must(r.Set("port.1.call", "N0OUR-5"))
		r.must(r.Set("aprs.identify", "ui"))
		r.must(r.aprs.SendBeacon())
		r.inject("N0FAR>APZ001::N0OUR-5  :hi{1")
		call, err := r.Open(Call{Port: 1, To: ax25.Addr{Call: "N0BBS"}})
		r.must(err)
		r.pass(3 * time.Second)
		call.Close()
		r.pass(10 * time.Minute)
		sent := strings.Join(r.seen(Sent), "\n")
		for _, want := range []string{">APZMKS,WIDE2-1:=", ":ack1", ">N0BBS", ">ID:>N0OUR-5"} {
			if !strings.Contains(sent, want) || strings.Contains(sent, "N0OUR>") {
				t.Errorf("want %s, and all from N0OUR-5:\n%s", want, sent)
			}
		}
	})
}

// BenchmarkFullFeed gives a whole station a feed in which the callsigns never repeat. It reports the share
// of a core that 100 lines a second take, and how much the heap has grown by since its lists were full.
// It fails on a machine so busy that the station falls 5 s behind, and skips lines.
func BenchmarkFullFeed(b *testing.B) {
	const (
		tenTerms = "r/10/10/5 | a/2/1/1/2 | o/AID* | s//#/Q | g/N0WHO | d/N0DIG | u/APRX* | t/n | i/30 | b/N0NONE*"
		filling  = 100_000 // lines
	)
	cfg, port := config.Default(), config.DefaultPort()
	port.TNC, port.IGate.DownlinkFilter = "tcp:"+listenOnLoopback(b).Addr().String(), tenTerms
	cfg.Ports, cfg.APRS.IGate.Transmit, cfg.APRS.IGate.Messages = []config.Port{port}, true, true
	_, server := startOnInternet(b, cfg)
	infos := []string{
		"!4903.50N/07201.75W-on the hill", "@092345z4903.50N/07201.75W_220/004g005t077r000p000h50b09900", ":N0DIR    :hello{1",
		"`r:5l!!>/\"4I}", ";LEADER   *092345z4903.50N/07201.75W>088/036", "T#005,199,000,255,073,123,01101001", ":BLN1     :net tonight",
	}
	feed, sent := bufio.NewWriter(server), 0
	next := func() {
		sent++
		fmt.Fprint(feed, "N", sent, ">TPQRSP,WIDE1*,WIDE2-1,qAR,N0GATE:", infos[sent%len(infos)], "\r\n")
	}
	awaitStation := func(sender string) { // it takes lines in order, and acknowledges this one
		fmt.Fprint(feed, sender, ">APZ001,TCPIP*,qAC,S::N0OUR    :done{1\r\n")
		feed.Flush()
		server.expect("N0OUR>APZMKS,TCPIP*::" + sender)
	}
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	time.Sleep(time.Second) // a station that has never had to wait for a line takes itself to be behind, and skips them
	for range filling {
		next()
	}
	awaitStation("N0ONE")
	before, began := heap(), time.Now()
	for b.Loop() {
		next()
	}
	awaitStation("N0TWO")
	b.ReportMetric(100*100*time.Since(began).Seconds()/float64(b.N), "%core")
	b.ReportMetric((heap()-before)/1000, "kB-grown")
}
