package port

import (
	"cmp"
	"context"
	"errors"
	"sync/atomic"
	"time"

	"markspace/config"
	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/audio"
	"markspace/station/internal/ptt"
)

// radio transmits through a sound card, under the PTT guard.
type radio struct {
	*Port
	guard   *ptt.Guard
	out     audio.Output // nil while the card is missing
	spec    audio.Spec
	retryAt time.Time
	failure atomic.Pointer[error]
}

func (p *Port) newRadio(s *settings) (*radio, error) {
	r := &radio{Port: p}
	if err := r.open(s); err != nil {
		if p.env.Strict || audio.OutputKind(s.Output) != audio.Card {
			return nil, err
		}
		r.lost(err)
	}
	r.guard = ptt.Open(p.group, s.PTT, ptt.Options{
		Limit: s.Watchdog.Duration(), SoundCard: cmp.Or(p.Status().Output, s.Output),
		Notify: p.notify, Guardian: p.env.Guardian,
	})
	return r, nil
}

func (r *radio) open(s *settings) error {
	r.spec = s.spec(s.Output, s.tx)
	r.spec.IQ = "" // the raw format is the input's
	if s.Input != "" && audio.InputKind(s.Input) != audio.Card && audio.OutputKind(s.Output) == audio.Card && !s.tx.IQ {
		r.spec.Rate = 0 // and so is the rate of a pipe
	}
	out, err := r.env.Hardware.OpenOutput(r.spec)
	if err != nil {
		return err
	}
	r.out = out
	r.update(func(st *Status) { st.Output = out.Name() })
	return nil
}

func (r *radio) closeOutput() {
	if r.out != nil {
		r.out.Close()
		r.out = nil
	}
}

func (r *radio) lost(err error) {
	r.closeOutput()
	r.retryAt = time.Now().Add(reopenEvery)
	if r.failure.Swap(&err) == nil && r.Status().inputFault == nil {
		r.notify(air.Alarm, err.Error()+retryNote)
	}
}

func (r *radio) maintain(s *settings) {
	switch {
	case r.out != nil && r.out.Err() != nil:
		r.lost(r.out.Err())
	case r.out != nil && r.spec.Pairs != s.tx.IQ && audio.OutputKind(s.Output) == audio.Card:
		r.closeOutput()
	}
	if r.out != nil || time.Now().Before(r.retryAt) {
		return
	}
	if err := r.open(s); err != nil {
		r.lost(err)
	} else if r.failure.Swap(nil) != nil {
		r.notify(air.Info, "the output is back.")
	}
}

func (r *radio) send(ctx context.Context, s *settings, batch []job) error {
	if r.spec.Pairs != s.tx.IQ {
		return errors.New("the output file holds audio or I/Q, not both: start again in the mode that you want")
	}
	wave, err := r.waveform(s, batch)
	if err != nil {
		return err
	}
	defer func() {
		r.own.ended(time.Now())
		r.update(func(st *Status) { st.Sending = "" })
	}()
	if signal := batch[0].signal; signal != nil {
		r.update(func(st *Status) { st.Sending = signal.Name })
	}
	keyed, err := r.guard.Key(ctx)
	if err != nil {
		return err
	}
	err = r.play(keyed, wave)
	if errors.As(err, &outputError{}) {
		r.lost(err)
	}
	return err
}

// outputError is a failure of the card, rather than an interruption.
type outputError struct{ error }

func (r *radio) play(keyed context.Context, wave modem.Waveform) error {
	defer r.guard.Unkey()
	err := r.out.Play(keyed, leveled{wave, r.Port})
	switch {
	case err == nil:
		return nil
	case keyed.Err() != nil:
		return context.Cause(keyed)
	}
	return outputError{err}
}

func (r *radio) waveform(s *settings, batch []job) (modem.Waveform, error) {
	if signal := batch[0].signal; signal != nil {
		return signal.Make(s.tx, r.out.Rate())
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
		r.own.expect(time.Now(), ownFrame{raw: raw})
	}
	return wave, nil
}

func (r *radio) keyed() bool { return r.guard.Keyed() }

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

var errRetuned = errors.New("the radio changed frequency")

// SetFrequency tunes the radio, which takes rigctld. What waits to be sent is dropped first.
func (p *Port) SetFrequency(ctx context.Context, hz float64) error {
	r, ok := p.sender.(*radio)
	if !ok || p.settings.Load().PTT.Method != config.Rigctld {
		return errors.New("setting the frequency needs an output and ptt = \"rigctld:HOST:PORT\"")
	}
	p.retuning.Add(1)
	defer p.retuning.Add(-1)
	p.drop(p.queue.clear(errRetuned, false), errRetuned)
	return r.guard.SetFrequency(ctx, hz)
}
