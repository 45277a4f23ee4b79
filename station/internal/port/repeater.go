package port

import (
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/ptt"
	"markspace/station/internal/repeater"
)

const (
	remoteCodeSignal = "remote code"
	remoteCodeLength = 500 * time.Millisecond

	// repeatComplaint is how long the repeater keeps quiet about a trouble that it has reported.
	repeatComplaint = time.Minute
)

// SendRemoteCode queues a remote-control code of msk56k.
func (p *Port) SendRemoteCode(code modem.RemoteCode) error {
	tx := p.settings.Load().tx
	if _, err := code.Modulate(tx, remoteCodeLength, tx.MinRate); err != nil {
		return err
	}
	return p.Play(Signal{Name: remoteCodeSignal, Length: remoteCodeLength, Make: func(mode modem.Mode, rate int) (modem.Waveform, error) {
		return code.Modulate(mode, remoteCodeLength, rate)
	}})
}

// wantsBits reports whether the repeater or remote control is on.
func (s *settings) wantsBits() bool { return s.Repeater.Enabled || s.Repeater.RemoteCode != 0 }

// bitServices runs a port's bit repeater and remote control. It belongs to the receive loop.
type bitServices struct {
	port    *Port
	line    *ptt.Guard // nil if there is none to pulse
	pulsing atomic.Bool

	receiver *modem.Receiver // the one that is tapped
	bits     []byte          // from the tap, since the last piece of input
	ends     []int           // where in them the carrier dropped
	repeater *repeater.Repeater
	code     modem.RemoteCode
	remote   *repeater.Remote // nil with no code

	complaint    string
	complainedAt time.Time
}

func newBitServices(p *Port, s *settings) *bitServices {
	b := &bitServices{port: p}
	if line, ok := s.Repeater.Line(); ok {
		b.line = ptt.Open(p.group, line, ptt.Options{Guardian: p.env.Guardian, Owner: p.env.PTT, Notify: func(severity air.Severity, text string) {
			p.notify(severity, "remote_line: "+text)
		}})
	}
	return b
}

// step follows each piece of input. A recording is never acted on.
func (b *bitServices) step(now time.Time, s *settings, came arrival) {
	if !b.follow(s, came.live() && s.wantsBits()) {
		return
	}
	if err := b.refusal(s); err != nil {
		if b.repeater.Stop(); len(b.bits) > 0 {
			b.complain(now, err)
		}
	}
	b.complain(now, b.repeater.Tick(now))
	from := 0
	for _, end := range b.ends {
		b.hear(now, s, b.bits[from:end], true)
		from = end
	}
	if from < len(b.bits) {
		b.hear(now, s, b.bits[from:], false)
	}
	b.bits, b.ends = b.bits[:0], b.ends[:0]
}

// follow keeps the tap on the port's receiver while it is wanted, and reports whether it is there.
func (b *bitServices) follow(s *settings, wanted bool) bool {
	chain := &b.port.rx
	chain.mu.Lock()
	defer chain.mu.Unlock()
	if b.receiver != nil && (b.receiver != chain.receiver || !wanted) {
		b.receiver.TapLine(nil)
		b.repeater.Stop()
		b.receiver, b.bits, b.ends = nil, nil, nil
	}
	if b.receiver == nil && wanted && chain.receiver != nil && chain.receiver.TapLine(b.tap) {
		b.receiver, b.repeater = chain.receiver, repeater.New(s.rx.BitRate, b.send)
	}
	if code := s.Repeater.RemoteCode; code != b.code {
		if b.code, b.remote = code, nil; code != 0 {
			b.remote = repeater.NewRemote(code)
		}
	}
	return b.receiver != nil
}

func (b *bitServices) tap(bit byte, carrier bool) {
	if carrier {
		b.bits = append(b.bits, bit)
	} else {
		b.ends = append(b.ends, len(b.bits))
	}
}

// hear gives a run of bits to the repeater and to the remote control, which ignores our own code.
func (b *bitServices) hear(now time.Time, s *settings, bits []byte, ended bool) {
	b.complain(now, b.repeater.Hear(now, bits, ended))
	if b.remote != nil && b.remote.Hear(now, bits) && b.port.snapshot().Sending != remoteCodeSignal {
		b.port.notify(air.Warning, fmt.Sprintf("remote-control code %d was received.", b.code))
		b.pulse(s.Repeater.RemotePulse.Duration())
	}
}

var errRepeaterOff = errors.New("the repeater is off")

// refusal says why nothing may be repeated now, or nil.
func (b *bitServices) refusal(s *settings) error {
	switch {
	case !s.Repeater.Enabled:
		return errRepeaterOff
	case !s.FullDuplex:
		return errors.New("it transmits while it receives, so set full_duplex = true")
	case s.tx.Name != s.rx.Name:
		return fmt.Errorf("the port transmits in %s: remove tx_mode", s.tx.Name)
	}
	return b.port.refusal()
}

func (b *bitServices) send(burst *repeater.Burst) error {
	s := b.port.settings.Load()
	if err := b.refusal(s); err != nil {
		return err
	}
	longest := min(repeater.Watchdog, s.longest())
	_, err := b.port.offer(job{
		Outgoing: air.Outgoing{Urgent: true, Withdrawn: burst.Withdrawn()},
		signal: &Signal{Name: "repeat", Length: longest, Make: func(mode modem.Mode, rate int) (modem.Waveform, error) {
			return mode.ModulateLine(burst.Next, longest, rate)
		}},
	}, maxQueued)
	return err
}

// complain tells the operator why a burst was not repeated, but not for every burst.
func (b *bitServices) complain(now time.Time, err error) {
	if err == nil || errors.Is(err, errRepeaterOff) || errors.Is(err, air.ErrStopped) {
		return
	}
	if text := err.Error(); text != b.complaint || now.Sub(b.complainedAt) > repeatComplaint {
		b.complaint, b.complainedAt = text, now
		b.port.notify(air.Warning, "the repeater dropped a burst: "+text+".")
	}
}

// pulse holds remote_line on for a time, unless it is on already.
func (b *bitServices) pulse(length time.Duration) {
	if b.line == nil || b.pulsing.Swap(true) {
		return
	}
	b.port.group.Go(func() {
		defer b.pulsing.Store(false)
		ctx := b.port.group.Context()
		if err := repeater.Pulse(ctx, b.line, length); err != nil && ctx.Err() == nil {
			b.port.notify(air.Alarm, fmt.Sprintf("remote_line was not pulsed: %v.", err))
		}
	})
}
