package links_test

import (
	"errors"
	"strings"
	"testing"
	"testing/synctest"

	"markspace/ax25/link"
	"markspace/station/internal/links"
	"markspace/station/internal/links/linkstest"
)

func TestLink257IsRefusedBothWays(t *testing.T) {
	const limit = 256
	simulate(t, func(p *pair) {
		var last *links.Conn
		for i := range limit {
			last = p.open(nthRoute(i))
			_, err := p.listener.AcceptConn()
			p.must(err)
		}
		if _, err := p.near.Open(1, route); err == nil || !strings.Contains(err.Error(), "all 256 connections are in use") {
			t.Errorf("one more call gave %v", err)
		}
		p.near = p.Join(links.Policy{}, link.Params{})
		if err := p.open(route).Ready(p.Context()); !errors.Is(err, link.ErrRefused) || p.far.Count(1) != limit {
			t.Errorf("a call to the full station gave %v, and it has %d links", err, p.far.Count(1))
		}
		last.Disconnect()
		<-last.Done()
		p.must(p.open(route).Ready(p.Context()))
	})
}

func TestNinthCallThatNobodyTakesIsRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := &pair{T: t, Channel: linkstest.New(t, 9600)}
		p.near, p.far = p.Join(links.Policy{}, link.Params{}), p.Join(links.Policy{Call: farCall, Accept: true}, link.Params{})
		for i := range 8 {
			p.must(p.open(nthRoute(i)).Ready(p.Context()))
		}
		if err := p.open(route).Ready(p.Context()); !errors.Is(err, link.ErrRefused) {
			t.Errorf("it gave %v", err)
		}
		<-p.far.Calls()
		p.must(p.open(route).Ready(p.Context()))
	})
}
