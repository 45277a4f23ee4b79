package link

import (
	"cmp"
	"time"
)

const (
	relayedWindow     = 4 // through digipeaters, whose buffers are small and whose time is shared
	unconfirmedWindow = 4 // while the caller may have missed our UA

	firstFrameTime = 3 * time.Second // a slow channel starts with frames no longer than this
	leastFrameLen  = 32              // below this a frame is mostly header

	lossFrames = 40   // the loss rate is a mean over about this many frames
	badLoss    = 0.25 // halving a frame cannot pay below 13%, and a sample is rough
	goodLoss   = 0.08 // below this, longer frames are tried again

	sampleFrames = 16   // are sent at one length between judgements of it
	forgetting   = 0.95 // of the record of each length, at each judgement
	clearGain    = 1.1  // what shorter frames must yield, over longer ones, to be believed
)

// tally is frames sent, and how many of them were lost.
type tally struct{ sent, lost float64 }

func (t *tally) add(more tally) { t.sent, t.lost = t.sent+more.sent, t.lost+more.lost }

func (t tally) loss() float64 { return t.lost / t.sent }

// yield is the share of airtime that delivered data, if the frames had frameLen bytes.
func (t tally) yield(frameLen int) float64 {
	return (1 - t.loss()) * float64(frameLen) / float64(frameLen+frameOverhead)
}

// quality is what the path has done to our frames.
type quality struct {
	loss float64 // the share of frames lost, as a running mean

	frameLen int           // 0 until the first change
	sample   tally         // of frames of that length, since the last judgement
	record   map[int]tally // by length
}

// frameLenLimit is N1: the most that our settings and the peer allow.
func (l *Link) frameLenLimit() int {
	if l.extended {
		return min(l.params.FrameLen, cmp.Or(l.terms.frameLen, standardFrameLen))
	}
	return min(l.params.FrameLen, cmp.Or(l.terms.frameLen, MaxFrameLen))
}

// frameLen is the length at which new frames are cut.
func (l *Link) frameLen() int {
	n := l.frameLenLimit()
	if l.quality.frameLen != 0 {
		return min(n, l.quality.frameLen)
	}
	for n/2 >= leastFrameLen && l.airtime(n) > firstFrameTime {
		n /= 2
	}
	return n
}

// ourWindow is the most frames of frameLen that our own settings allow in a burst.
func (l *Link) ourWindow(frameLen int) int {
	k := l.params.Window
	if l.extended {
		k = l.params.ExtendedWindow
	}
	if len(l.route.Via) > 0 {
		k = min(k, relayedWindow)
	}
	return clamp(int(l.params.MaxBurst/max(l.airtime(frameLen), 1)), 1, k)
}

// windowLimit is k: the most frames that may be unacknowledged.
func (l *Link) windowLimit() int {
	k := min(l.params.Window, cmp.Or(l.terms.window, MaxWindow))
	if l.extended {
		k = min(l.params.ExtendedWindow, cmp.Or(l.terms.window, standardWindow))
	}
	switch {
	case l.setup.confirmed:
		return k
	case len(l.route.Via) > 0:
		return 1
	}
	return min(k, unconfirmedWindow)
}

// window is the most frames to put in the next burst.
func (l *Link) window() int {
	longest := l.frameLen()
	for _, f := range l.out.flight {
		longest = max(longest, len(f.Data))
	}
	limit, loss := min(l.windowLimit(), l.ourWindow(longest)), l.quality.loss
	if l.setup.negotiating() && !l.terms.selective && l.out.resendDue() {
		return 1 // if only the XID was lost, the peer holds most of what it has rejected
	}
	if !l.terms.selective {
		return goBackWindow(limit, loss, l.airtime(longest), 2*l.clock.channel.turnaround()+l.airtime(0))
	}
	// A loss wastes no other frame, so the window need only make way on a path that is failing.
	share := min(1, (1-loss)/(1-badLoss))
	return max(1, int(float64(limit)*share*share))
}

// goBackWindow returns the burst that delivers most for its time when a loss wastes all after it:
// k frames take k·frame + turn, and deliver q + q² + ... + qᵏ, with q = 1 - loss.
func goBackWindow(limit int, loss float64, frame, turn time.Duration) int {
	var delivered, best float64
	chance := 1.0
	for k := 1; k <= limit; k++ {
		chance *= 1 - loss
		delivered += chance
		rate := delivered / float64(time.Duration(k)*frame+turn)
		if rate < best {
			return k - 1
		}
		best = rate
	}
	return limit
}

// learn takes the fate of the burst that r was about.
func (l *Link) learn(r round) {
	if r.sent == 0 {
		return
	}
	all, full := tally{sent: float64(r.sent)}, tally{sent: float64(r.sentFull)}
	for _, f := range l.out.flight {
		if !f.latest || !f.due {
			continue
		}
		change := tally{lost: 1}
		if !l.terms.selective && all.lost > 0 { // nothing is known of frames after the first loss
			change = tally{sent: -1}
		}
		all.add(change)
		if len(f.Data) == l.frameLen() {
			full.add(change)
		}
	}
	q := &l.quality
	q.loss += (all.loss() - q.loss) * all.sent / (all.sent + lossFrames)
	q.sample.add(full)
	if q.sample.sent >= sampleFrames {
		q.frameLen = q.judge(l.frameLen(), l.frameLenLimit())
	}
}

// judge returns the next frame length. Noise takes long frames more often than short ones, but
// collisions and fades take both alike, so short frames are kept only while they do better.
func (q *quality) judge(n, limit int) int {
	if q.record == nil {
		q.record = map[int]tally{}
	}
	for length, t := range q.record {
		q.record[length] = tally{t.sent * forgetting, t.lost * forgetting}
	}
	sample, this := q.sample, q.record[n]
	this.add(sample)
	q.record[n], q.sample = this, tally{}

	up, down := min(2*n, limit), n/2
	longer, shorter := q.record[up], q.record[down]
	longerDidAsWell := up > n && longer.sent > 0 && this.yield(n) < clearGain*longer.yield(up)
	shorterMayPay := shorter.sent < sampleFrames/2 || shorter.yield(down) > clearGain*this.yield(n)
	switch {
	case sample.loss() < goodLoss || longerDidAsWell:
		return up
	case sample.loss() > badLoss && down >= leastFrameLen && shorterMayPay:
		return down
	}
	return n
}
