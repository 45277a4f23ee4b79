package links_test

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"markspace/ax25"
	"markspace/ax25/link"
	"markspace/station/internal/air"
	"markspace/station/internal/links"
	"markspace/station/internal/links/linkstest"
)

var errUnplugged = errors.New("the TNC is unplugged")

func TestLostPortFailsAsSoonAsASilentPeer(t *testing.T) {
	upload := func(cut func(*pair), want error) (took time.Duration) {
		simulate(t, func(p *pair) {
			caller, _ := p.connect()
			p.write(caller, make([]byte, 40<<10))
			time.Sleep(10 * time.Second)
			cut(p)
			start := time.Now()
			<-caller.Done()
			took = time.Since(start)
			if err := caller.Flush(p.Context()); !errors.Is(err, want) {
				t.Errorf("got %v, want %v", err, want)
			}
		})
		return took
	}
	silent := upload(func(p *pair) { p.Lose(1) }, link.ErrNoAnswer)
	if lost := upload(func(p *pair) { p.near.Break(errUnplugged) }, errUnplugged); lost > silent*5/4 {
		t.Errorf("a lost port took %v, and a silent peer %v", lost, silent)
	}
}

func TestPortThatComesBackLosesNothing(t *testing.T) {
	simulate(t, func(p *pair) {
		outage := func() {
			p.near.Break(errUnplugged)
			time.AfterFunc(10*time.Second, func() { p.near.Break(nil) })
		}
		outage()
		caller, _ := p.connect()
		outage()
		p.write(caller, make([]byte, 3000))
		p.must(caller.Flush(p.Context()))
	})
}

func TestSpoiledCallIsRepeated(t *testing.T) {
	simulate(t, func(p *pair) {
		p.near.Refuse(air.ErrSpoiled)
		time.AfterFunc(time.Second, func() { p.near.Refuse(nil) })
		p.connect()
	})
}

func TestCallOnALostPortSaysWhy(t *testing.T) {
	simulate(t, func(p *pair) {
		p.near.Break(errUnplugged)
		start := time.Now()
		if err := p.open(route).Ready(p.Context()); !errors.Is(err, errUnplugged) || time.Since(start) > 21*time.Second {
			t.Errorf("after %v: %v", time.Since(start), err)
		}
	})
}

func fromFar(kind ax25.Kind, info ...byte) air.Frame {
	raw, _ := ax25.Frame{Source: farCall, Dest: nearCall, Kind: kind, PollFinal: true, Info: info}.Encode()
	return air.Frame{Port: 1, Raw: raw}
}

func TestListenerSparesTheLinksOfARawClient(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := &pair{T: t, Channel: linkstest.New(t, 1200)}
		s := p.Join(links.Policy{Call: nearCall, Shared: true}, link.Params{})
		_, err := s.Listen(nearCall)
		p.must(err)
		s.Hear(fromFar(ax25.RR))
		s.Hear(fromFar(ax25.DISC))
		p.wantAired("")
		s.Hear(fromFar(ax25.SABM))
		p.wantAired("UA")
	})
}

func TestTermsAgreedBeforeTheCallHold(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := &pair{T: t, Channel: linkstest.New(t, 1200)}
		s := p.Join(links.Policy{Call: nearCall, Accept: true}, link.Params{})
		s.Hear(fromFar(ax25.XID, 0x82, 0x80, 0, 7, 6, 2, 2, 0, 8, 1, 2)) // 512 bits, and a window of 2
		p.wantAired("XID")
		s.Hear(fromFar(ax25.SABME))
		p.write(<-s.Calls(), make([]byte, 1000))
		time.Sleep(2 * time.Second)
		// Read modulo 8, the PID is part of the information.
		if aired := p.Aired(); len(aired) != 3 || len(aired[1].Info) != 64+1 {
			t.Errorf("aired %v", aired)
		}
	})
}

func TestCallerThatOnlyResetsIsRefusedForAWhile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := &pair{T: t, Channel: linkstest.New(t, 9600)}
		s := p.Join(links.Policy{Call: nearCall, Accept: true}, link.Params{Retries: 3})
		greetings := func(calls int) (n int) {
			for range calls {
				s.Hear(fromFar(ax25.SABM))
				if len(s.Calls()) > 0 {
					p.write(<-s.Calls(), []byte("welcome"))
				}
				time.Sleep(1500 * time.Millisecond)
			}
			for _, f := range p.Aired() {
				if f.Kind == ax25.I {
					n++
				}
			}
			return n
		}
		if n := greetings(100); n != 2*(1+3) {
			t.Errorf("it was greeted %d times", n)
		}
		time.Sleep(5 * time.Minute)
		if greetings(1) != 1 {
			t.Error("it is refused for good")
		}
	})
}
