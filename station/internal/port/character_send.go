package port

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/tones"
)

const (
	// maxBacklog bytes may wait to be sent. Past it, terminals wait.
	maxBacklog = 4096
	// typingPause ends a burst that has no line end. burstRest lets others in between two.
	typingPause, burstRest = time.Second, time.Second
	// echoTime is how long after a burst its audio may still come back through the input.
	echoTime = 300 * time.Millisecond
	// callLead is the mark that starts a call's carrier, for the far end to connect on.
	callLead = time.Second
	loopRate = 8000 // Hz
)

// call is all that is being sent, from one hang-up to the next. The line's lock guards it.
type call struct {
	ctx    context.Context
	cancel context.CancelFunc
	outbox outbox

	carrier   bool
	bursts    int // queued or playing
	lastBurst time.Time
	loop      *loop
}

func newCall(parent context.Context) *call {
	c := &call{}
	c.ctx, c.cancel = context.WithCancel(parent)
	return c
}

// characterRefusal says why no characters may be sent now, or nil.
func (l *phoneLine) characterRefusal() error {
	switch s := l.settings.Load(); {
	case s.TNC != "":
		return fmt.Errorf("port %d is a hardware TNC, which sends only frames: use a sound card", l.number)
	case !s.tx.Character:
		return fmt.Errorf("port %d transmits in %s, which carries frames: remove tx_mode", l.number, s.tx.Name)
	case l.wire && l.sender == nil:
		return fmt.Errorf("port %d only listens: give it an output, with --output or in the configuration", l.number)
	}
	if err := l.refusal(); !l.wire || !errors.Is(err, air.ErrNoCall) {
		return err
	}
	return nil
}

// play queues a signal of a call. On a radio it is a transmission like any other. played runs
// under the lock, if the call is still up.
func (l *phoneLine) play(c *call, signal Signal, played func()) error {
	if err := l.characterRefusal(); err != nil {
		return err
	}
	j := job{signal: &signal, queued: time.Now(), Outgoing: air.Outgoing{Withdrawn: c.ctx.Done(), Done: func(err error) {
		l.with(func(s *session) {
			switch {
			case s.call != c:
			case err != nil:
				l.obey(s.hayes.Drop())
			default:
				played()
			}
		})
	}}}
	var err error
	if l.wire {
		j.wire = c.ctx
		_, err = l.queue.add(j, maxQueued)
	} else {
		_, err = l.offer(j, maxQueued)
	}
	return err
}

// textWave gives a TextWave the length that a Waveform has.
type textWave struct {
	*modem.TextWave
	samples int
}

func (w textWave) Len() int { return w.samples }

func textSignal(name string, mode modem.Mode, text modem.Text, length time.Duration) Signal {
	return Signal{Name: name, Length: length, Make: func(_ modem.Mode, rate int) (modem.Waveform, error) {
		wave, err := mode.ModulateText(text, rate)
		return textWave{wave, int(min(length.Seconds()*float64(rate), math.MaxInt32))}, err
	}}
}

func (s *settings) text(source io.Reader) modem.Text {
	return modem.Text{Source: source, Word: s.Line.Word, Lead: s.preamble(), Tail: s.TXTail.Duration()}
}

func (l *phoneLine) playBurst(c *call, name string, mode modem.Mode, data []byte, played func()) error {
	text := l.settings.Load().text(bytes.NewReader(data))
	c.bursts++
	return l.play(c, textSignal(name, mode, text, mode.TextAirtime(text, data)), func() {
		c.bursts, c.lastBurst = c.bursts-1, time.Now()
		played()
	})
}

func (l *phoneLine) dial(c *call, keys []byte) error {
	dtmf, err := modem.Lookup(modem.DTMF)
	if err != nil {
		return err
	}
	return l.playBurst(c, "dialling", dtmf, keys, func() { l.obey(l.session.hayes.Dialled(time.Now())) })
}

// sendBurst sends what waits, when there is no carrier to take it.
func (l *phoneLine) sendBurst(c *call) {
	if c.carrier || c.loop != nil || c.bursts > 0 || !l.wire && time.Since(c.lastBurst) < burstRest {
		return
	}
	s := l.settings.Load()
	data := c.outbox.takeBurst(time.Now(), func(data []byte) bool { return l.wire || s.tx.TextAirtime(s.text(nil), data) <= s.longest() })
	if len(data) == 0 {
		return
	}
	if err := l.playBurst(c, "text", s.tx, data, func() {}); err != nil {
		l.fail(err)
	}
}

// hearsItself reports whether what comes in now may be our own burst.
func (l *phoneLine) hearsItself(c *call) bool {
	sending := c.bursts > 0 && (l.playing.Load() || l.sender.keyed()) || time.Since(c.lastBurst) < echoTime
	return sending && !c.carrier && !l.settings.Load().FullDuplex
}

func (l *phoneLine) answerTone(c *call) error {
	const hz, length = 2100, 3 * time.Second // V.25
	return l.play(c, Signal{Name: "answer tone", Length: length, Make: func(_ modem.Mode, rate int) (modem.Waveform, error) {
		return tones.Steady(hz, length, rate), nil
	}}, func() {})
}

// holdCarrier plays until the call ends. Its length is one that no watchdog would admit.
func (l *phoneLine) holdCarrier(c *call, mode modem.Mode) error {
	const endless = 1000 * time.Hour
	c.carrier = true
	text := modem.Text{Source: &c.outbox, Word: l.settings.Load().Line.Word, Lead: callLead}
	return l.play(c, textSignal("carrier", mode, text, endless), func() {})
}
