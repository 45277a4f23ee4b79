package link

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"markspace/ax25"
)

// rogue is a go-back-N station, written apart from Link, that misbehaves at random. It tells one
// truth: it never acknowledges a frame that it has not taken, since no link could see through that.
type rogue struct {
	*dialogue
	rng    *rand.Rand
	loss   float64
	whim   float64  // the chance of a trick in each turn
	tricks []func() // that this one knows
	deafAt int      // the turn from which it takes no data, and plays a trick every time
	turn   int

	modulo128  bool
	va, vr     int
	got        []byte
	unacked    [][]byte // what it has yet to deliver; the first has the number va
	lastAcked  []byte
	final, ack bool // are due
	out        []ax25.Frame
	heardDISC  bool
	excused    bool // it reset the link at a moment when that cannot be told from a lost UA
}

func (r *rogue) modulus() int { return map[bool]int{false: 8, true: 128}[r.modulo128] }

func (r *rogue) make(kind ax25.Kind, role ax25.Role, pollFinal bool) ax25.Frame {
	return ax25.Frame{
		Source: far, Dest: near, Kind: kind, Role: role, PollFinal: pollFinal,
		Extended: r.modulo128, NR: uint8(r.vr % r.modulus()), PID: ax25.PIDNone,
	}
}

func (r *rogue) say(kind ax25.Kind, role ax25.Role, pollFinal bool) *ax25.Frame {
	r.out = append(r.out, r.make(kind, role, pollFinal))
	return &r.out[len(r.out)-1]
}

func (r *rogue) coin() bool { return r.rng.IntN(2) == 0 }

func (r *rogue) take(f ax25.Frame) {
	switch {
	case f.Kind == ax25.SABM || f.Kind == ax25.SABME:
		r.modulo128, r.va, r.vr = f.Kind == ax25.SABME, 0, 0
		r.say(ax25.UA, ax25.Response, true)
	case f.Kind == ax25.XID && f.Role == ax25.Command && r.coin():
		r.offer(ax25.Response)
	case f.Kind == ax25.DISC:
		r.heardDISC = true
		if r.turn < r.deafAt {
			r.say(ax25.UA, ax25.Response, true)
		}
	case (f.Kind == ax25.I || f.Kind.Supervisory()) && f.Extended == r.modulo128:
		if n := (int(f.NR) - r.va) & (r.modulus() - 1); n > 0 && n <= len(r.unacked) {
			r.va, r.lastAcked, r.unacked = r.va+n, r.unacked[n-1], r.unacked[n:]
		}
		r.final = r.final || f.PollFinal && f.Role == ax25.Command
		r.ack = r.ack || f.Kind == ax25.I
		if f.Kind == ax25.I && int(f.NS) == r.vr%r.modulus() && r.turn < r.deafAt {
			r.vr, r.got = r.vr+1, append(r.got, f.Info...)
		}
	}
}

func (r *rogue) offer(role ax25.Role) {
	functions := hasModulo128 | []int{hasREJ, hasSREJ, hasMultiSREJ}[r.rng.IntN(3)]
	r.say(ax25.XID, role, true).Info = offer{functions: functions, frameLen: 32 * r.rng.IntN(20), window: r.rng.IntN(128)}.encode()
}

func (r *rogue) answer(kind ax25.Kind) *ax25.Frame {
	f := r.say(kind, ax25.Response, r.final)
	r.final, r.ack = false, false
	return f
}

func (r *rogue) data(i int) ax25.Frame {
	f := r.make(ax25.I, ax25.Command, false)
	f.NS, f.Info = uint8((r.va+i)%r.modulus()), r.unacked[i]
	return f
}

// reset keeps the session, and forgets the numbers. The frame that says so is never lost.
func (r *rogue) reset(kind ax25.Kind, role ax25.Role) {
	r.excused = r.excused || r.setup.needsProof() && r.in.next > 0 ||
		kind != ax25.UA && !r.dialled && r.Link.out.acked == 0 && r.vr > 0
	r.va, r.vr, r.out = 0, 0, nil
	r.hearFrame(r.make(kind, role, true))
}

func (r *rogue) allTricks() []func() {
	return []func(){
		func() { r.reset(map[bool]ax25.Kind{false: ax25.SABM, true: ax25.SABME}[r.modulo128], ax25.Command) },
		func() { r.reset(ax25.UA, ax25.Response) },
		func() { r.say(ax25.UA, ax25.Response, r.coin()) },
		func() { r.say(ax25.DM, ax25.Response, r.coin()) },
		func() { r.say(ax25.FRMR, ax25.Response, r.coin()) },
		func() { r.answer(ax25.RNR) },
		func() { r.answer(ax25.REJ) },
		func() { r.answer(ax25.SREJ).Info = []byte{byte((r.vr + r.rng.IntN(8)) << 1)} },
		func() { r.final = false },
		func() { // it has not heard our acknowledgements
			if r.va > 0 && len(r.unacked) < MaxWindow { // or eight numbers would be in use
				f := r.say(ax25.I, ax25.Command, r.coin())
				f.NS, f.Info = uint8((r.va-1)%r.modulus()), r.lastAcked
			}
		},
		func() { r.answer(ax25.RR).Role = ax25.Command },
		func() { r.say(ax25.RR, ax25.Command, r.coin()) },
		func() { r.say(ax25.TEST, ax25.Command, true) },
		func() { r.offer(ax25.Command) },
		func() { r.offer(ax25.Response) },
		func() { // an N(R) just behind the window
			if len(r.flight()) < r.modulus()-1 {
				r.answer(ax25.RR).NR = uint8((r.Link.out.acked - 1) & (r.modulus() - 1))
			}
		},
		func() { // it leaves without waiting for its last frames to be acknowledged
			if last := len(r.unacked) - 1; last >= 0 && last < MaxWindow && r.state == Connected && !r.setup.unsure {
				r.hearFrame(r.data(last)).hearFrame(r.make(ax25.DISC, ax25.Command, true))
			}
		},
	}
}

func (r *rogue) flight() []inFlight { return r.Link.out.flight }

// play takes our burst, which may be empty, and makes the rogue's reply.
func (r *rogue) play(burst []ax25.Frame) {
	r.turn++
	for _, f := range burst {
		if r.rng.Float64() >= r.loss {
			r.take(f)
		}
	}
	for tricky := r.turn >= r.deafAt || r.rng.Float64() < r.whim; tricky; tricky = r.coin() {
		r.tricks[r.rng.IntN(len(r.tricks))]()
	}
	if r.final || r.ack {
		r.answer(ax25.RR)
	}
	for i := range min(len(r.unacked), MaxWindow) {
		if r.turn < r.deafAt || i == 0 {
			r.out = append(r.out, r.data(i))
		}
	}
	for _, f := range r.out {
		if r.rng.Float64() >= r.loss {
			r.hearFrame(f)
		}
	}
	r.out = nil
}

// headway grows when a frame crosses either way, or is no longer asked for, and when the link
// changes state.
func (r *rogue) headway() [4]int {
	arrived := 0
	for _, f := range r.flight() {
		if f.arrived {
			arrived++
		}
	}
	return [4]int{r.Link.out.acked, arrived, r.in.next, map[bool]int{true: 1}[r.state == Disconnecting]}
}

func newRogue(t *testing.T, seed uint64) (r *rogue, up, down []byte) {
	rng := rand.New(rand.NewPCG(seed, 12))
	params := Params{V20: seed%2 == 0}
	r = &rogue{dialogue: dialing(t, params), rng: rng, loss: 0.2 * rng.Float64(), whim: 0.3 * rng.Float64(), deafAt: 1 << 30}
	r.ch.CarrierDetect = r.coin()
	if r.coin() {
		r.deafAt = 2 + rng.IntN(8)
	}
	if all := r.allTricks(); r.coin() {
		r.tricks = all
	} else {
		r.tricks = []func(){all[rng.IntN(len(all))], all[rng.IntN(len(all))]}
	}
	if r.coin() {
		r.modulo128 = !params.V20
		r.Link = Accept(r.make(map[bool]ax25.Kind{false: ax25.SABM, true: ax25.SABME}[r.modulo128], ax25.Command, true), params)
	}
	source := simulation{rng: rng}
	up, down = source.bytes(rng.IntN(12000)*min(1, rng.IntN(4))), source.bytes(rng.IntN(3000)*rng.IntN(2))
	r.unacked = slices.Collect(slices.Chunk(down, 100))
	r.Write(r.now, up)
	return r, up, down
}

// run plays until the link has ended. Like markspace connect, it disconnects a link that has
// nothing left to do. It returns the most that we sent between one headway and the next.
func (r *rogue) run() (longest time.Duration, mostData int, hungUp bool) {
	var airtime time.Duration
	var dataBursts, idleTurns int
	for last := r.headway(); r.state != Closed; {
		if r.turn > 100000 {
			r.Fatalf("the link never ends: %+v", r.Status())
		}
		r.await(time.Duration(1+r.rng.IntN(15)) * time.Second)
		if now := r.headway(); now != last {
			last, airtime, dataBursts, idleTurns = now, 0, 0, 0
		}
		if burst := r.last.Frames; len(burst) > 0 {
			airtime += r.ch.TXDelay + r.ch.TXTail
			for _, f := range burst {
				airtime += r.ch.Airtime(len(f.Info))
			}
			if r.waiting.hasData {
				dataBursts++
			}
			longest, mostData = max(longest, airtime), max(mostData, dataBursts)
			r.Sent(r.now)
		}
		r.play(r.last.Frames)
		if r.state == Connected && r.Link.out.bytes == 0 && !r.in.ackDue {
			if idleTurns++; idleTurns > 20 {
				r.Disconnect()
				hungUp = true
			}
		}
	}
	return longest, mostData, hungUp
}

// TestRoguePeer holds the link to the limits that docs/dev/links.md states.
func TestRoguePeer(t *testing.T) {
	const statedAirtime = 12 * time.Minute
	var worst time.Duration
	ends := map[string]int{}
	for seed := range uint64(2000) {
		r, up, down := newRogue(t, seed)
		airtime, dataBursts, hungUp := r.run()
		r.await(0)
		r.play(r.last.Frames)
		var read []byte
		for p, ok := r.Read(); ok; p, ok = r.Read() {
			read = append(read, p.Data...)
		}
		switch whole := bytes.Equal(r.got, up); {
		case airtime > statedAirtime || dataBursts > 1+r.params.Retries:
			t.Errorf("seed %d: %v on the air with no headway, and %d bursts of data", seed, airtime, dataBursts)
		case r.excused:
		case !whole && (r.err == nil || r.heardDISC):
			t.Errorf("seed %d: the peer has %d bytes of %d, and an end takes that for success: %v", seed, len(r.got), len(up), r.err)
		case r.err == nil && (!bytes.HasPrefix(down, read) || len(read) < len(down) && !hungUp):
			t.Errorf("seed %d: we read %d bytes of %d, and report no failure", seed, len(read), len(down))
		}
		worst = max(worst, airtime)
		var cause error
		if failure, ok := r.err.(*Error); ok { //nolint:errorlint // it is never wrapped here
			cause = failure.Cause
		}
		ends[fmt.Sprint(cause)]++
	}
	for _, cause := range []error{
		nil, ErrNoAnswer, ErrNoProgress, ErrDropped, ErrReset, ErrRejected, ErrProtocol, ErrIncomplete,
		errKeepsCalling, errStaysBusy,
	} {
		if ends[fmt.Sprint(cause)] == 0 {
			t.Errorf("no link ended with %v, so the peer is too polite", cause)
		}
	}
	t.Logf("at most %v on the air with no headway; the ends: %v", worst, ends)
}
