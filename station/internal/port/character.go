package port

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"markspace/config"
	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/line"
)

// lineTick is how often the modem's timers and the characters that wait are looked at.
const lineTick = 50 * time.Millisecond

// phoneLine is a port's character side: its Hayes modem, the call, and what its terminals read.
type phoneLine struct {
	*Port
	// wire says that no radio is there, so sending needs no callsign, PTT or watchdog.
	wire      bool
	live      bool                       // the input is no recording
	listening atomic.Pointer[modem.Mode] // for a call; nil for the port's own mode
	playing   atomic.Bool                // on the wire

	lock    sync.Mutex
	session *session // nil in a packet mode
	hosts   *tape    // for the pseudo-terminal and the serial line
}

// session lasts for as long as the port stays in character modes.
type session struct {
	settings   *settings
	hayes      *line.Modem
	transcript *modem.Transcript
	console    *tape
	call       *call
	over       chan struct{}
}

func (s *settings) character() bool { return s.rx.Character || s.tx.Character }

// isWire is decided once, from the settings at the start: choosing a mode later cannot make a
// radio into a wire.
func (s *settings) isWire() bool {
	return s.rx.Character && s.tx.Character && s.PTT.Method == config.VOX && s.TNC == "" && !s.Line.Radio
}

func newPhoneLine(p *Port, s *settings) *phoneLine {
	l := &phoneLine{Port: p, wire: s.isWire(), live: originOf(s.Input) == air.FromRadio, hosts: newTape()}
	l.follow(s)
	if l.wire && s.Output != "" {
		l.notify(air.Warning, "with no PTT this is a wire, so it sends without a callsign or a watchdog. If a radio is connected, give --radio.")
	}
	return l
}

// follow starts, restarts or ends the session as the settings say.
func (l *phoneLine) follow(s *settings) {
	l.lock.Lock()
	defer l.lock.Unlock()
	if old := l.session; old != nil {
		if was := old.settings; was.rx.Name == s.rx.Name && was.tx.Name == s.tx.Name && was.Line == s.Line {
			return
		}
		l.obey(old.hayes.Drop())
	}
	switch {
	case !s.character() && l.session != nil:
		close(l.session.over)
		l.session.console.close()
		l.session = nil
	case s.character():
		if l.session == nil {
			l.session = &session{console: newTape(), call: newCall(l.group.Context()), over: make(chan struct{})}
			over := l.session.over
			l.group.Go(func() { l.keepTime(over) })
		}
		l.session.settings, l.session.hayes, l.session.transcript = s, line.New(s.tx, l.wire && l.live), s.rx.NewTranscript()
	}
}

func (l *phoneLine) keepTime(over <-chan struct{}) {
	ticker := time.NewTicker(lineTick)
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
func (l *phoneLine) with(f func(*session)) bool {
	l.lock.Lock()
	defer l.lock.Unlock()
	if l.session != nil {
		f(l.session)
	}
	return l.session != nil
}

// hangUp ends the call, and discards what waits to be sent.
func (l *phoneLine) hangUp() { l.with(func(s *session) { l.obey(s.hayes.Drop()) }) }

// hear takes what the port's receiver heard.
func (l *phoneLine) hear(events []modem.LineEvent) {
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

// obey carries out what the modem wants. The lock is held.
func (l *phoneLine) obey(out line.Output) {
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

func (l *phoneLine) carryOut(s *session, o line.Order) error {
	switch o.Action {
	case line.Listen:
		l.listening.Store(&o.Mode)
	case line.Dial:
		return l.dial(s.call, o.Data)
	case line.AnswerTone:
		return l.answerTone(s.call)
	case line.Carrier:
		return l.holdCarrier(s.call, o.Mode)
	case line.Loop:
		return s.call.startLoop(o.Mode, s.settings.Line.Word)
	case line.Send:
		if s.call.loop == nil {
			if err := l.characterRefusal(); err != nil {
				return err
			}
		}
		s.call.outbox.add(time.Now(), o.Data)
	case line.HangUp:
		s.call.cancel()
		s.call = newCall(l.group.Context())
		l.listening.Store(nil)
	}
	return nil
}

// fail ends the call, and says why. The lock is held.
func (l *phoneLine) fail(err error) {
	l.notify(air.Warning, fmt.Sprintf("characters were not sent: %v.", err))
	l.obey(l.session.hayes.Drop())
}

// typeIn gives the modem bytes from a terminal, once the line has room for more.
func (l *phoneLine) typeIn(ctx context.Context, give func(*session)) error {
	var awaited *call
	for ctx.Err() == nil {
		var given, dropped bool
		if !l.with(func(s *session) {
			dropped, awaited = awaited != nil && awaited != s.call, s.call
			if given = !dropped && s.call.outbox.len() < maxBacklog; given {
				give(s)
			}
		}) {
			return fmt.Errorf("port %d is in a packet mode: choose a character mode, such as bell103-originate", l.number)
		}
		if dropped {
			return errors.New("the call ended before all was sent")
		}
		if given {
			return nil
		}
		_ = sleepUntil(ctx, time.Now().Add(lineTick)) // the loop looks at ctx
	}
	return context.Cause(ctx)
}
