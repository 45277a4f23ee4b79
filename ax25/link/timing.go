package link

import (
	"time"

	"markspace/ax25"
)

const (
	maxSettle     = 30 * time.Millisecond // of the pause before a burst, in which more may be heard or written
	gatherSettles = 8                     // a writer that keeps writing delays a burst by at most this many settles
	quietBursts   = 3                     // after this many of ours with no data from the peer, none is expected
	maxBackoff    = 12                    // in quarters of T1
	maxT1         = 5 * time.Minute
	minBusyPoll   = 10 * time.Second // between polls of a peer that has told us to wait
)

// clock is a link's sense of time. T1 counts only the time in which the channel is clear, since
// the peer cannot answer while someone else transmits.
type clock struct {
	now     time.Time
	channel Channel

	clearAt, heardAt, dataAt, sentAt time.Time  // the last clearing of the channel, frame, I frame and burst of ours
	lastHeard                        ax25.Frame // without its Info
	sinceData                        int        // bursts that we have sent since the last I frame heard
	longestHeard                     int        // bytes of Info
	firstWrite, lastWrite            time.Time  // since the last burst

	burst   pending       // the last one sent
	waited  time.Duration // on a clear channel since then
	timing  bool          // an answer now would be to that burst, and no earlier one
	again   bool          // that burst was not the first since the poll
	backoff int           // quarters of T1 to add

	mean, deviation time.Duration // of waited, when the answer came
	roundTrip       time.Duration
}

func (c *clock) advance(now time.Time) {
	if c.now.IsZero() {
		c.now, c.sentAt = now, now
	}
	if now.After(c.now) {
		if !c.channel.Busy {
			c.waited += now.Sub(c.now)
		}
		c.now = now
	}
}

func (c *clock) observe(now time.Time, ch Channel) {
	c.advance(now)
	if c.channel.Busy && !ch.Busy {
		c.clearAt = now
	}
	c.channel = ch
}

func (c *clock) heard(now time.Time, f ax25.Frame) {
	c.advance(now)
	c.heardAt, c.longestHeard = now, max(c.longestHeard, len(f.Info))
	if f.Kind == ax25.I {
		c.sinceData, c.dataAt = 0, now
	}
	c.lastHeard = ax25.Frame{Kind: f.Kind, Role: f.Role, PollFinal: f.PollFinal}
}

func (c *clock) wrote(now time.Time) {
	c.lastWrite = now
	if c.firstWrite.IsZero() {
		c.firstWrite = now
	}
}

func (c *clock) composed(again bool) { c.firstWrite, c.timing, c.again = time.Time{}, false, again }

func (c *clock) sent(now time.Time, burst pending) {
	c.advance(now)
	c.sinceData++
	c.sentAt, c.burst, c.waited, c.timing = now, burst, 0, !c.again
}

func (c *clock) restartT1() { c.waited, c.timing = 0, false }

// backOff lengthens T1 until an answer can be measured again (Karn's rule).
func (c *clock) backOff() { c.backoff = min(c.backoff+1, maxBackoff) }

// measure takes the time to an answer, smoothed as in TCP (RFC 6298).
func (c *clock) measure() {
	if !c.timing {
		return
	}
	c.timing, c.backoff = false, 0
	whole := max(c.now.Sub(c.sentAt), 1)
	if c.roundTrip == 0 {
		c.mean, c.deviation, c.roundTrip = c.waited, c.waited/2, whole
		return
	}
	c.deviation += ((c.waited - c.mean).Abs() - c.deviation) / 4
	c.mean += (c.waited - c.mean) / 8
	c.roundTrip += (whole - c.roundTrip) / 4
}

func (l *Link) airtime(infoLen int) time.Duration {
	return l.clock.channel.Airtime(infoLen + hopOverhead*len(l.route.Via))
}

// peerFrameTime is the airtime of the longest frame to be expected from the peer.
func (l *Link) peerFrameTime() time.Duration {
	return l.airtime(max(l.clock.longestHeard, standardFrameLen))
}

// seesBursts reports whether the peer's turn is over when the channel clears. A digipeater may
// pass a burst on in pieces.
func (l *Link) seesBursts() bool { return l.clock.channel.CarrierDetect && len(l.route.Via) == 0 }

// ourTurn returns when the peer's burst is surely over (T2), and the writer has paused.
func (l *Link) ourTurn() time.Time {
	c := &l.clock
	// Long enough for a decoder's lag and a program's reply, and short beside a transmission.
	settle := min(maxSettle, c.channel.Airtime(64))
	t2 := settle
	switch last := c.lastHeard; {
	case l.state == Connecting && l.strays > 0 && !l.seesBursts(): // a DM for our XID may follow
		t2 += 2 * l.airtime(0)
	case l.seesBursts(), l.state != Connected, last.PollFinal && last.Role == ax25.Command:
	case c.sinceData > quietBursts: // the peer has no data, but more rejects may follow
		t2 += 2 * l.airtime(0)
	case len(l.route.Via) > 0:
		t2 += l.peerFrameTime()*5/4 + 2*c.channel.turnaround()
	default:
		t2 += l.peerFrameTime() * 5 / 4
	}
	turn := later(c.heardAt.Add(t2), c.clearAt.Add(settle))
	if !c.firstWrite.IsZero() {
		turn = later(turn, c.firstWrite.Add(min(c.lastWrite.Sub(c.firstWrite)+settle, gatherSettles*settle)))
	}
	return turn
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

// leastT1 is the longest that a prompt peer can take to answer a burst of this airtime, on a path
// that loses nothing.
func (l *Link) leastT1(burst time.Duration) time.Duration {
	const slack = 200 * time.Millisecond // for sound cards and serial lines
	ch := l.clock.channel
	t1 := slack + ch.longestAccess() + ch.TXDelay + ch.TXTail + 2*l.airtime(0)
	if !l.seesBursts() {
		t1 += l.peerFrameTime()
	}
	// Each digipeater repeats our burst, perhaps a frame to a transmission. The answer may head a
	// burst of the peer's own, and we hear none of that until the last digipeater has it all.
	answerFrames := time.Duration(1)
	if l.state == Connected {
		answerFrames = relayedWindow
	}
	relay := burst + time.Duration(l.clock.burst.frames)*ch.TXDelay + answerFrames*l.peerFrameTime() + 2*ch.turnaround()
	return t1 + time.Duration(len(l.route.Via))*relay
}

// t1 is how long, on a clear channel, the answer to a poll is waited for.
func (l *Link) t1() time.Duration {
	const unknownPeer = time.Second // until its first answer shows how quick it is
	c := &l.clock
	t1 := l.leastT1(c.burst.airtime)
	if c.roundTrip == 0 {
		t1 += unknownPeer
	}
	t1 = max(t1, c.mean+max(4*c.deviation, c.mean/4))
	return min(t1+t1*time.Duration(c.backoff)/4, maxT1)
}

// deadline returns when to poll next, if the channel stays clear and nothing is heard.
func (l *Link) deadline() time.Time {
	c := &l.clock
	lastFrame := later(c.heardAt, c.sentAt)
	switch {
	case l.round.open:
		return c.now.Add(l.t1() - c.waited)
	case l.out.peerBusy && l.out.bytes > 0:
		return lastFrame.Add(max(l.t1(), minBusyPoll))
	}
	return lastFrame.Add(l.params.IdlePoll)
}
