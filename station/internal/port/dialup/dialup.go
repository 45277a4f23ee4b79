// Package dialup is a port's character side. It runs the Hayes modem of package line: it connects
// terminals to it, keeps its time, and turns its orders into sounds for the port to play. It cannot
// key a radio itself. It may import config and modem, and the station's air, hayes, serialport, task
// and tones.
package dialup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/hayes"
	"markspace/station/internal/task"
)

// tick is how often the modem's timers and the characters that wait are looked at.
const tick = 50 * time.Millisecond

// Output is the port that plays a Line's sounds. No method blocks, or calls back into the Line.
type Output interface {
	// Refusal says why no characters may be sent now, or nil.
	Refusal() error
	// Play queues a sound, or says at once why not. The sound is cut off when call ends.
	Play(call context.Context, sound Sound) error
	// Playing reports whether anything is going out now.
	Playing() bool
}

// Sound is one part of a call: dialling, a tone, a carrier or a burst of text.
type Sound struct {
	Name   string
	Length time.Duration
	Make   func(rate int) (modem.Waveform, error)
	Done   func(error) // as in air.Outgoing
}

// Options are what is fixed while a Line runs.
type Options struct {
	Port   int  // its number, for messages
	Wire   bool // no radio is there, so a carrier may be held, and a burst be of any length
	Live   bool // the input is no recording
	Notify air.Notify
}

// Settings are what may change while a Line runs.
type Settings struct {
	Receive, Transmit modem.Mode // with two packet modes the Line is idle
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

// Line is a port's Hayes modem, its call, and what its terminals read. It is safe for concurrent use.
type Line struct {
	group     *task.Group
	out       Output
	opt       Options
	hosts     *tape // for the pseudo-terminal and the serial line
	listening atomic.Pointer[modem.Mode]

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

// New returns a line on hook, which runs until the group ends.
func New(g *task.Group, out Output, s Settings, opt Options) *Line {
	l := &Line{group: g, out: out, opt: opt, hosts: newTape()}
	l.Follow(s)
	return l
}

// Listening returns the mode that a call wants received, or nil for the port's own. Each request
// for a fresh receiver has a new pointer.
func (l *Line) Listening() *modem.Mode { return l.listening.Load() }

// Follow takes new settings. Another mode or word format ends the call.
func (l *Line) Follow(s Settings) {
	l.mu.Lock()
	defer l.mu.Unlock()
	was := l.settings
	if l.settings = s; l.session != nil {
		if was.Receive.Name == s.Receive.Name && was.Transmit.Name == s.Transmit.Name && was.Word == s.Word {
			return
		}
		l.obey(l.session.hayes.Drop())
	}
	if !s.Receive.Character && !s.Transmit.Character {
		l.endSession()
		return
	}
	if l.session == nil {
		over := make(chan struct{})
		l.session = &session{console: newTape(), call: newCall(l.group.Context()), over: over}
		l.group.Go(func() { l.keepTime(over) })
	}
	l.session.hayes, l.session.transcript = hayes.New(s.Transmit, l.opt.Wire && l.opt.Live), s.Receive.NewTranscript()
}

func (l *Line) endSession() {
	if s := l.session; s != nil {
		close(s.over)
		s.call.cancel()
		s.console.close()
		l.session = nil
	}
}

func (l *Line) keepTime(over <-chan struct{}) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			l.with(func(s *session) {
				l.obey(s.hayes.Tick(time.Now()))
				l.runLoop(s.call)
				l.sendBurst(s.call)
			})
		case <-over:
			return
		case <-l.group.Context().Done():
			l.with(func(s *session) { s.console.close() })
			return
		}
	}
}

// with runs f under the lock, if the port is in a character mode.
func (l *Line) with(f func(*session)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.session != nil {
		f(l.session)
	}
}

// HangUp ends the call, and discards what waits to be sent.
func (l *Line) HangUp() { l.with(func(s *session) { l.obey(s.hayes.Drop()) }) }

// Hear takes what the port's receiver heard.
func (l *Line) Hear(events []modem.LineEvent) {
	if len(events) == 0 {
		return
	}
	l.with(func(s *session) {
		for _, e := range events {
			isText := e.Kind == modem.LineCharacter || e.Kind == modem.LineDigit
			if s.call.loop != nil || isText && l.hearsItself(s.call) {
				continue
			}
			// In a call the modem passes the data on, and the transcript has only the tones.
			if s.hayes.OnHook() || !isText && s.hayes.Monitoring() {
				s.console.write(s.transcript.Append(nil, e))
			}
			l.obey(s.hayes.Hear(time.Now(), e))
		}
	})
}

// obey carries out what the modem wants.
func (l *Line) obey(out hayes.Output) {
	s := l.session
	s.console.write(out.Reply)
	l.hosts.write(out.Reply)
	for _, o := range out.Orders {
		if err := l.carryOut(s, o); err != nil {
			l.fail(err)
			return
		}
	}
}

func (l *Line) carryOut(s *session, o hayes.Order) error {
	switch o.Action {
	case hayes.Listen:
		l.listening.Store(&o.Mode)
	case hayes.Dial:
		return l.dial(s.call, o.Data)
	case hayes.AnswerTone:
		return l.answerTone(s.call)
	case hayes.Carrier:
		return l.holdCarrier(s.call, o.Mode)
	case hayes.Loop:
		return s.call.startLoop(o.Mode, l.settings.Word)
	case hayes.Send:
		if s.call.loop == nil {
			if err := l.out.Refusal(); err != nil {
				return err
			}
		}
		s.call.outbox.add(time.Now(), o.Data)
	case hayes.HangUp:
		s.call.cancel()
		s.call = newCall(l.group.Context())
		l.listening.Store(nil)
	}
	return nil
}

// fail ends the call, and says why.
func (l *Line) fail(err error) {
	l.opt.Notify(air.Warning, fmt.Sprintf("characters were not sent: %v.", err))
	l.obey(l.session.hayes.Drop())
}

// typeIn runs give, which passes the modem bytes from a terminal, once the line has room for more.
func (l *Line) typeIn(ctx context.Context, give func(*session) error) error {
	var awaited *call // whose backlog is in the way
	try := func() (full bool, err error) {
		l.mu.Lock()
		defer l.mu.Unlock()
		switch s := l.session; {
		case s == nil:
			return false, l.errPacketMode()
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
func (l *Line) errPacketMode() error {
	return fmt.Errorf("port %d is in %s, which carries frames: choose a character mode, such as bell103-originate", l.opt.Port, l.settings.Receive.Name)
}
