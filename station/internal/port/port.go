// Package port runs one radio port: its receive chain, transmit queue and channel access.
// It may import the station's audio, ptt, tnc, advice, line, repeater, serialport and tones
// packages, but never the station itself.
package port

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"markspace/config"
	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/audio"
	"markspace/station/internal/task"
)

const (
	// reopenEvery is how often a lost device is looked for.
	reopenEvery = time.Second
	// inputPause without samples is a quiet channel: rtl_fm writes none while its squelch is closed.
	inputPause = time.Second
)

// Hardware opens sound devices: the real ones, or the demo's.
type Hardware interface {
	OpenInput(audio.Spec) (audio.Input, error)
	OpenOutput(audio.Spec) (audio.Output, error)
}

// Env is what a port needs from its station. None of the functions may block.
type Env struct {
	Hardware Hardware
	// Strict makes a missing sound card an error at the start. Otherwise the port waits for it.
	Strict bool
	// Guardian asks for a second process that unkeys if this one is killed.
	Guardian bool
	// Permit says why the station may not transmit now, or nil.
	Permit      func() error
	Hear        func(air.Frame)
	Transmitted func(port int) // after any transmission, of frames or of tones
	Notify      air.Notify
}

// settings is the configuration with its modes looked up.
type settings struct {
	config.Port
	rx, tx modem.Mode
	vox    bool // a radio keys itself on our audio
}

func resolve(cfg config.Port) (*settings, error) {
	rx, err := modem.Lookup(cfg.Mode)
	if err != nil {
		return nil, err
	}
	tx, err := modem.Lookup(cmp.Or(cfg.TXMode, cfg.Mode))
	vox := cfg.PTT.Method == config.VOX && cfg.Output != "" && audio.OutputKind(cfg.Output) == audio.Card
	return &settings{cfg, rx, tx, vox}, err
}

// spec names a device as the mode needs it.
func (s *settings) spec(name string, mode modem.Mode) audio.Spec {
	const usualRate = 48000
	spec := audio.Spec{Name: name, Channel: s.Channel, Rate: s.Rate, IQ: s.IQ, Pairs: mode.IQ}
	if spec.Rate == 0 && mode.MinRate > usualRate {
		spec.Rate = mode.MinRate
	}
	return spec
}

// Port is one running radio port. It is safe for concurrent use.
type Port struct {
	number   int
	env      Env
	group    *task.Group
	settings atomic.Pointer[settings]
	queue    *queue
	own      ownFrames
	retuning atomic.Int32
	rx       receiveChain
	ended    chan struct{}
	sender   sender // nil on a port that only listens
	line     *phoneLine
	bits     *bitServices
	recorder struct {
		sync.Mutex
		stop chan struct{}
	}

	mu    sync.Mutex
	gauge gauge
	state Status
}

// Status is a port's gauges and lights.
type Status struct {
	air.PortInfo
	Input, Output string // the devices' full names
	Rate          int    // Hz; 0 without audio input
	GainDB        float64
	LevelDB       float64 // dBFS, after the gain
	PeakDB        float64 // held for two seconds, after the gain
	Clipping      bool    // in the card, before the gain
	Occupancy     float64 // share of the last minute that the channel was in use, 0 to 1
	OffsetHz      float64 // of the carrier, where the mode tracks it
	Sending       string  // the test signal on the air, if any
	Recording     string  // the file being recorded, if any
	Wire          bool    // in a character mode with no radio, so with no callsign, PTT or watchdog
	Ended         bool    // the file or pipe has run out
	Fault         string  // why the port is down, or empty
	Stuck         bool    // unkeying has failed, so the transmitter may be keyed; Fault says why

	Heard, Sent    int // frames
	Missed         int // bursts that looked like packets and did not decode
	DroppedFrames  int // accepted for sending, and then not sent
	DroppedSamples int // lost because the receiver fell behind

	inputFault error
	inputAt    time.Time // of the latest samples
}

// Start opens the port's devices and runs it until the group ends.
func Start(g *task.Group, number int, cfg config.Port, env Env) (*Port, error) {
	s, err := resolve(cfg)
	if err != nil {
		return nil, err
	}
	p := &Port{number: number, env: env, group: g, queue: newQueue(), ended: make(chan struct{})}
	p.settings.Store(s)
	p.line, p.bits = newPhoneLine(p, s), newBitServices(p, s)
	if cfg.TNC != "" {
		err = p.startTNC(s)
	} else {
		err = p.startAudio(s)
	}
	if err != nil {
		return nil, fmt.Errorf("port %d: %w", number, err)
	}
	if (cfg.Repeater.Enabled || cfg.Repeater.RemoteCode != 0) && !s.rx.IQ {
		p.notify(air.Warning, "the repeater and remote control work only in msk56k, so they are idle.")
	}
	if p.sender != nil {
		g.Go(p.transmitLoop)
	}
	if err := p.line.startHosts(cfg.Line); err != nil {
		return nil, fmt.Errorf("port %d: %w", number, err)
	}
	return p, nil
}

// startAudio opens the input first, so that an output file can never replace it, and starts to
// receive last, when the port is whole.
func (p *Port) startAudio(s *settings) error {
	var in audio.Input
	var absent error
	if s.Input != "" {
		if in, absent = p.openInput(s); absent != nil && (p.env.Strict || audio.InputKind(s.Input) != audio.Card) {
			return absent
		}
	}
	if s.Output != "" {
		radio, err := p.newRadio(s)
		if err != nil {
			if in != nil {
				in.Close()
			}
			return err
		}
		p.sender = radio
	}
	if s.Input != "" {
		p.group.Go(func() { p.receiveLoop(in, s, absent) })
	}
	return nil
}

// Check says why the running port cannot take these settings, or nil.
func (p *Port) Check(cfg config.Port) error {
	next, err := resolve(cfg)
	if err != nil {
		return err
	}
	now := p.settings.Load()
	if wiringOf(next.Port) != wiringOf(now.Port) {
		return errors.New("devices, PTT and the watchdog change only at a restart: edit the configuration file")
	}
	rate := p.Status().Rate
	if rate == 0 || audio.InputKind(now.Input) == audio.Card {
		return nil // a card is opened again as the mode needs it
	}
	if next.rx.IQ != now.rx.IQ {
		return fmt.Errorf("%s and %s need different input, audio for one and I/Q for the other: start again with --mode %s", now.rx.Name, next.rx.Name, next.rx.Name)
	}
	return next.rx.CheckRate(rate)
}

// wiring is the settings that are fixed while a port runs.
type wiring struct {
	input, output, iq, tnc string
	channel, rate          int
	ptt                    config.PTT
	watchdog               config.Seconds
	line                   config.Line
	remoteLine             string
}

func wiringOf(c config.Port) wiring {
	c.Line.Word = modem.Word{} // which may change
	return wiring{c.Input, c.Output, c.IQ, c.TNC, c.Channel, c.Rate, c.PTT, c.Watchdog, c.Line, c.Repeater.RemoteLine}
}

// Apply changes the port's settings at once. They must have passed Check.
func (p *Port) Apply(cfg config.Port) {
	if s, err := resolve(cfg); err == nil {
		p.settings.Store(s)
		p.line.follow(s)
		p.queue.poke()
	}
}

// Mode returns the mode that the port receives.
func (p *Port) Mode() modem.Mode { return p.settings.Load().rx }

// InputErr returns why the port's file or pipe could not be read to its end, or nil.
func (p *Port) InputErr() error {
	if st := p.Status(); st.Ended {
		return st.inputFault
	}
	return nil
}

// Ended is closed when the port's file or pipe has run out.
func (p *Port) Ended() <-chan struct{} { return p.ended }

// Status returns the gauges and lights as they are now.
func (p *Port) Status() Status {
	s := p.settings.Load()
	p.mu.Lock()
	if time.Since(p.state.inputAt) > inputPause {
		p.state.Busy = false
		p.gauge.silence()
	}
	st := p.state
	level, peak := p.gauge.levels()
	st.Clipping, st.Occupancy = p.gauge.clipping(), p.gauge.occupancy()
	p.mu.Unlock()

	st.GainDB, st.LevelDB, st.PeakDB = s.GainDB, level+s.GainDB, peak+s.GainDB
	st.PortInfo = air.PortInfo{
		Number: p.number, Name: s.Name, Mode: s.rx.Name, BitRate: s.tx.BitRate, HF: s.tx.HF,
		TXDelay: s.preamble(), TXTail: s.TXTail.Duration(), SlotTime: s.SlotTime.Duration(),
		Persistence: s.Persistence, FullDuplex: s.FullDuplex,
		CanTransmit: p.refusal() == nil && !s.tx.Character, Busy: st.Busy, Queued: p.queue.len(),
	}
	st.Wire = p.line.wire && s.character()
	fault := st.inputFault
	if p.sender != nil {
		st.Transmitting = p.sender.keyed() || p.line.playing.Load()
		stuck := p.sender.stuck()
		st.Stuck, fault = stuck != nil, cmp.Or(stuck, fault, p.sender.fault())
	}
	if fault != nil {
		st.Fault = fault.Error()
	}
	return st
}

func (p *Port) update(change func(*Status)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	change(&p.state)
}

func (p *Port) notify(severity air.Severity, text string) {
	p.env.Notify(severity, fmt.Sprintf("Port %d: %s", p.number, text))
}

// pause waits, and reports whether the port is still running.
func (p *Port) pause(d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-p.group.Context().Done():
		return false
	}
}

func amplitude(dB float64) float32 { return float32(math.Pow(10, dB/20)) }
