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

// soundOutput is the sender that transmits through a sound card, under the PTT guard.
type soundOutput struct {
	port    *Port
	guard   *ptt.Guard
	out     audio.Output // nil while the card is missing, and then failure is set
	pairs   bool         // out takes I/Q
	retryAt time.Time
	failure atomic.Pointer[error]
	onWire  atomic.Bool // playing, with no PTT
}

func newSoundOutput(p *Port, s *settings) (*soundOutput, error) {
	o := &soundOutput{port: p}
	if err := o.open(s); err != nil {
		if !p.awaits(s.output) {
			return nil, err
		}
		o.lost(err)
	}
	o.guard = ptt.Open(p.group, s.PTT, ptt.Options{
		Limit: s.Watchdog.Duration(), SoundCard: cmp.Or(p.snapshot().Output, s.Output),
		Notify: p.Notify, Guardian: p.env.Guardian, Owner: p.env.PTT,
	})
	return o, nil
}

func (o *soundOutput) open(s *settings) error {
	out, err := o.port.env.Hardware.OpenOutput(s.outputSpec())
	if err != nil {
		return err
	}
	o.out, o.pairs = out, s.tx.IQ
	o.port.update(func(st *state) { st.Output = out.Name() })
	return nil
}

func (o *soundOutput) closeOutput() {
	if o.out != nil {
		o.out.Close()
		o.out = nil
	}
}

// lost reports the first of a run of failures, unless the input has: it is usually the same card.
// A station that is stopping closes the card itself, which is no news.
func (o *soundOutput) lost(err error) {
	o.closeOutput()
	o.retryAt = time.Now().Add(reopenEvery)
	if o.failure.Swap(&err) == nil && o.port.snapshot().inputFault == nil && o.port.group.Context().Err() == nil {
		o.port.Notify(air.Alarm, err.Error()+retryNote)
	}
}

func (o *soundOutput) maintain(s *settings) {
	switch {
	case o.out != nil && o.out.Err() != nil:
		o.lost(o.out.Err())
	case o.out != nil && o.pairs != s.tx.IQ && s.output == audio.Card:
		o.closeOutput()
	}
	if o.out != nil || time.Now().Before(o.retryAt) {
		return
	}
	if err := o.open(s); err != nil {
		o.lost(err)
	} else if o.failure.Swap(nil) != nil {
		o.port.Notify(air.Info, "the output is back.")
	}
}

func (o *soundOutput) send(ctx context.Context, s *settings, batch []job) (result outcome) {
	defer func() { o.port.own.ended(time.Now()) }()
	wave, err := o.waveform(s, batch)
	switch {
	case err != nil:
		result.err = err
	case batch[0].wire:
		result.err = o.playOnWire(ctx, wave)
	default:
		result.keyed, result.err = true, o.playKeyed(ctx, wave, batch[0].signal)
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

func (o *soundOutput) waveform(s *settings, batch []job) (modem.Waveform, error) {
	if o.pairs != s.tx.IQ {
		return nil, errors.New("the output file holds audio or I/Q, not both: start again in the mode that you want")
	}
	if signal := batch[0].signal; signal != nil {
		wave, err := signal.Make(s.tx, o.out.Rate())
		return leveled{wave, o.port}, err
	}
	frames := make([][]byte, len(batch))
	for i, j := range batch {
		frames[i] = j.Raw
	}
	mode := batch[0].txMode(s)
	wave, err := mode.Modulate(s.burst(mode, frames), o.out.Rate())
	if err != nil {
		return nil, err
	}
	for _, raw := range frames {
		o.port.own.expect(time.Now(), ownFrame{raw: raw})
	}
	return audio.Fragile{Waveform: leveled{wave, o.port}}, nil
}

// playKeyed is the only place where a port keys its radio. signal is nil for frames.
func (o *soundOutput) playKeyed(ctx context.Context, wave modem.Waveform, signal *Signal) error {
	if signal != nil {
		o.port.update(func(st *state) { st.Sending = signal.Name })
		defer o.port.update(func(st *state) { st.Sending = "" })
	}
	keyed, err := o.guard.Key(ctx)
	if err != nil {
		return err
	}
	err = o.play(keyed, wave, o.guard.Unkey)
	if o.guard.Err() != nil && signal == nil && context.Cause(ctx) == nil {
		return errPTTLost // nobody knows when, so perhaps before the first frame
	}
	return err
}

func (o *soundOutput) playOnWire(ctx context.Context, wave modem.Waveform) error {
	o.onWire.Store(true)
	return o.play(ctx, wave, func() { o.onWire.Store(false) })
}

// play calls release as soon as the audio stops: before a failed card is closed, which may hang.
func (o *soundOutput) play(ctx context.Context, wave modem.Waveform, release func()) error {
	err := o.out.Play(ctx, wave)
	interruption := context.Cause(ctx) // release ends a keyed context too
	release()
	if _, gap := errors.AsType[*audio.Underrun](err); err != nil && !gap && interruption == nil {
		o.lost(err)
	}
	return cmp.Or(interruption, err)
}

func (o *soundOutput) transmitting() bool { return o.guard.Keyed() || o.onWire.Load() }

func (o *soundOutput) stuck() error {
	if err := o.guard.Err(); errors.Is(err, ptt.ErrStuck) {
		return err
	}
	return nil
}

func (o *soundOutput) fault() error {
	if err := o.failure.Load(); err != nil {
		return *err
	}
	return o.guard.Err()
}

// close unkeys, also after a panic in mid-transmission.
func (o *soundOutput) close() {
	o.guard.Close()
	o.closeOutput()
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
