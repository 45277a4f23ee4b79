package link

import "markspace/ax25"

// Unread bytes at which the peer may go on, is told to wait, and has its frames discarded.
const (
	readyBelow  = 16 << 10
	busyFrom    = 32 << 10
	discardFrom = 64 << 10
)

const (
	// maxSingleSREJs bounds a burst to a peer that takes only one number in each SREJ.
	maxSingleSREJs = 32
	// lossMemory is for how many frames after a gap the path counts as one that loses frames.
	lossMemory = 100
)

// receiver is the data that comes from the peer, and the acknowledgement that we owe for it.
type receiver struct {
	next     int            // V(R), without the modulus
	held     map[int]Packet // frames beyond a gap, by number
	numbers  peerNumbers
	segments reassembler
	unread   []Packet
	cost     int  // of unread, in bytes of buffer
	closed   bool // nobody will read, so data is acknowledged and dropped

	ackDue, finalDue bool // an I frame has come; a poll has
	gap, rejected    bool // a frame is missing; REJ has been sent for it
	busy, busyNews   bool // the peer must wait; it has not been told of the change
	lossyUntil       int  // the frame at which the last gap is forgotten
}

func (r *receiver) owes() bool { return r.ackDue || r.finalDue || r.busyNews }

func (r *receiver) restart() {
	*r = receiver{unread: r.unread, cost: r.cost, closed: r.closed, busy: r.busy, busyNews: r.busy}
}

func (r *receiver) read() (Packet, bool) {
	if len(r.unread) == 0 {
		return Packet{}, false
	}
	p := r.unread[0]
	r.unread[0] = Packet{}
	r.unread = r.unread[1:]
	r.charge(-len(p.Data) - packetCost)
	return p, true
}

func (r *receiver) discard() {
	r.unread, r.closed = nil, true
	r.charge(-r.cost)
}

// charge changes the cost of what is unread, and with it whether the peer must wait.
func (r *receiver) charge(cost int) {
	r.cost += cost
	if busy := r.cost >= busyFrom || r.busy && r.cost >= readyBelow; busy != r.busy {
		r.busy, r.busyNews = busy, true
	}
}

func (l *Link) hearData(f ax25.Frame) {
	r, p := &l.in, Packet{f.PID, f.Info}
	r.ackDue = true
	switch ahead := (int(f.NS) - r.next) & (l.modulus() - 1); {
	case r.cost >= discardFrom: // the peer has ignored our RNR, and will have to send it again
	case ahead == 0:
		l.deliver(p)
		if l.terms.selective {
			l.release()
		}
	case isRepeat(ahead, l.modulus()):
		r.gap = false
	default:
		r.gap, r.lossyUntil = true, r.next+ahead+lossMemory
		if l.extended { // even before selective reject is agreed, as the XID may be what was lost
			if r.held == nil {
				r.held = map[int]Packet{}
			}
			r.held[r.next+ahead] = p
		}
	}
}

// release delivers the held frames that no gap now precedes.
func (l *Link) release() {
	for p, ok := l.in.held[l.in.next]; ok && l.state != Closed; p, ok = l.in.held[l.in.next] {
		l.deliver(p)
	}
}

func (l *Link) deliver(p Packet) {
	r := &l.in
	delete(r.held, r.next)
	r.numbers.delivered(r.next, p.Data)
	r.next++
	r.gap, r.rejected, l.fruitless = false, false, 0
	whole, ok := r.segments.add(p)
	switch {
	case !ok:
		l.giveUp(ErrProtocol)
	case len(whole.Data) > 0 && !r.closed:
		r.unread = append(r.unread, whole)
		r.charge(len(whole.Data) + packetCost)
	}
}

// acknowledgement returns the supervisory responses that we owe. A plain one is left out if other
// frames of the burst carry N(R).
func (l *Link) acknowledgement(carried bool) (frames []ax25.Frame) {
	r := &l.in
	if !r.owes() {
		return nil
	}
	answer := func(kind ax25.Kind) ax25.Frame { return l.numbered(kind, ax25.Response, r.finalDue) }
	plain := l.numbered(ax25.RR, ax25.Response, false)
	switch {
	case r.busy:
		frames = append(frames, answer(ax25.RNR))
	case l.terms.selective && len(r.held) > 0: // SREJ acknowledges nothing unless it is final
		frames = append([]ax25.Frame{plain}, l.selectiveRejects(answer(ax25.SREJ))...)
	case r.gap && !r.rejected && !l.terms.selective:
		frames, r.rejected = append(frames, answer(ax25.REJ)), true
	case r.finalDue && l.terms.selective && r.next < r.lossyUntil:
		// Either of the two will do, and the second costs far less than the peer's T1.
		frames = append(frames, plain, answer(ax25.RR))
	case r.finalDue || r.busyNews || !carried:
		frames = append(frames, answer(ax25.RR))
	}
	r.ackDue, r.finalDue, r.busyNews = false, false, false
	return frames
}

// selectiveRejects adds the other missing frames to first, which asks for V(R).
func (l *Link) selectiveRejects(first ax25.Frame) []ax25.Frame {
	frames := []ax25.Frame{first}
	for n, left := l.in.next+1, len(l.in.held); left > 0; n++ {
		_, held := l.in.held[n]
		number := uint8(n % l.modulus())
		switch {
		case held:
			left--
		case l.terms.multiple:
			frames[0].Info = append(frames[0].Info, number<<1)
		case len(frames) < maxSingleSREJs:
			another := first
			another.NR, another.PollFinal = number, false
			frames = append(frames, another)
		}
	}
	return frames
}

// numbered returns an I or supervisory frame that carries V(R).
func (l *Link) numbered(kind ax25.Kind, role ax25.Role, pollFinal bool) ax25.Frame {
	f := l.route.frame(kind, role, pollFinal)
	f.Extended, f.NR = l.extended, uint8(l.in.next%l.modulus())
	return f
}
