package link

import (
	"slices"
	"time"

	"markspace/ax25"
)

// Burst is frames to send in one transmission, in order. It has none when there is nothing to send.
type Burst struct {
	Frames []ax25.Frame
	// Prompt marks a bare answer to the peer's data or poll. The peer is waiting for it, so it may skip
	// the random wait for the channel: the priority acknowledge of AX.25 v2.2.
	Prompt bool
}

// pending is the burst that the port holds.
type pending struct {
	active    bool // there is one
	hasData   bool
	onlyRetry bool // it is a repeated poll and nothing else, so an answer makes it needless
	stale     bool
	frames    int
	airtime   time.Duration
}

// Next returns what to send now, if anything, and when to call again; the zero time means only
// after some other event. Until Sent is called for one burst there is no other, except the last
// words of a Closed link, which need no Sent.
func (l *Link) Next(now time.Time, ch Channel) (b Burst, wake time.Time) {
	l.clock.observe(now, ch)
	if l.state == Closed {
		return Burst{Frames: l.takeReplies()}, time.Time{}
	}
	if l.waiting.active || ch.Busy {
		return Burst{}, time.Time{}
	}
	if turn := l.ourTurn(); now.Before(turn) {
		return Burst{}, turn
	}
	if l.round.answer != noAnswer {
		l.closeRound()
	}
	if l.mayHaveBeenReset() && !l.round.open {
		l.giveUp(ErrReset)
	}
	retry := l.round.open && l.clock.waited >= l.t1() && l.timeOut()
	if l.state == Closed { // its last words come from the next call
		return Burst{}, now
	}
	awaiting, unsettled := l.round.open && !retry, l.unsettled()
	if b.Frames = l.compose(retry); len(b.Frames) == 0 {
		return Burst{}, l.deadline()
	}
	if unsettled {
		l.countTurn()
	}
	if l.state == Closed {
		return Burst{}, now
	}
	l.handOver(b.Frames, retry, awaiting)
	b.Prompt = l.seesBursts() && isBareAnswer(b.Frames)
	return b, time.Time{}
}

// handOver notes the burst that the port is about to hold. With awaiting, an earlier poll is open.
func (l *Link) handOver(frames []ax25.Frame, retry, awaiting bool) {
	l.waiting = pending{active: true, frames: len(frames), onlyRetry: retry && len(frames) == 1}
	for _, f := range frames {
		l.waiting.hasData = l.waiting.hasData || f.Kind == ax25.I
		l.waiting.airtime += l.airtime(len(f.Info))
	}
	if awaiting { // the burst with the poll may still be on its way
		l.waiting.airtime = max(l.waiting.airtime, l.clock.burst.airtime)
	}
	l.clock.composed(retry || awaiting)
}

func isBareAnswer(frames []ax25.Frame) bool {
	return !slices.ContainsFunc(frames, func(f ax25.Frame) bool { return f.Role == ax25.Command || f.Kind == ax25.UA })
}

// Sent says that the transmission of the last burst has ended, or that the burst was dropped.
// T1 runs from now.
func (l *Link) Sent(now time.Time) {
	l.clock.sent(now, l.waiting)
	l.setup.aired = l.setup.called
	l.waiting = pending{}
	for i := range l.out.flight {
		l.out.flight[i].waiting = false
	}
}

// Stale reports whether what has happened since makes the last burst needless or harmful, as a
// repeated call is once the answer has come. A caller that has not begun to transmit it should drop
// it, and then call Sent.
func (l *Link) Stale() bool { return l.waiting.active && l.waiting.stale }

// reply queues an unnumbered response. A command heard twice in one burst is answered once: a
// second UA would make the peer reset the link.
func (l *Link) reply(kind ax25.Kind, final bool, info []byte) {
	l.replies = slices.DeleteFunc(l.replies, func(f ax25.Frame) bool { return f.Kind == kind })
	l.replies = append(l.replies, l.route.response(kind, final, info))
}

func (l *Link) takeReplies() (frames []ax25.Frame) {
	frames, l.replies = l.replies, nil
	return frames
}

// compose returns the next burst. With retry, T1 has run out.
func (l *Link) compose(retry bool) []ax25.Frame {
	if l.state == Connected && l.closing && l.out.bytes == 0 {
		l.Disconnect()
	}
	frames := l.takeReplies()
	switch {
	case l.state == Connected:
		return append(frames, l.transfer(retry)...)
	case l.round.open && !retry:
		return frames
	case l.state == Connecting:
		frames = append(frames, l.callFrames()...)
	default:
		frames = append(append(frames, l.acknowledgement(false)...), l.route.command(ax25.DISC))
	}
	l.round.open = true
	return frames
}

// transfer returns the burst of a link that is up: XID, acknowledgement, data, and a poll.
func (l *Link) transfer(retry bool) (frames []ax25.Frame) {
	var data []ax25.Frame
	if !l.round.open && !l.out.peerBusy && !l.setup.needsProof() {
		data = l.dataFrames()
	}
	poll := retry || len(data) > 0 || l.needsPoll()
	if l.setup.firstXIDDue() || l.setup.xidDue && (poll || l.in.owes()) {
		frames, poll = append(frames, l.xidCommand()), true
		l.setup.xidsLeft, l.setup.xidDue = l.setup.xidsLeft-1, false
	}
	frames = append(append(frames, l.acknowledgement(poll)...), data...)
	if !poll {
		l.round.crossed = l.round.crossed || l.round.open && len(frames) > 0
		return frames
	}
	if !l.round.open {
		l.openRound(data)
	}
	l.round.owed++
	if len(data) > 0 && l.round.pollOnData {
		frames[len(frames)-1].PollFinal = true
		return frames
	}
	kind := ax25.RR
	if l.in.busy {
		kind = ax25.RNR
	}
	return append(frames, l.numbered(kind, ax25.Command, true))
}

func (l *Link) openRound(data []ax25.Frame) {
	l.round = round{open: true, sent: len(data)}
	// Some stations list their gaps only when the polling I frame is itself beyond them all.
	l.round.pollOnData = len(data) > 0 && (!l.terms.selective || l.out.flight[len(l.out.flight)-1].latest)
	for _, f := range data {
		if len(f.Info) == l.frameLen() {
			l.round.sentFull++
		}
	}
}

// needsPoll reports whether to poll although there is no data to send and T1 has not run out.
func (l *Link) needsPoll() bool {
	if l.round.open { // has the peer taken its turn, and never heard us?
		return l.in.owes() && (l.seesBursts() || l.round.crossed)
	}
	unaccounted := len(l.out.flight) > 0 && !l.out.peerBusy
	return l.setup.needsProof() || unaccounted || !l.clock.now.Before(l.deadline())
}

// dataFrames returns the frames to send again, and then new ones, as far as the window allows.
func (l *Link) dataFrames() (frames []ax25.Frame) {
	for i := range l.out.flight {
		l.out.flight[i].latest = false
	}
	for i, most, limit := 0, l.window(), l.windowLimit(); i < limit && len(frames) < most; i++ {
		switch {
		case i == len(l.out.flight) && len(l.out.queue) == 0:
			return frames
		case i == len(l.out.flight):
			l.cutFrame()
		case l.out.flight[i].due:
			l.totalRetries++
			l.out.repeated = true
		default:
			continue
		}
		n := &l.out.flight[i]
		n.due, n.waiting, n.latest = false, true, true
		f := l.numbered(ax25.I, ax25.Command, false)
		f.NS, f.PID, f.Info = uint8((l.out.acked+i)%l.modulus()), n.PID, n.Data
		frames = append(frames, f)
	}
	return frames
}

func (l *Link) cutFrame() {
	if l.out.queue[0].PID == ax25.PIDNone {
		l.out.cut(l.frameLen())
		return
	}
	if l.extended {
		l.out.segmentHead(l.frameLenLimit())
	}
	l.out.cut(l.frameLenLimit()) // a layer 3 packet stays whole, however bad the path
}
