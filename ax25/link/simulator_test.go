package link

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"markspace/ax25"
)

// path is a simulated half-duplex channel between two stations.
type path struct {
	Channel
	loss, double, delay float64 // the chance of each, for any frame
	bitErrors           float64 // the chance for each bit, which spares short frames
	hops                int     // digipeaters, of which each end hears only its neighbour
}

// party is one end of a simulated connection.
type party struct {
	*Link
	params     Params
	toSend     []byte
	expect     int
	got        []byte
	inbox      []arrival // in order of time
	holding    Burst
	keyAt      time.Time // when the port next tries for the channel
	sendingTo  time.Time
	finishedAt time.Time // when all that it expected had come
}

type arrival struct {
	at  time.Time
	raw []byte
}

type simulation struct {
	path
	rng            *rand.Rand
	now, next      time.Time
	caller, called *party
}

func newSimulation(seed uint64, p path, up, down int) *simulation {
	s := &simulation{path: p, rng: rand.New(rand.NewPCG(seed, 25)), now: epoch}
	s.caller, s.called = &party{toSend: s.bytes(up), expect: down}, &party{toSend: s.bytes(down), expect: up}
	return s
}

func (s *simulation) bytes(n int) []byte {
	out := make([]byte, n)
	for i := range out {
		out[i] = byte(s.rng.Uint32())
	}
	return out
}

// run plays until nothing is left to happen, and reports whether that was within the limit.
// The caller hangs up when it has all that it expects.
func (s *simulation) run(limit time.Duration) bool {
	s.caller.Link = Dial(Route{near, far, slices.Repeat([]ax25.Addr{{Call: "N0DIG"}}, s.hops)}, s.caller.params)
	s.caller.Write(s.now, s.caller.toSend)
	return s.resume(limit)
}

func (s *simulation) resume(limit time.Duration) bool {
	for end := s.now.Add(limit); s.now.Before(end); {
		s.next = time.Time{}
		s.serve(s.caller, s.called)
		s.serve(s.called, s.caller)
		if s.next.IsZero() {
			return s.caller.state == Closed && (s.called.Link == nil || s.called.state == Closed)
		}
		s.now = s.next
	}
	return false
}

// serve does all that is due at p, and notes when more will be.
func (s *simulation) serve(p, peer *party) {
	for len(p.inbox) > 0 && !p.inbox[0].at.After(s.now) {
		s.hear(p, peer, p.inbox[0].raw)
		p.inbox = p.inbox[1:]
	}
	if p.Link != nil {
		s.useLink(p)
		ch := s.Channel
		ch.Busy = s.now.Before(p.sendingTo) || ch.CarrierDetect && s.hops == 0 && s.now.Before(peer.sendingTo)
		b, wake := p.Next(s.now, ch)
		if s.wakeAt(wake); len(b.Frames) > 0 {
			s.hold(p, b)
		}
	}
	if len(p.holding.Frames) > 0 && !p.keyAt.After(s.now) {
		s.tryToSend(p, peer)
	}
	if len(p.holding.Frames) > 0 {
		s.wakeAt(p.keyAt)
	}
	if p.sendingTo.After(s.now) {
		s.wakeAt(p.sendingTo)
	}
	if len(p.inbox) > 0 {
		s.wakeAt(p.inbox[0].at)
	}
}

func (s *simulation) wakeAt(t time.Time) {
	if !t.IsZero() && (s.next.IsZero() || t.Before(s.next)) {
		s.next = t
	}
}

func (s *simulation) useLink(p *party) {
	if p.Stale() {
		p.holding = Burst{}
	}
	if p.waiting.active && len(p.holding.Frames) == 0 && !s.now.Before(p.sendingTo) {
		p.Sent(s.now)
	}
	for packet, ok := p.Read(); ok; packet, ok = p.Read() {
		p.got = append(p.got, packet.Data...)
	}
	if len(p.got) >= p.expect && p.finishedAt.IsZero() && p.state == Connected {
		if p.finishedAt = s.now; p == s.caller {
			p.Close()
		}
	}
}

func (s *simulation) hear(p, peer *party, raw []byte) {
	if p.Link != nil && p.state != Closed {
		p.Receive(s.now, raw)
		return
	}
	f, _ := ax25.Parse(raw)
	if p.Link == nil {
		if p.Link = Accept(f, p.params); p.Link != nil {
			p.Write(s.now, p.toSend)
			return
		}
	}
	if answer, ok := Reply(f, p.params); ok {
		s.transmit(p, peer, []ax25.Frame{answer})
	}
}

func (s *simulation) hold(p *party, b Burst) {
	p.holding, p.keyAt = Burst{Frames: append(p.holding.Frames, b.Frames...)}, s.now
	if !b.Prompt {
		p.keyAt = p.keyAt.Add(s.access())
	}
}

func (s *simulation) access() time.Duration {
	wait := s.SlotTime
	for s.rng.IntN(256) > s.Persistence {
		wait += s.SlotTime
	}
	return wait
}

func (s *simulation) tryToSend(p, peer *party) {
	if clearAt := later(p.sendingTo, peer.sendingTo); clearAt.After(s.now) {
		p.keyAt = clearAt.Add(s.access())
		return
	}
	s.transmit(p, peer, p.holding.Frames)
	p.holding = Burst{}
}

func (s *simulation) transmit(p, peer *party, frames []ax25.Frame) {
	s.wakeAt(s.now) // for the peer to see the carrier
	start := later(s.now, p.sendingTo)
	length := s.TXDelay + s.TXTail
	for _, f := range frames {
		length += s.Airtime(len(f.Info) + hopOverhead*s.hops)
	}
	p.sendingTo = start.Add(length)
	at := start.Add(s.TXDelay)
	for range s.hops {
		at = at.Add(length + s.access())
	}
	for _, f := range frames {
		at = at.Add(s.Airtime(len(f.Info) + hopOverhead*s.hops))
		for i := range f.Path {
			f.Path[i].Repeated = true
		}
		raw, err := f.Encode()
		if err != nil {
			panic(err)
		}
		s.carry(peer, at, raw)
	}
}

func (s *simulation) carry(to *party, at time.Time, raw []byte) {
	if s.rng.Float64() >= (1-s.loss)*math.Pow(1-s.bitErrors, float64(8*len(raw))) {
		return
	}
	for copies := 1; copies == 1 || copies == 2 && s.rng.Float64() < s.double; copies++ {
		if s.rng.Float64() < s.delay {
			at = at.Add(time.Duration(s.rng.Int64N(int64(10 * time.Second))))
		}
		if n := len(to.inbox); n > 0 {
			at = later(at, to.inbox[n-1].at)
		}
		to.inbox = append(to.inbox, arrival{at, raw})
	}
}
