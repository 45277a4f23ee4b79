// Package dialup is a port's character side. It runs the Hayes modem: it connects terminals to it,
// keeps its time, and turns its orders into sounds for the port to play. It cannot key a radio
// itself. It may import config and modem, and the station's air, hayes, port, serialport, task and tones.
package dialup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/hayes"
	"markspace/station/internal/port"
	"markspace/station/internal/task"
)

// tick is how often the modem's timers and the characters that wait are looked at.
const tick = 50 * time.Millisecond

// Port plays a Phone's sounds, and listens for it. No method blocks, or calls back into the Phone.
type Port interface {
	// CharacterRefusal says why no characters may be sent now, or nil.
	CharacterRefusal() error
	// PlayCall queues a sound, or says at once why not. The sound is cut off when call ends.
	PlayCall(call context.Context, sound port.Signal) error
	// Transmitting reports whether anything is going out now.
	Transmitting() bool
	// ListenFor asks for a fresh receiver of a mode, or with nil for the port's own.
	ListenFor(*modem.Mode)
}

// Options are what is fixed while a Phone runs.
type Options struct {
	Port   int  // its number, for messages
	Wire   bool // no radio is there, so a carrier may be held, and a burst be of any length
	Live   bool // the input is no recording
	Notify air.Notify
}

// Settings are what may change while a Phone runs.
type Settings struct {
	Receive, Transmit modem.Mode // with two packet modes the Phone is idle
	Word              modem.Word
	Lead, Tail        time.Duration // of a burst
	Longest           time.Duration // of a burst on a radio
	FullDuplex        bool          // the port listens during its own burst
}

// Text describes a burst of the source's characters.
func (s Settings) Text(source io.Reader) modem.Text {
	return modem.Text{Source: source, Word: s.Word, Lead: s.Lead, Tail: s.Tail}
}

// checkText says why text cannot be sent in this mode and word format, or nil.
func (s Settings) checkText(text []byte) error {
	if !s.Transmit.Character {
		return nil // the port refuses, and says more
	}
	for _, b := range text {
		if err := s.Transmit.CheckCharacter(b, s.Word); err != nil {
			return err
		}
	}
	return nil
}

// Phone is a port's Hayes modem, its call, and what its terminals read. It is safe for concurrent use.
type Phone struct {
	group *task.Group
	out   Port
	opt   Options
	hosts *tape // for the pseudo-terminal and the serial line

	mu       sync.Mutex // held in every method that takes a session or a call, and in obey and fail
	settings Settings
	session  *session // nil in a packet mode
}

// session lasts for as long as the port stays in character modes.
type session struct {
	hayes      *hayes.Modem
	transcript *modem.Transcript
	console    *tape
	call       *call
	over       chan struct{}
}

// New returns a phone on hook, which runs until the group ends.
func New(g *task.Group, out Port, s Settings, opt Options) *Phone {
	p := &Phone{group: g, out: out, opt: opt, hosts: newTape()}
	p.Follow(s)
	return p
}

// Follow takes new settings. Another mode or word format ends the call.
func (p *Phone) Follow(s Settings) {
	p.mu.Lock()
	defer p.mu.Unlock()
	was := p.settings
	if p.settings = s; p.session != nil {
		if was.Receive.Name == s.Receive.Name && was.Transmit.Name == s.Transmit.Name && was.Word == s.Word {
			return
		}
		p.obey(p.session.hayes.Drop())
	}
	if !s.Receive.Character && !s.Transmit.Character {
		p.endSession()
		return
	}
	if p.session == nil {
		over := make(chan struct{})
		p.session = &session{console: newTape(), call: newCall(p.group.Context()), over: over}
		p.group.Go(func() { p.keepTime(over) })
	}
	p.session.hayes, p.session.transcript = hayes.New(s.Transmit, p.opt.Wire && p.opt.Live), s.Receive.NewTranscript()
}

func (p *Phone) endSession() {
	if s := p.session; s != nil {
		close(s.over)
		s.call.cancel()
		s.console.close()
		p.session = nil
	}
}

func (p *Phone) keepTime(over <-chan struct{}) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			p.with(func(s *session) {
				p.obey(s.hayes.Tick(time.Now()))
				p.runLoop(s.call)
				p.sendBurst(s.call)
			})
		case <-over:
			return
		case <-p.group.Context().Done():
			p.with(func(s *session) { s.console.close() })
			return
		}
	}
}

// with runs f under the lock, if the port is in a character mode.
func (p *Phone) with(f func(*session)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.session != nil {
		f(p.session)
	}
}

// HangUp ends the call, and discards what waits to be sent.
func (p *Phone) HangUp() { p.with(func(s *session) { p.obey(s.hayes.Drop()) }) }

// Hear takes what the port's receiver heard.
func (p *Phone) Hear(events []modem.LineEvent) {
	if len(events) == 0 {
		return
	}
	p.with(func(s *session) {
		for _, e := range events {
			isText := e.Kind == modem.LineCharacter || e.Kind == modem.LineDigit
			if s.call.loop != nil || isText && p.hearsItself(s.call) {
				continue
			}
			// In a call the modem passes the data on, and the transcript has only the tones.
			if s.hayes.OnHook() || !isText && s.hayes.Monitoring() {
				s.console.write(s.transcript.Append(nil, e))
			}
			p.obey(s.hayes.Hear(time.Now(), e))
		}
	})
}

// obey carries out what the modem wants.
func (p *Phone) obey(out hayes.Output) {
	s := p.session
	s.console.write(out.Reply)
	p.hosts.write(out.Reply)
	for _, o := range out.Orders {
		if err := p.carryOut(s, o); err != nil {
			p.fail(err)
			return
		}
	}
}

func (p *Phone) carryOut(s *session, o hayes.Order) error {
	switch o.Action {
	case hayes.Listen:
		p.out.ListenFor(&o.Mode)
	case hayes.Dial:
		return p.dial(s.call, o.Data)
	case hayes.AnswerTone:
		return p.answerTone(s.call)
	case hayes.Carrier:
		return p.holdCarrier(s.call, o.Mode)
	case hayes.Loop:
		return s.call.startLoop(o.Mode, p.settings.Word)
	case hayes.Send:
		if s.call.loop == nil {
			if err := p.out.CharacterRefusal(); err != nil {
				return err
			}
		}
		s.call.outbox.add(time.Now(), o.Data)
	case hayes.HangUp:
		s.call.cancel()
		s.call = newCall(p.group.Context())
		p.out.ListenFor(nil)
	}
	return nil
}

// fail ends the call, and says why.
func (p *Phone) fail(err error) {
	p.opt.Notify(air.Warning, fmt.Sprintf("characters were not sent: %v.", err))
	p.obey(p.session.hayes.Drop())
}

// typeIn runs give, which passes the modem bytes from a terminal, once the call has room for more.
func (p *Phone) typeIn(ctx context.Context, give func(*session) error) error {
	var awaited *call // whose backlog is in the way
	try := func() (full bool, err error) {
		p.mu.Lock()
		defer p.mu.Unlock()
		switch s := p.session; {
		case s == nil:
			return false, p.errPacketMode()
		case awaited != nil && awaited != s.call:
			return false, errors.New("the call ended before all was sent")
		case s.call.outbox.len() >= maxBacklog:
			awaited = s.call
			return true, nil
		default:
			return false, give(s)
		}
	}
	for ctx.Err() == nil {
		if full, err := try(); !full {
			return err
		}
		_ = task.Sleep(ctx, tick) // the loop looks at ctx
	}
	return context.Cause(ctx)
}

// errPacketMode needs the lock.
func (p *Phone) errPacketMode() error {
	return fmt.Errorf("port %d is in %s, which carries frames: choose a character mode, such as bell103-originate", p.opt.Port, p.settings.Receive.Name)
}
