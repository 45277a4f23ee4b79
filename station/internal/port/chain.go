package port

import (
	"cmp"
	"sync"
	"sync/atomic"
	"time"

	"markspace/modem"
	"markspace/station/internal/advice"
	"markspace/station/internal/air"
	"markspace/station/internal/port/meter"
	"markspace/station/internal/port/rewind"
)

// maxGained bounds a sample after the gain. It is far above full scale, so gain never clips.
const maxGained = 32

// receiveChain is the way from samples to frames: rewind, gain, receiver, voice detector.
type receiveChain struct {
	ring atomic.Pointer[rewind.Ring] // nil until there is input

	mu         sync.Mutex
	rate       int
	settings   *settings
	receiver   *modem.Receiver // nil in a character mode
	characters characterChain
	started    int64 // the ring's position when the receiver was made
	listener   *advice.Listener
	voice      *meter.AnySignal
	gained     []float32
}

// reception is what one piece of input brought.
type reception struct {
	frames []air.Frame
	events []modem.LineEvent
	status modem.Status
	busy   bool
	length time.Duration
}

// restart readies the chain for a newly opened input. The rewound audio stays if it can.
func (c *receiveChain) restart(rate, channels int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.ring.Store(rewind.Continue(c.ring.Load(), rate, channels))
	c.rate, c.settings, c.receiver, c.voice = rate, nil, nil, meter.NewAnySignal(rate)
	c.characters = characterChain{}
}

// process takes input. In a character mode, a call may ask for another than the port's own.
func (c *receiveChain) process(now time.Time, samples []float32, s *settings, asked *modem.Mode) (reception, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := cmp.Or(c.follow(s), c.characters.follow(s, asked, c.rate)); err != nil {
		return reception{}, err
	}
	c.ring.Load().Add(now, samples)
	gain := amplitude(s.GainDB)
	c.gained = c.gained[:0]
	for _, x := range samples {
		c.gained = append(c.gained, limited(x*gain))
	}
	var r reception
	if s.rx.Character {
		r = c.characters.process(c.gained)
	} else {
		c.listener.Audio(samples)
		r = reception{frames: c.describe(now, c.receiver.Process(c.gained)), status: c.receiver.Status()}
		c.listener.Status(r.status)
	}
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

// follow makes a new receiver when the settings call for one.
func (c *receiveChain) follow(s *settings) error {
	if old := c.settings; s.rx.Character {
		c.receiver, c.listener = nil, nil
	} else if old == nil || old.rx.Name != s.rx.Name || old.Repair != s.Repair {
		receiver, err := s.rx.NewReceiver(c.rate, modem.Options{NoRepair: !s.Repair})
		if err != nil {
			return err
		}
		c.receiver, c.listener, c.started = receiver, advice.NewListener(s.rx, c.rate), c.ring.Load().Position()
	}
	c.settings = s
	return nil
}

// flush returns the frames that are still inside the receiver when the input ends.
func (c *receiveChain) flush(now time.Time) []air.Frame {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.receiver == nil {
		return nil
	}
	return c.describe(now, c.receiver.Flush())
}

func (c *receiveChain) describe(now time.Time, frames []modem.Frame) (out []air.Frame) {
	for _, f := range frames {
		if gain := c.settings.GainDB; gain != 0 { // the operator tunes the card, so undo the gain
			f.Signal.LevelDB -= gain
			f.Signal.Clipped = c.clippedInCard(f)
		}
		c.listener.Frame(f)
		heard := air.Decoded(f, c.settings.rx.Name, c.rate)
		heard.At = now
		out = append(out, heard)
	}
	return out
}

// clippedInCard returns the share of a frame's samples that were at full scale before the gain.
func (c *receiveChain) clippedInCard(f modem.Frame) float64 {
	clip := c.ring.Load().Clip(c.started+f.Start, c.started+f.End)
	clipped := 0
	clip.Floats(func(samples []float32) {
		for _, x := range samples {
			if meter.Clipped(x) {
				clipped++
			}
		}
	})
	return float64(clipped) / float64(max(1, len(clip.Samples)))
}

// Trace returns the receiver's eye diagram or constellation.
func (p *Port) Trace() modem.Trace {
	p.rx.mu.Lock()
	defer p.rx.mu.Unlock()
	if characters := p.rx.characters.receiver; characters != nil {
		return characters.Trace()
	}
	if p.rx.receiver == nil {
		return modem.Trace{}
	}
	return p.rx.receiver.Trace()
}

// Advice returns what is wrong with the port's recent audio, and the gain that would suit it.
func (p *Port) Advice() (findings []advice.Finding, gainDB float64, gainKnown bool) {
	p.rx.mu.Lock()
	defer p.rx.mu.Unlock()
	if p.rx.receiver == nil {
		return nil, 0, false
	}
	gainDB, gainKnown = p.rx.listener.SuggestedGain()
	return p.rx.listener.Findings(p.settings.Load().GainDB), gainDB, gainKnown
}
