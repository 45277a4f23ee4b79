package agwhost

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/la5nta/wl2k-go/transport/ax25/agwpe"

	"markspace/ax25/agw"
	"markspace/ax25/link"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/clients"
	"markspace/station/internal/links"
	"markspace/station/internal/links/linkstest"
)

func (r *rig) mustHangUp(p *program) {
	r.Helper()
	if _, err := io.Copy(io.Discard, p.in); err != nil && strings.Contains(err.Error(), "timeout") {
		r.Fatal("the server kept the client")
	}
}

func TestFiftyClientsSomeOfThemBad(t *testing.T) {
	const frames, batch = 10000, 1000
	r := newRig(t, linkstest.Instant, config.AGW{Listen: "0"})
	var good, stalled []*program
	var others sync.WaitGroup
	for i := range 50 {
		switch p := r.dial().ask(agw.ToggleRaw, "").settle(); i % 5 {
		case 0, 1:
			stalled = append(stalled, p)
		case 2: // floods with requests, and reads no reply
			others.Go(func() {
				for err := error(nil); err == nil; {
					_, err = p.conn.Write(bytes.Repeat(agw.Frame{Kind: agw.Heard}.Encode(), 100))
				}
			})
		case 3:
			_, err := p.conn.Write(agw.Frame{Kind: agw.Unproto, From: "N0NEAR", To: "CQ", Data: []byte("half")}.Encode()[:30+i/5])
			r.must(err)
			p.conn.Close()
		default:
			good = append(good, p)
		}
	}
	numbered := func(n int) air.Frame { return heardFrame(fmt.Sprintf("N0AAA>CQ:%0500d", n)) }
	for first := 0; first < frames; first += batch {
		var sent []air.Frame
		for n := range batch {
			sent = append(sent, numbered(first+n))
			r.server.Hear(sent[n])
		}
		for _, p := range good {
			for _, f := range sent {
				p.want(agw.Raw, "\x00"+string(f.Raw))
			}
		}
	}
	for _, p := range stalled {
		r.mustHangUp(p)
	}
	others.Wait()
	if aired := r.Aired(); len(aired) > 0 || !r.told("it stopped reading") {
		t.Errorf("sent %v, and told %q", aired, r.notices)
	}
}

func TestStalledClientIsDroppedOnAQuietChannel(t *testing.T) {
	simulate(t, func(p *program) {
		p.ask(agw.Version, "")
		p.wantDroppedAfter(10 * time.Second)
	})
}

func TestClientWithALinkMayStallForLonger(t *testing.T) {
	simulate(t, func(p *program) {
		p.ask(agw.Connect, "").want(agw.Connect, connectedWith)
		p.ask(agw.Version, "")
		p.wantDroppedAfter(5 * time.Minute)
	})
}

func (p *program) wantDroppedAfter(limit time.Duration) {
	p.Helper()
	time.Sleep(limit - time.Second)
	before := p.server.Clients()
	time.Sleep(2 * time.Second)
	if after := p.server.Clients(); before != 1 || after != 0 || p.server.Dropped() != 1 || !p.told("it stopped reading") {
		p.Errorf("%d clients just before %v and %d just after; told %q", before, limit, after, p.notices)
	}
}

// clog writes more than a peer that reads nothing and our send buffer will take.
func (p *program) clog() *links.Conn {
	p.ask(agw.Register, "").want(agw.Register, "\x01")
	p.ask(agw.Connect, "").want(agw.Connect, connectedWith)
	for range 160 {
		p.ask(agw.Data, string(make([]byte, 1000)))
	}
	return p.accept()
}

func TestHangUpIsSeenBehindDataThatWaits(t *testing.T) {
	for disconnects := range 3 {
		simulate(t, func(p *program) {
			far := p.clog()
			time.Sleep(20 * time.Minute)
			if !far.Status().Busy {
				t.Fatal("the peer has not said RNR")
			}
			for range disconnects {
				p.ask(agw.Disconnect, "")
			}
			p.conn.Close()
			synctest.Wait()
			p.pipe().ask(agw.Register, "").want(agw.Register, "\x01")
			time.Sleep(30 * time.Minute)
			if state := far.Status().State; state != link.Closed || p.server.Clients() != 1 {
				t.Errorf("after %d d, the link is %v and there are %d clients", disconnects, state, p.server.Clients())
			}
		})
	}
}

func TestDisconnectIsSeenBehindDataThatWaits(t *testing.T) {
	simulate(t, func(p *program) {
		p.clog()
		time.Sleep(5 * time.Minute)
		start := time.Now()
		p.ask(agw.Disconnect, "").ask(agw.Disconnect, "").want(agw.Disconnect, disconnected)
		if took := time.Since(start); took > 10*time.Second {
			t.Errorf("it took %v", took)
		}
	})
}

func TestResetIsSeenBehindAFullSocket(t *testing.T) {
	r := newRig(t, linkstest.Instant, config.AGW{Listen: "0"})
	p := r.dial()
	p.ask(agw.Connect, "").want(agw.Connect, connectedWith)
	r.must(p.conn.SetWriteDeadline(time.Now().Add(time.Second)))
	for err := error(nil); err == nil; {
		_, err = p.conn.Write(agw.Frame{Kind: agw.Data, From: "N0NEAR", To: "N0FAR", Data: make([]byte, 4000)}.Encode())
	}
	r.must(p.conn.(*net.TCPConn).SetLinger(0))
	p.conn.Close()
	for start := time.Now(); r.server.Clients() > 0; time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > 20*time.Second {
			t.Fatal("the server kept the client")
		}
	}
}

func TestFloodLeavesRoomForLinks(t *testing.T) {
	simulate(t, func(p *program) {
		go func(flooder *program) {
			for err := error(nil); err == nil; {
				_, err = flooder.conn.Write(agw.Frame{Kind: agw.Unproto, From: "N0NEAR", To: "CQ"}.Encode())
			}
		}(p.pipe())
		synctest.Wait()
		p.ask(agw.Connect, "").want(agw.Connect, connectedWith)
	})
}

func TestFalseLengthEndsTheClient(t *testing.T) {
	r := newRig(t, linkstest.Instant, config.AGW{Listen: "0"})
	p := r.dial()
	_, err := p.conn.Write([]byte("POST / HTTP/1.1\r\nHost: 127.0.0.1:8000\r\n\r\n"))
	r.must(err)
	r.mustHangUp(p)
	r.dial().settle()
}

func TestClientLimit(t *testing.T) {
	r := newRig(t, linkstest.Instant, config.AGW{Listen: "0"})
	for range clients.Max {
		r.dial().settle()
	}
	if r.mustHangUp(r.dial()); r.server.Clients() != clients.Max || !r.told("turned away") {
		t.Errorf("%d clients, and told %q", r.server.Clients(), r.notices)
	}
}

// The channel is slow enough for wl2k-go, which waits to see each write outstanding.
func TestWithWL2K(t *testing.T) {
	r := newRig(t, 56000, config.AGW{Listen: "0"})
	tnc, err := agwpe.OpenTCP(r.server.Addr().String())
	r.must(err)
	defer tnc.Close()
	if version, err := tnc.Version(); err != nil || version != "2005.127" {
		t.Fatalf("version %q, %v", version, err)
	}
	port, err := tnc.RegisterPort(0, "N0NEAR")
	r.must(err)
	conn, err := port.DialContext(t.Context(), "N0FAR")
	r.must(err)
	far := r.accept()
	want := bytes.Repeat([]byte("0123456789"), 100)
	for _, direction := range []struct {
		from io.Writer
		to   io.Reader
	}{{conn, far}, {far, conn}} {
		_, err = direction.from.Write(want)
		r.must(err)
		got := make([]byte, 2*len(want))
		if n, err := io.ReadAtLeast(direction.to, got, len(want)); err != nil || !bytes.Equal(got[:n], want) {
			t.Fatalf("read %d bytes, %v", n, err)
		}
	}
	r.must(conn.Close())
	if <-far.Done(); far.Status().Err != nil {
		t.Error(far.Status().Err)
	}
}
