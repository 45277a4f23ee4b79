// Package hayes is a Hayes modem as a state machine: it takes what is typed, what is heard and the
// time, and returns what to print and what to play. It never reads the clock, starts a goroutine
// or does I/O. Of this module it imports only modem.
package hayes

import (
	"time"

	"markspace/modem"
)

// Action is a thing for the audio side to do.
type Action uint8

// The actions. Those that play something follow each other in order.
const (
	Listen     Action = iota // receive Mode from now on
	Dial                     // play Data as DTMF, and then call Dialled
	AnswerTone               // play V.25's answer tone
	Carrier                  // hold a carrier in Mode, for what is sent
	Loop                     // pass what is sent through Mode's modulator and receiver, and play nothing
	Send                     // send Data: on the carrier or the loop, or with neither as a burst
	HangUp                   // stop all of that, and receive the port's own mode again
)

// Order is an Action and what it needs.
type Order struct {
	Action Action
	Mode   modem.Mode
	Data   []byte
}

// Output is what a Modem wants done after one call.
type Output struct {
	Echo   []byte // of a command, for the terminal that typed it; it comes before Reply
	Reply  []byte // result codes and received data
	Orders []Order
}

// state is how far a call has come. The order matters, as states are compared.
type state uint8

const (
	onHook       state = iota
	awaitingTone       // a dial tone, for W
	dialling
	dialled // and back at the command line, after a semicolon
	calling // waiting for the answerer's carrier
	answering
	online
	escaped // at the command line, with the call still up
)

const (
	// steadyTime is how long a carrier must last before it is a modem's.
	steadyTime = 500 * time.Millisecond
	// ringAfter is the quiet, after the far end has dialled, that makes a RING; ringEvery repeats it.
	ringAfter, ringEvery = time.Second, 6 * time.Second
	maxRings             = 8
	// dialToneWait is how long W waits.
	dialToneWait = 5 * time.Second
	// maxHeld bytes are kept while the call is not online. More are dropped.
	maxHeld = 4096
)

// Modem is one Hayes modem. It is not safe for concurrent use.
type Modem struct {
	mode modem.Mode
	// calls says that there is a handshake and a steady carrier. Without, data goes in bursts.
	calls bool
	profile

	state    state
	looped   bool      // the call is the loopback test
	toDial   []byte    // what is left of the dial string
	deadline time.Time // for a dial tone or a carrier
	carrier  bool      // the far end's
	changed  time.Time // when the carrier came or went
	held     []byte    // data that came while the call was not online
	ringAt   time.Time // zero if nobody is calling

	editor editor
	escape escape
	out    Output
}

// New returns a modem on hook, whose port sends in the given mode. On a live wire, a mode with a
// partner makes full-duplex calls; anywhere else a carrier is never held.
func New(mode modem.Mode, liveWire bool) *Modem {
	_, duplex := mode.Partner()
	return &Modem{mode: mode, calls: liveWire && duplex, profile: newProfile(mode)}
}

// OnHook reports whether there is no call, nor an attempt at one.
func (m *Modem) OnHook() bool { return m.state == onHook }

// Monitoring reports whether tones on the line can only be the exchange's or the far end's.
func (m *Modem) Monitoring() bool { return m.state < answering }

// Commanding reports whether what is typed is taken as commands.
func (m *Modem) Commanding() bool {
	return m.state == onHook || m.state == dialled || m.state == escaped
}

// Type takes bytes from the terminal.
func (m *Modem) Type(now time.Time, typed []byte) Output {
	m.tick(now)
	if m.state == online { // CONNECT has been said, so whatever comes now is data
		m.editor.ranLine = false
	}
	for i, b := range typed {
		switch {
		case m.editor.endsLine(b):
		case m.state == online:
			m.escape.add(now, typed[i:], m.profile)
			m.order(Order{Action: Send, Data: append([]byte(nil), typed[i:]...)})
			return m.take()
		case !m.Commanding():
			m.end(noCarrier) // any key gives up a call that is being made
		default:
			m.typeCommand(now, b)
		}
	}
	return m.take()
}

// Hear takes what the receiver heard.
func (m *Modem) Hear(now time.Time, e modem.LineEvent) Output {
	isData := m.mode.Carries(e)
	switch {
	case isData && m.state == online:
		m.out.Reply = append(m.out.Reply, e.Byte)
	case isData && m.state != onHook && len(m.held) < maxHeld:
		m.held = append(m.held, e.Byte)
	case e.Kind == modem.LineCarrierOn, e.Kind == modem.LineCarrierOff:
		m.carrier, m.changed = e.Kind == modem.LineCarrierOn, now
		if !m.carrier && m.state < online {
			m.held = nil
		}
	case e.Kind == modem.LineDigit && m.state == onHook && m.calls:
		// A sound card cannot sense ringing, but on a cable it hears the caller dial.
		m.ringAt, m.registers[regRings] = now.Add(ringAfter), 0
	case e.Kind == modem.LineDialTone && m.state == awaitingTone:
		m.dialOn(now)
	case e.Kind == modem.LineBusy && m.state == calling:
		m.end(busy)
	}
	return m.take()
}

// Tick fires the timers that are due. Call it every 50 ms or so.
func (m *Modem) Tick(now time.Time) Output {
	m.tick(now)
	return m.take()
}

// Dialled says that the digits of a Dial order have been played.
func (m *Modem) Dialled(now time.Time) Output {
	if m.state == dialling {
		m.dialOn(now)
	}
	return m.take()
}

// Drop ends the call from outside: the operator has stopped it, or the audio has failed.
func (m *Modem) Drop() Output {
	m.ringAt = time.Time{}
	if m.state == onHook {
		m.hangUp()
	} else {
		m.end(noCarrier)
	}
	return m.take()
}

func (m *Modem) tick(now time.Time) {
	waiting, connected := m.state == calling || m.state == answering, m.state >= online
	switch lasted := now.Sub(m.changed); {
	case waiting && m.carrier && lasted >= steadyTime:
		if m.state == calling {
			m.order(Order{Action: Carrier, Mode: m.standard().originate})
		}
		m.connect(now)
	case waiting && now.After(m.deadline):
		m.end(noCarrier)
	case m.state == awaitingTone && now.After(m.deadline):
		m.end(noDialTone)
	case connected && m.calls && !m.looped && !m.carrier && lasted >= m.tenths(regCarrierLoss):
		m.end(noCarrier)
	case m.state == online && m.escape.complete(now, m.profile):
		m.state = escaped
		m.result(ok)
	case m.state == onHook && !m.ringAt.IsZero() && !now.Before(m.ringAt):
		m.ring(now)
	}
}

func (m *Modem) ring(now time.Time) {
	m.result(ring)
	m.registers[regRings]++
	rings, wanted := m.registers[regRings], m.registers[regAutoAnswer]
	if m.ringAt = now.Add(ringEvery); rings >= maxRings {
		m.ringAt = time.Time{}
	}
	if wanted > 0 && rings >= wanted {
		m.answer(now)
	}
}

func (m *Modem) answer(now time.Time) {
	if !m.calls {
		m.connect(now)
		return
	}
	standard := m.standard()
	if standard.answerTone {
		m.order(Order{Action: AnswerTone})
	}
	m.order(Order{Action: Carrier, Mode: standard.answer})
	m.awaitCarrier(now, answering, standard.originate)
}

// dialOn does the next part of the dial string.
func (m *Modem) dialOn(now time.Time) {
	digits := 0
	for digits < len(m.toDial) && m.toDial[digits] != 'W' && m.toDial[digits] != ';' {
		digits++
	}
	switch {
	case digits > 0:
		m.order(Order{Action: Dial, Data: m.toDial[:digits]})
		m.state, m.toDial = dialling, m.toDial[digits:]
	case len(m.toDial) > 0 && m.toDial[0] == 'W':
		m.order(Order{Action: Listen, Mode: mustLookup(modem.DTMF)}) // anew, as a tone is reported only once
		m.state, m.toDial, m.deadline = awaitingTone, m.toDial[1:], now.Add(dialToneWait)
	case len(m.toDial) > 0:
		m.state = dialled
		m.result(ok)
	case m.calls:
		m.awaitCarrier(now, calling, m.standard().answer)
	default:
		m.connect(now)
	}
}

func (m *Modem) awaitCarrier(now time.Time, as state, far modem.Mode) {
	m.order(Order{Action: Listen, Mode: far})
	m.state, m.carrier, m.held, m.ringAt = as, false, nil, time.Time{}
	m.deadline = now.Add(time.Duration(m.registers[regCarrierWait]) * time.Second)
}

func (m *Modem) connect(now time.Time) {
	if !m.calls && !m.looped {
		m.order(Order{Action: Listen, Mode: m.mode})
	}
	m.state, m.escape = online, escape{last: now}
	m.result(connect)
	m.out.Reply, m.held = append(m.out.Reply, m.held...), nil
}

func (m *Modem) hangUp() {
	m.order(Order{Action: HangUp})
	m.state, m.looped, m.carrier, m.held, m.toDial = onHook, false, false, nil, nil
}

func (m *Modem) end(why result) {
	m.hangUp()
	m.result(why)
}

func (m *Modem) order(o Order) { m.out.Orders = append(m.out.Orders, o) }

// take hands over the output that has gathered.
func (m *Modem) take() (out Output) {
	out, m.out = m.out, Output{}
	return out
}
