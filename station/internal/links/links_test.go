package links_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"runtime"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/net/nettest"

	"markspace/ax25"
	"markspace/ax25/link"
	"markspace/station/internal/air"
	"markspace/station/internal/links"
	"markspace/station/internal/links/linkstest"
)

var (
	nearCall = ax25.Addr{Call: "N0NEAR"}
	farCall  = ax25.Addr{Call: "N0FAR"}
	route    = link.Route{Local: nearCall, Remote: farCall}
)

// pair is two stations, of which the far one listens.
type pair struct {
	*testing.T
	*linkstest.Channel
	near, far *linkstest.Station
	listener  *links.Listener
}

func newPair(t *testing.T, bitRate float64, farParams link.Params) *pair {
	p := &pair{T: t, Channel: linkstest.New(t, bitRate)}
	p.near, p.far = p.Join(links.Policy{Call: nearCall}, link.Params{}), p.Join(links.Policy{Call: farCall}, farParams)
	var err error
	p.listener, err = p.far.Listen(farCall)
	p.must(err)
	return p
}

func simulate(t *testing.T, test func(*pair)) {
	synctest.Test(t, func(t *testing.T) { test(newPair(t, 9600, link.Params{})) })
}

func (p *pair) must(err error) {
	p.Helper()
	if err != nil {
		p.Fatal(err)
	}
}

func (p *pair) open(r link.Route) *links.Conn {
	p.Helper()
	conn, err := p.near.Open(1, r)
	p.must(err)
	return conn
}

func (p *pair) connect() (caller, called *links.Conn) {
	p.Helper()
	caller = p.open(route)
	p.must(caller.Ready(p.Context()))
	called, err := p.listener.AcceptConn()
	p.must(err)
	return caller, called
}

func (p *pair) write(w io.Writer, data []byte) {
	p.Helper()
	_, err := w.Write(data)
	p.must(err)
}

// wantAired waits for a while, and expects these kinds of frame to have been sent since last asked.
func (p *pair) wantAired(want string) {
	p.Helper()
	time.Sleep(20 * time.Second)
	var kinds []string
	for _, f := range p.Aired() {
		kinds = append(kinds, f.Kind.String())
	}
	if got := strings.Join(kinds, " "); got != want {
		p.Fatalf("aired %q, want %q", got, want)
	}
}

// nthRoute gives up to 260 routes to the far station, each from its own callsign.
func nthRoute(n int) link.Route {
	return link.Route{Local: ax25.Addr{Call: "N0" + string(rune('A'+n/10)), SSID: uint8(n % 10)}, Remote: farCall}
}

func randomBytes(seed, n int) []byte {
	out := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{byte(seed)}).Read(out) // it never fails
	return out
}

func TestReadPacketTakesUpWhereReadStopped(t *testing.T) {
	simulate(t, func(p *pair) {
		caller, called := p.connect()
		p.must(caller.WritePacket(link.Packet{PID: 0xCC, Data: []byte("first")}))
		p.must(caller.WritePacket(link.Packet{PID: 0xCF, Data: []byte("second")}))
		_, err := io.ReadFull(called, make([]byte, 2))
		p.must(err)
		if rest, err := called.ReadPacket(); err != nil || rest.PID != 0xCC || string(rest.Data) != "rst" {
			t.Errorf("got %q with PID %#x, %v", rest.Data, rest.PID, err)
		}
	})
}

func TestConn(t *testing.T) {
	nettest.TestConn(t, func() (c1, c2 net.Conn, stop func(), err error) {
		p := newPair(t, linkstest.Instant, link.Params{})
		c1, c2 = p.connect()
		return c1, c2, p.Group.Stop, nil
	})
}

func TestHundredConnectionsInLittleMemory(t *testing.T) {
	const count, size = 100, 160 << 10 // which fills the buffers at both ends
	p := newPair(t, linkstest.Instant, link.Params{})
	var all, blocked sync.WaitGroup
	data, release := randomBytes(1, size), make(chan struct{})
	send := func(conn *links.Conn) {
		all.Go(func() {
			if _, err := conn.Write(data); err != nil {
				t.Error(err)
			}
		})
		blocked.Go(func() {
			for s := conn.Status(); !s.PeerBusy && s.State != link.Closed; s = conn.Status() {
				<-time.After(10 * time.Millisecond)
			}
		})
		all.Go(func() {
			<-release
			got := make([]byte, size)
			if _, err := io.ReadFull(conn, got); err != nil || !bytes.Equal(got, data) {
				t.Errorf("the data from %v was changed: %v", conn.RemoteAddr(), err)
			}
		})
	}
	for i := range count {
		send(p.open(nthRoute(i)))
		called, err := p.listener.AcceptConn()
		p.must(err)
		send(called)
	}
	blocked.Wait()
	p.Aired()
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	used := (stats.HeapInuse + stats.StackInuse) >> 20
	if t.Logf("both ends of %d full connections hold %d MB", count, used); used >= 100 {
		t.Error("that is over 100 MB")
	}
	close(release)
	all.Wait()
}

func TestHundredConnectionsShareALossyChannel(t *testing.T) {
	simulate(t, func(p *pair) {
		p.Lose(0.1)
		var all sync.WaitGroup
		for i := range 100 {
			conn := p.open(nthRoute(i))
			p.write(conn, randomBytes(i, 1000))
			all.Go(func() {
				if got, err := io.ReadAll(conn); err != nil || !bytes.Equal(got, randomBytes(i, 1000)) {
					t.Errorf("link %d echoed %d bytes: %v", i, len(got), err)
				}
			})
		}
		p.Group.Go(func() {
			for conn, err := p.listener.Accept(); err == nil; conn, err = p.listener.Accept() {
				p.Group.Go(func() {
					defer conn.Close()
					_, _ = io.CopyN(conn, conn, 1000) // the caller checks
				})
			}
		})
		all.Wait()
	})
}

func TestFastWriterIsSlowedAndLosesNothing(t *testing.T) {
	simulate(t, func(p *pair) {
		caller, called := p.connect()
		data := randomBytes(1, 150<<10)
		p.must(caller.SetWriteDeadline(time.Now().Add(3 * time.Minute)))
		n, err := caller.Write(data)
		if !errors.Is(err, os.ErrDeadlineExceeded) || !caller.Status().PeerBusy {
			t.Fatalf("with nobody reading, wrote %d bytes: %v, %+v", n, err, caller.Status())
		}
		p.must(caller.SetWriteDeadline(time.Time{}))
		go func() {
			_, _ = caller.Write(data[n:]) // the reader checks
			caller.Close()
		}()
		if got, err := io.ReadAll(called); err != nil || !bytes.Equal(got, data) {
			t.Errorf("read %d bytes of %d: %v", len(got), len(data), err)
		}
	})
}

func TestFailureSaysWhyAndHowMuch(t *testing.T) {
	simulate(t, func(p *pair) {
		caller, called := p.connect()
		p.write(caller, []byte("arrives"))
		p.must(caller.Flush(p.Context()))
		if s := caller.Status(); s.Version() != "2.2" || s.RoundTrip == 0 || s.Port != 1 || s.State != link.Connected {
			t.Errorf("status %+v", s)
		}
		p.near.Refuse(errors.New("the card is gone"))
		p.write(caller, make([]byte, 300))
		const want = "the link to N0FAR ended: it did not answer within the retry limit; 300 bytes were not acknowledged (we could not transmit: the card is gone)"
		if err := caller.Flush(p.Context()); err == nil || err.Error() != want {
			t.Errorf("got %v", err)
		}
		if got, err := io.ReadAll(called); string(got) != "arrives" || !errors.Is(err, link.ErrNoAnswer) {
			t.Errorf("the far end read %q: %v", got, err)
		}
	})
}

func TestStoppedTransmitterEndsTheLink(t *testing.T) {
	simulate(t, func(p *pair) {
		caller, _ := p.connect()
		p.near.Refuse(air.ErrStopped)
		start := time.Now()
		p.write(caller, []byte("x"))
		if err := caller.Flush(p.Context()); !errors.Is(err, air.ErrStopped) || time.Since(start) > time.Second {
			t.Errorf("after %v: %v", time.Since(start), err)
		}
	})
}

func TestHaltEndsOnlyLinksThatAreWaiting(t *testing.T) {
	simulate(t, func(p *pair) {
		caller, _ := p.connect()
		time.Sleep(30 * time.Second)
		if p.near.Halt(); caller.Status().State != link.Connected {
			t.Fatalf("an idle link is %v", caller.Status().State)
		}
		p.Lose(1)
		p.write(caller, []byte("x"))
		time.Sleep(2 * time.Second) // it has gone out, and T1 is running
		p.Aired()
		p.near.Halt()
		<-caller.Done()
		time.Sleep(time.Minute)
		if aired, err := p.Aired(), caller.Status().Err; len(aired) > 0 || !errors.Is(err, air.ErrStopped) {
			t.Errorf("sent %v, and ended with %v", aired, err)
		}
	})
}

func TestRemembersVersion20(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPair(t, 9600, link.Params{V20: true})
		for _, want := range []string{"SABME XID DM XID SABM UA DISC UA", "SABM UA DISC UA", "SABME XID DM XID SABM UA DISC UA"} {
			caller, _ := p.connect()
			caller.Close()
			p.wantAired(want)
			time.Sleep(7 * time.Hour)
		}
	})
}

func TestCallsAgainAtOnce(t *testing.T) {
	simulate(t, func(p *pair) {
		cancelled := p.open(route)
		synctest.Wait()
		cancelled.Close()
		p.wantAired("")

		p.Lose(1)
		if err := p.open(route).Ready(p.Context()); !errors.Is(err, link.ErrNoAnswer) {
			t.Fatal(err)
		}
		p.Lose(0)
		first, called := p.connect()
		if _, err := p.near.Open(1, route); err == nil {
			t.Error("two links have the same addresses")
		}
		p.write(first, []byte("last words"))
		first.Close()
		if second, _ := p.connect(); second.Status().Version() != "2.2" {
			t.Error("a failed call was taken for a version 2.0 peer")
		}
		if got, err := io.ReadAll(called); string(got) != "last words" || err != nil {
			t.Errorf("read %q: %v", got, err)
		}
	})
}

func TestPeerThatRestartsGetsANewLink(t *testing.T) {
	simulate(t, func(p *pair) {
		caller, old := p.connect()
		p.write(caller, []byte("x"))
		p.must(caller.Flush(p.Context()))
		p.near.Refuse(errors.New("power cut"))
		p.near.Shutdown(p.Context())
		p.near = p.Join(links.Policy{}, link.Params{})
		p.connect()
		if _, err := io.ReadAll(old); !errors.Is(err, link.ErrReset) {
			t.Errorf("the old link ended with %v", err)
		}
	})
}

func TestWhoAnswers(t *testing.T) {
	frame := func(kind ax25.Kind, to ax25.Addr, path ...ax25.Hop) air.Frame {
		raw, _ := ax25.Frame{Source: farCall, Dest: to, Path: path, Kind: kind, PollFinal: true}.Encode()
		return air.Frame{Port: 1, Raw: raw}
	}
	sabm := frame(ax25.SABM, nearCall)
	repaired, recorded := sabm, sabm
	repaired.Repaired, recorded.Origin = true, air.FromFile
	for name, tt := range map[string]struct {
		policy links.Policy
		heard  air.Frame
		want   string
	}{
		"nobody listens":   {links.Policy{}, sabm, "DM"},
		"console":          {links.Policy{Accept: true}, sabm, "UA"},
		"TEST":             {links.Policy{}, frame(ax25.TEST, nearCall), "TEST"},
		"XID":              {links.Policy{}, frame(ax25.XID, nearCall), "XID"},
		"a KISS client's":  {links.Policy{Shared: true}, sabm, ""},
		"another station":  {links.Policy{Accept: true}, frame(ax25.DISC, ax25.Addr{Call: "N0NEAR", SSID: 1}), ""},
		"not yet repeated": {links.Policy{Accept: true}, frame(ax25.SABM, nearCall, ax25.Hop{Addr: ax25.Addr{Call: "N0DIG"}}), ""},
		"repaired":         {links.Policy{Accept: true}, repaired, ""},
		"from a file":      {links.Policy{Accept: true}, recorded, ""},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				p := &pair{T: t, Channel: linkstest.New(t, 1200)}
				tt.policy.Call = nearCall
				s := p.Join(tt.policy, link.Params{})
				s.Hear(tt.heard)
				if p.wantAired(tt.want); (len(s.Calls()) == 1) != (tt.want == "UA") {
					t.Errorf("%d calls came", len(s.Calls()))
				}
			})
		})
	}
}

func TestListenerComesBeforeTheConsole(t *testing.T) {
	simulate(t, func(p *pair) {
		p.listener.Close()
		p.far = p.Join(links.Policy{Call: ax25.Addr{Call: "N0BOTH"}, Accept: true}, link.Params{})
		listener, err := p.far.Listen(ax25.Addr{Call: "N0BOTH"})
		p.must(err)
		if _, err := p.far.Listen(ax25.Addr{Call: "N0BOTH"}); err == nil {
			t.Error("a callsign has two listeners")
		}
		conn := p.open(link.Route{Local: nearCall, Remote: ax25.Addr{Call: "N0BOTH"}})
		p.must(conn.Ready(p.Context()))
		listener.Close() // which hangs up on the caller that it never accepted
		if <-conn.Done(); len(p.far.Calls()) != 0 || conn.Status().Err != nil {
			t.Errorf("the console has %d calls, and the caller %+v", len(p.far.Calls()), conn.Status())
		}
	})
}

func TestShutdownSaysGoodbye(t *testing.T) {
	simulate(t, func(p *pair) {
		caller, called := p.connect()
		p.wantAired("SABME XID UA XID")
		p.near.Shutdown(context.Background())
		if synctest.Wait(); called.Status().State != link.Closed {
			t.Error("Shutdown returned before the DISC was sent")
		}
		if _, err := caller.Write([]byte("x")); !errors.Is(err, links.ErrShutDown) {
			t.Errorf("a write gives %v", err)
		}
	})
}

func TestBadCallsAreRefusedAtOnce(t *testing.T) {
	simulate(t, func(p *pair) {
		for want, r := range map[string]link.Route{
			"needs your callsign": {Remote: farCall},
			"not a callsign":      {Local: nearCall},
			"cannot call itself":  {Local: nearCall, Remote: nearCall},
			"9 digipeaters":       {Local: nearCall, Remote: farCall, Via: make([]ax25.Addr, 9)},
		} {
			if _, err := p.near.Open(1, r); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
		if _, err := p.near.Open(2, route); err == nil {
			t.Error("port 2 was accepted")
		}
	})
}
