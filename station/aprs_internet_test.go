package station

import (
	"bufio"
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/control"
)

func TestAStationWithAPRSISAlone(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	cfg := config.Default()
	cfg.Call, cfg.APRS.Position = ax25.Addr{Call: "N0OUR"}, aprs.LatLon{Lat: 49.5, Lon: -72.75}
	cfg.APRS.Beacon.Enabled, cfg.APRS.Beacon.Delay = true, 1
	gate := &cfg.APRS.IGate
	gate.Enabled, gate.Server, gate.ServerFilter = true, listener.Addr().String(), "m/50"
	s, err := Start(t.Context(), cfg, Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	events := s.Subscribe()
	conn, err := listener.Accept()
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(time.Minute))
	lines := bufio.NewReader(conn)
	expect := func(want string) {
		t.Helper()
		if got, err := lines.ReadString('\n'); !strings.HasPrefix(got, want) {
			t.Fatalf("read %q, %v; want %q", got, err, want)
		}
	}
	expect("user N0OUR pass 8327 vers markspace 0.1 filter m/50\r\n")
	expect("N0OUR>APZMKS,TCPIP*:=4930.00N/07245.00W-\r\n")
	fmt.Fprint(conn, "N0FAR>APZ001,TCPIP*,qAC,S:!4903.50N/07201.75W-\r\nN0FAR>APZ001,TCPIP*,qAC,S::N0OUR    :hello{7\r\n")
	expect("N0OUR>APZMKS,TCPIP*::N0FAR    :ack7\r\n")
	if _, err := s.APRS().SendMessage("N0FAR", "hi"); err != nil {
		t.Fatal(err)
	}
	expect("N0OUR>APZMKS,TCPIP*::N0FAR    :hi{")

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
