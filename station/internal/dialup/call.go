package dialup

import (
	"bytes"
	"context"
	"math"
	"time"

	"markspace/modem"
	"markspace/station/internal/port"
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

// call is all that is being sent, from one hang-up to the next. The phone's lock guards it.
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
func (p *Phone) play(c *call, sound port.Signal, played func()) error {
	sound.Done = func(err error) {
		p.with(func(s *session) {
			switch {
			case s.call != c:
			case err != nil:
				p.obey(s.hayes.Drop())
			default:
				played()
			}
		})
	}
	return p.out.PlayCall(c.ctx, sound)
}

// textWave gives a TextWave the length that a Waveform has.
type textWave struct {
	*modem.TextWave
	samples int
}

func (w textWave) Len() int { return w.samples }

func textSound(name string, mode modem.Mode, text modem.Text, length time.Duration) port.Signal {
	return port.Signal{Name: name, Length: length, Make: func(_ modem.Mode, rate int) (modem.Waveform, error) {
		wave, err := mode.ModulateText(text, rate)
		return textWave{wave, int(min(length.Seconds()*float64(rate), math.MaxInt32))}, err
	}}
}

func (p *Phone) playBurst(c *call, name string, mode modem.Mode, data []byte, played func()) error {
	text := p.settings.Text(bytes.NewReader(data))
	c.bursts++
	return p.play(c, textSound(name, mode, text, mode.TextAirtime(text, data)), func() {
		c.bursts, c.lastBurst = c.bursts-1, time.Now()
		played()
	})
}

func (p *Phone) dial(c *call, keys []byte) error {
	dtmf, err := modem.Lookup(modem.DTMF)
	if err != nil {
		return err
	}
	return p.playBurst(c, "dialling", dtmf, keys, func() { p.obey(p.session.hayes.Dialled(time.Now())) })
}

// sendBurst sends what waits, when there is no carrier to take it.
func (p *Phone) sendBurst(c *call) {
	if c.carrier || c.loop != nil || c.bursts > 0 || !p.opt.Wire && time.Since(c.lastBurst) < burstRest {
		return
	}
	s := p.settings
	data := c.outbox.takeBurst(time.Now(), func(data []byte) bool {
		return p.opt.Wire || s.Transmit.TextAirtime(s.Text(nil), data) <= s.Longest
	})
	if len(data) == 0 {
		return
	}
	if err := p.playBurst(c, "text", s.Transmit, data, func() {}); err != nil {
		p.fail(err)
	}
}

// hearsItself reports whether what comes in now may be our own burst.
func (p *Phone) hearsItself(c *call) bool {
	sending := c.bursts > 0 && p.out.Transmitting() || time.Since(c.lastBurst) < echoTime
	return sending && !c.carrier && !p.settings.FullDuplex
}

func (p *Phone) answerTone(c *call) error {
	const hz, length = 2100, 3 * time.Second // V.25
	return p.play(c, port.Signal{Name: "answer tone", Length: length, Make: func(_ modem.Mode, rate int) (modem.Waveform, error) {
		return tones.Steady(hz, length, rate), nil
	}}, func() {})
}

// holdCarrier plays until the call ends. Its length is one that no watchdog would admit.
func (p *Phone) holdCarrier(c *call, mode modem.Mode) error {
	const endless = 1000 * time.Hour
	c.carrier = true
	text := modem.Text{Source: &c.outbox, Word: p.settings.Word, Lead: callLead}
	return p.play(c, textSound("carrier", mode, text, endless), func() {})
}
