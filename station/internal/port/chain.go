package port

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"markspace/modem"
	"markspace/station/internal/advice"
	"markspace/station/internal/air"
	"markspace/station/internal/audio"
	"markspace/station/internal/decoder"
	"markspace/station/internal/port/meter"
	"markspace/station/internal/port/rewind"
)

// maxGained bounds a sample after the gain. It is far above full scale, so gain never clips.
const maxGained = 32

// receiveChain is the way from a channel's samples to frames: rewind, gain, decoders, voice detector.
type receiveChain struct {
	ring  atomic.Pointer[rewind.Ring] // nil until there is input
	asked atomic.Pointer[modem.Mode]  // by a call, in place of the port's own character mode

	mu       sync.Mutex
	rate     int
	settings *settings
	decoders decoders // nil until there is input
	madeFor  decoding
	flushed  bool
	voice    *meter.AnySignal
	gained   []float32
}

// decoders are a port's receivers, of frames or of characters.
type decoders interface {
	// process takes the same samples before and after the port's gain.
	process(samples, gained []float32, s *settings) reception
	// flush returns what is still inside the receivers when the input ends.
	flush(*settings) reception
	trace() modem.Trace
}

// decoding is what decoders are made from. When it changes they are made anew.
type decoding struct {
	centre  modem.Centre
	modes   string
	repair  bool
	doppler bool
	word    modem.Word
	asked   *modem.Mode
}

// reception is what one piece of input brought.
type reception struct {
	frames     []air.Frame
	characters []modem.LineEvent
	status     modem.Status
	busy       bool
	lightened  bool
	length     time.Duration
}

// restart readies the chain for a new stream. The rewound audio stays if it can.
func (c *receiveChain) restart(cut decoder.Channel, channels int) {
	rate, span := cut.Rate, rewind.Span
	if cut.IsCut() {
		span = rewind.ChannelSpan
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.ring.Store(rewind.Continue(c.ring.Load(), rate, channels, span))
	c.rate, c.decoders, c.flushed, c.voice = rate, nil, false, meter.NewAnySignal(rate)
}

func (c *receiveChain) process(now time.Time, samples []float32, s *settings) (reception, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := c.follow(s); err != nil {
		return reception{}, err
	}
	c.ring.Load().Add(now, samples)
	gain := amplitude(s.GainDB)
	c.gained = c.gained[:0]
	for _, x := range samples {
		c.gained = append(c.gained, limited(x*gain))
	}
	r := c.decoders.process(samples, c.gained, s)
	r.length = time.Duration(len(samples)/s.rx.Channels()) * time.Second / time.Duration(c.rate)
	r.busy = r.status.Carrier
	if s.HoldForAnySignal && !s.rx.IQ {
		c.voice.Process(c.gained)
		r.busy = r.busy || c.voice.Present()
	}
	return r, nil
}

// limited keeps a wild sample from deafening the receiver.
func limited(x float32) float32 {
	switch {
	case x > maxGained:
		return maxGained
	case x >= -maxGained:
		return x
	case x < 0:
		return -maxGained
	}
	return 0 // NaN
}

// follow makes new decoders when the settings or a call ask for them.
func (c *receiveChain) follow(s *settings) (err error) {
	c.settings = s
	wanted := decoding{modes: s.modeList, centre: s.Centre, repair: s.Repair, doppler: s.Doppler}
	if s.rx.Character {
		wanted = decoding{modes: s.modeList, word: s.Line.Word, asked: c.asked.Load()}
	}
	if c.decoders != nil && wanted == c.madeFor {
		return nil
	}
	c.madeFor = wanted
	if s.rx.Character {
		c.decoders, err = newCharacterDecoder(s, wanted.asked, c.rate)
	} else {
		c.decoders, err = newPacketDecoders(s, c.rate, c.ring.Load())
	}
	if err != nil {
		c.decoders = nil
	}
	return err
}

// flush ends the stream. The decoders stay, for their advice and for a repeater that taps them.
func (c *receiveChain) flush() reception {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.decoders == nil || c.flushed {
		return reception{}
	}
	c.flushed = true
	return c.decoders.flush(c.settings)
}

// Trace returns the eye diagram or constellation of the mode that was last heard.
func (p *Port) Trace() modem.Trace {
	p.rx.mu.Lock()
	defer p.rx.mu.Unlock()
	if p.rx.decoders == nil {
		return modem.Trace{}
	}
	return p.rx.decoders.trace()
}

// Advice returns what is wrong with the port's recent audio, and the gain that would suit it.
func (p *Port) Advice() (findings []advice.Finding, gainDB float64, gainKnown bool) {
	s := p.settings.Load()
	findings, gainDB, gainKnown = p.rx.advice(s)
	if s.input == audio.Card && len(findings) > 0 {
		findings = cardNamed(p.Status().Input).Explain(findings, gainKnown)
	}
	findings, isBand := p.judgeBand(findings)
	return findings, gainDB, gainKnown && !isBand
}

func cardNamed(name string) advice.Card { return advice.Card{Name: name, System: runtime.GOOS} }

func (c *receiveChain) advice(s *settings) (findings []advice.Finding, gainDB float64, gainKnown bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	packets, ok := c.decoders.(*packetDecoders)
	if !ok {
		return nil, 0, false
	}
	listener := packets.listeners[packets.latest]
	gainDB, gainKnown = listener.SuggestedGain()
	return listener.Findings(s.GainDB), gainDB, gainKnown
}
