package repeater

import (
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/port"
	"markspace/station/internal/ptt"
)

const (
	remoteCodeSignal = "remote code"
	remoteCodeLength = 500 * time.Millisecond

	// repeatComplaint is how long the repeater keeps quiet about a trouble that it has reported.
	repeatComplaint = time.Minute
)

// SendRemoteCode queues a remote-control code of msk56k.
func SendRemoteCode(on *port.Port, code modem.RemoteCode) error {
	tx := on.Setup().Transmit
	if _, err := code.Modulate(tx, remoteCodeLength, tx.MinRate); err != nil {
		return err
	}
	return on.Play(port.Signal{Name: remoteCodeSignal, Length: remoteCodeLength, Make: func(mode modem.Mode, rate int) (modem.Waveform, error) {
		return code.Modulate(mode, remoteCodeLength, rate)
	}})
}

// wantsBits reports whether the repeater or remote control is on.
func wantsBits(s port.Setup) bool { return s.Repeater.Enabled || s.Repeater.RemoteCode != 0 }

// service runs a port's bit repeater and remote control. It belongs to the port's receive loop.
type service struct {
	port    *port.Port
	pulsed  *ptt.Guard // nil without remote_line
	pulsing atomic.Bool

	receiver *modem.Receiver // the one that is tapped
	bits     []byte          // from the tap, since the last piece of input
	ends     []int           // where in them the carrier dropped
	repeater *Repeater
	code     modem.RemoteCode
	remote   *Remote // nil with no code

	complaint    string
	complainedAt time.Time
}

// Attach returns the service that a port is to run.
func Attach(to *port.Port) port.Service {
	b, s := &service{port: to}, to.Setup()
	if keyer, ok := s.Repeater.Line(); ok {
		b.pulsed = to.OpenGuard("remote_line", keyer)
	}
	if wantsBits(s) && s.Receive.Name != "msk56k" {
		to.Notify(air.Warning, "the repeater and remote control work only in msk56k, so they are idle.")
	}
	return b
}

// Follow and HangUp have nothing to do: Hear reads the settings, and the port drops waiting bursts.
func (*service) Follow(port.Setup) {}
func (*service) HangUp()           {}

// Hear never acts on a recording.
func (b *service) Hear(heard port.Heard) {
	now, s := time.Now(), b.port.Setup()
	b.port.UseReceiver(func(receiver *modem.Receiver) { b.keepTap(receiver, s, heard.Live && wantsBits(s)) })
	if b.receiver == nil {
		return
	}
	if err := b.refusal(s); err != nil {
		b.repeater.Stop()
		if len(b.bits) > 0 {
			b.complain(now, err)
		}
	}
	b.complain(now, b.repeater.Tick(now))
	from := 0
	for _, end := range b.ends {
		b.pass(now, s, b.bits[from:end], true)
		from = end
	}
	if from < len(b.bits) {
		b.pass(now, s, b.bits[from:], false)
	}
	b.bits, b.ends = b.bits[:0], b.ends[:0]
}

// keepTap keeps the tap on the port's receiver while it is wanted.
func (b *service) keepTap(receiver *modem.Receiver, s port.Setup, wanted bool) {
	if b.receiver != nil && (b.receiver != receiver || !wanted) {
		b.receiver.TapLine(nil)
		b.repeater.Stop()
		b.receiver, b.bits, b.ends = nil, nil, nil
	}
	if b.receiver == nil && wanted && receiver != nil && receiver.TapLine(b.tap) {
		b.receiver, b.repeater = receiver, New(s.Receive.BitRate, b.send)
	}
	if code := s.Repeater.RemoteCode; code != b.code {
		if b.code, b.remote = code, nil; code != 0 {
			b.remote = NewRemote(code)
		}
	}
}

func (b *service) tap(bit byte, carrier bool) {
	if carrier {
		b.bits = append(b.bits, bit)
	} else {
		b.ends = append(b.ends, len(b.bits))
	}
}

// pass gives a run of bits to the repeater and to the remote control, which ignores our own code.
func (b *service) pass(now time.Time, s port.Setup, bits []byte, ended bool) {
	b.complain(now, b.repeater.Hear(now, bits, ended))
	if b.remote != nil && b.remote.Hear(now, bits) && b.port.Status().Sending != remoteCodeSignal {
		b.port.Notify(air.Warning, fmt.Sprintf("remote-control code %d was received.", b.code))
		b.pulse(s.Repeater.RemotePulse.Duration())
	}
}

var errRepeaterOff = errors.New("the repeater is off")

// refusal says why nothing may be repeated now, or nil.
func (b *service) refusal(s port.Setup) error {
	switch {
	case !s.Repeater.Enabled:
		return errRepeaterOff
	case !s.FullDuplex:
		return errors.New("it transmits while it receives, so set full_duplex = true")
	case s.Transmit.Name != s.Receive.Name:
		return fmt.Errorf("the port transmits in %s: remove tx_mode", s.Transmit.Name)
	}
	return b.port.Refusal()
}

func (b *service) send(burst *Burst) error {
	s := b.port.Setup()
	if err := b.refusal(s); err != nil {
		return err
	}
	longest := min(Watchdog, s.Longest)
	return b.port.PlayUnless(burst.Withdrawn(), port.Signal{Name: "repeat", Length: longest, Make: func(mode modem.Mode, rate int) (modem.Waveform, error) {
		return mode.ModulateLine(burst.Next, longest, rate)
	}})
}

// complain tells the operator why a burst was not repeated, but not for every burst.
func (b *service) complain(now time.Time, err error) {
	if err == nil || errors.Is(err, errRepeaterOff) || errors.Is(err, air.ErrStopped) {
		return
	}
	if text := err.Error(); text != b.complaint || now.Sub(b.complainedAt) > repeatComplaint {
		b.complaint, b.complainedAt = text, now
		b.port.Notify(air.Warning, "the repeater dropped a burst: "+text+".")
	}
}

// pulse holds remote_line on for a time, unless it is on already.
func (b *service) pulse(length time.Duration) {
	if b.pulsed == nil || b.pulsing.Swap(true) {
		return
	}
	b.port.Group().Go(func() {
		defer b.pulsing.Store(false)
		ctx := b.port.Group().Context()
		if err := Pulse(ctx, b.pulsed, length); err != nil && ctx.Err() == nil {
			b.port.Notify(air.Alarm, fmt.Sprintf("remote_line was not pulsed: %v.", err))
		}
	})
}
