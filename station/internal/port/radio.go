package port

import (
	"cmp"
	"context"
	"errors"
	"sync/atomic"
	"time"

	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/audio"
	"markspace/station/internal/ptt"
)

var errPTTLost = errors.New("PTT failed during the transmission")

// radio is the sender that transmits through a sound card, under the PTT guard.
type radio struct {
	port    *Port
	guard   *ptt.Guard
	out     audio.Output // nil while the card is missing, and then failure is set
	pairs   bool         // out takes I/Q
	retryAt time.Time
	failure atomic.Pointer[error]
	onWire  atomic.Bool // playing, with no PTT
}

func newRadio(p *Port, s *settings) (*radio, error) {
	r := &radio{port: p}
	if err := r.open(s); err != nil {
		if !p.awaits(audio.KindOf(s.Output)) {
			return nil, err
		}
		r.lost(err)
	}
	r.guard = ptt.Open(p.group, s.PTT, ptt.Options{
		Limit: s.Watchdog.Duration(), SoundCard: cmp.Or(p.snapshot().Output, s.Output),
		Notify: p.notify, Guardian: p.env.Guardian, Owner: p.env.PTT,
	})
	return r, nil
}

func (r *radio) open(s *settings) error {
	out, err := r.port.env.Hardware.OpenOutput(s.outputSpec())
	if err != nil {
		return err
	}
	r.out, r.pairs = out, s.tx.IQ
	r.port.update(func(st *state) { st.Output = out.Name() })
	return nil
}

func (r *radio) closeOutput() {
	if r.out != nil {
		r.out.Close()
		r.out = nil
	}
}

// lost reports the first of a run of failures, unless the input has: it is usually the same card.
// A station that is stopping closes the card itself, which is no news.
func (r *radio) lost(err error) {
	r.closeOutput()
	r.retryAt = time.Now().Add(reopenEvery)
	if r.failure.Swap(&err) == nil && r.port.snapshot().inputFault == nil && r.port.group.Context().Err() == nil {
		r.port.notify(air.Alarm, err.Error()+retryNote)
	}
}

func (r *radio) maintain(s *settings) {
	switch {
	case r.out != nil && r.out.Err() != nil:
		r.lost(r.out.Err())
	case r.out != nil && r.pairs != s.tx.IQ && audio.KindOf(s.Output) == audio.Card:
		r.closeOutput()
	}
	if r.out != nil || time.Now().Before(r.retryAt) {
		return
	}
	if err := r.open(s); err != nil {
		r.lost(err)
	} else if r.failure.Swap(nil) != nil {
		r.port.notify(air.Info, "the output is back.")
	}
}

func (r *radio) send(ctx context.Context, s *settings, batch []job) (result outcome) {
	defer func() { r.port.own.ended(time.Now()) }()
	wave, err := r.waveform(s, batch)
	switch {
	case err != nil:
		result.err = err
	case batch[0].wire:
		result.err = r.playOnWire(ctx, wave)
	default:
		result.keyed, result.err = true, r.playKeyed(ctx, wave, batch[0].signal)
	}
	if result.err == nil {
		result.sent = len(batch)
	} else if gap, ok := errors.AsType[*audio.Underrun](result.err); ok {
		result.sent = framesWithin(gap.Whole, s, batch)
	}
	return result
}

// framesWithin counts the frames of a transmission that end, with a tail, in its first so long.
func framesWithin(length time.Duration, s *settings, batch []job) (n int) {
	length -= batch[0].overhead(s)
	for ; n < len(batch) && batch[n].signal == nil; n++ {
		airtime, _ := batch[n].airtime(s) // it was packed, so it has one
		if length -= airtime; length < 0 {
			break
		}
	}
	return n
}

func (r *radio) waveform(s *settings, batch []job) (modem.Waveform, error) {
	if r.pairs != s.tx.IQ {
		return nil, errors.New("the output file holds audio or I/Q, not both: start again in the mode that you want")
	}
	if signal := batch[0].signal; signal != nil {
		wave, err := signal.Make(s.tx, r.out.Rate())
		return leveled{wave, r.port}, err
	}
	frames := make([][]byte, len(batch))
	for i, j := range batch {
		frames[i] = j.Raw
	}
	wave, err := s.tx.Modulate(s.burst(frames), r.out.Rate())
	if err != nil {
		return nil, err
	}
	for _, raw := range frames {
		r.port.own.expect(time.Now(), ownFrame{raw: raw})
	}
	return audio.Fragile{Waveform: leveled{wave, r.port}}, nil
}

// playKeyed is the only place where a port keys its radio. signal is nil for frames.
func (r *radio) playKeyed(ctx context.Context, wave modem.Waveform, signal *Signal) error {
	if signal != nil {
		r.port.update(func(st *state) { st.Sending = signal.Name })
		defer r.port.update(func(st *state) { st.Sending = "" })
	}
	keyed, err := r.guard.Key(ctx)
	if err != nil {
		return err
	}
	err = r.play(keyed, wave, r.guard.Unkey)
	if r.guard.Err() != nil && signal == nil && context.Cause(ctx) == nil {
		return errPTTLost // nobody knows when, so perhaps before the first frame
	}
	return err
}

func (r *radio) playOnWire(ctx context.Context, wave modem.Waveform) error {
	r.onWire.Store(true)
	return r.play(ctx, wave, func() { r.onWire.Store(false) })
}

// play calls release as soon as the audio stops: before a failed card is closed, which may hang.
func (r *radio) play(ctx context.Context, wave modem.Waveform, release func()) error {
	err := r.out.Play(ctx, wave)
	interruption := context.Cause(ctx) // release ends a keyed context too
	release()
	if _, gap := errors.AsType[*audio.Underrun](err); err != nil && !gap && interruption == nil {
		r.lost(err)
	}
	return cmp.Or(interruption, err)
}

func (r *radio) transmitting() bool { return r.guard.Keyed() || r.onWire.Load() }

func (r *radio) stuck() error {
	if err := r.guard.Err(); errors.Is(err, ptt.ErrStuck) {
		return err
	}
	return nil
}

func (r *radio) fault() error {
	if err := r.failure.Load(); err != nil {
		return *err
	}
	return r.guard.Err()
}

// close unkeys, also after a panic in mid-transmission.
func (r *radio) close() {
	r.guard.Close()
	r.closeOutput()
}

// leveled scales a waveform by the port's transmit level, which may change as it plays.
type leveled struct {
	modem.Waveform
	port *Port
}

func (l leveled) Read(out []float32) int {
	n := l.Waveform.Read(out)
	level := amplitude(l.port.settings.Load().TXLevelDB)
	for i := range out[:n] {
		out[i] *= level
	}
	return n
}
