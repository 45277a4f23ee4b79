package dialup

import (
	"bytes"
	"context"
	"math"
	"time"

	"markspace/modem"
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
)

// call is all that is being sent, from one hang-up to the next. The line's lock guards it.
type call struct {
	ctx    context.Context
	cancel context.CancelFunc
	outbox outbox

	carrier   bool      // is held, and takes from the outbox by itself
	bursts    int       // queued or playing
	lastBurst time.Time // when it ended
	loop      *loop     // nil except in the loopback test
}

func newCall(parent context.Context) *call {
	c := &call{}
	c.ctx, c.cancel = context.WithCancel(parent)
	return c
}

// play queues a sound of a call. If the call is still up when that ends, played runs under the
// lock, or a failure drops the call.
func (l *Line) play(c *call, sound Sound, played func()) error {
	sound.Done = func(err error) {
		l.with(func(s *session) {
			switch {
			case s.call != c:
			case err != nil:
				l.obey(s.hayes.Drop())
			default:
				played()
			}
		})
	}
	return l.out.Play(c.ctx, sound)
}

// textWave gives a TextWave the length that a Waveform has.
type textWave struct {
	*modem.TextWave
	samples int
}

func (w textWave) Len() int { return w.samples }

func textSound(name string, mode modem.Mode, text modem.Text, length time.Duration) Sound {
	return Sound{Name: name, Length: length, Make: func(rate int) (modem.Waveform, error) {
		wave, err := mode.ModulateText(text, rate)
		return textWave{wave, int(min(length.Seconds()*float64(rate), math.MaxInt32))}, err
	}}
}

func (l *Line) playBurst(c *call, name string, mode modem.Mode, data []byte, played func()) error {
	text := l.settings.Text(bytes.NewReader(data))
	c.bursts++
	return l.play(c, textSound(name, mode, text, mode.TextAirtime(text, data)), func() {
		c.bursts, c.lastBurst = c.bursts-1, time.Now()
		played()
	})
}

func (l *Line) dial(c *call, keys []byte) error {
	dtmf, err := modem.Lookup(modem.DTMF)
	if err != nil {
		return err
	}
	return l.playBurst(c, "dialling", dtmf, keys, func() { l.obey(l.session.hayes.Dialled(time.Now())) })
}

// sendBurst sends what waits, when there is no carrier to take it.
func (l *Line) sendBurst(c *call) {
	if c.carrier || c.loop != nil || c.bursts > 0 || !l.opt.Wire && time.Since(c.lastBurst) < burstRest {
		return
	}
	s := l.settings
	data := c.outbox.takeBurst(time.Now(), func(data []byte) bool {
		return l.opt.Wire || s.Transmit.TextAirtime(s.Text(nil), data) <= s.Longest
	})
	if len(data) == 0 {
		return
	}
	if err := l.playBurst(c, "text", s.Transmit, data, func() {}); err != nil {
		l.fail(err)
	}
}

// hearsItself reports whether what comes in now may be our own burst.
func (l *Line) hearsItself(c *call) bool {
	sending := c.bursts > 0 && l.out.Playing() || time.Since(c.lastBurst) < echoTime
	return sending && !c.carrier && !l.settings.FullDuplex
}

func (l *Line) answerTone(c *call) error {
	const hz, length = 2100, 3 * time.Second // V.25
	return l.play(c, Sound{Name: "answer tone", Length: length, Make: func(rate int) (modem.Waveform, error) {
		return tones.Steady(hz, length, rate), nil
	}}, func() {})
}

// holdCarrier plays until the call ends. Its length is one that no watchdog would admit.
func (l *Line) holdCarrier(c *call, mode modem.Mode) error {
	const endless = 1000 * time.Hour
	c.carrier = true
	text := modem.Text{Source: &c.outbox, Word: l.settings.Word, Lead: callLead}
	return l.play(c, textSound("carrier", mode, text, endless), func() {})
}
