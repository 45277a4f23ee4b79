package links

import (
	"errors"
	"time"

	"markspace/ax25/link"
	"markspace/station/internal/air"
)

const (
	// stuckCarrier is when a carrier stops holding links up, so that they fail rather than hang.
	stuckCarrier = 3 * time.Minute

	// A link waits while the port holds this much, so that the port neither fills nor drops frames
	// for their age, and each burst is chosen late.
	fullFrames  = 128
	fullAirtime = 20 * time.Second
)

// port is what the links know of one port.
type port struct {
	channel      link.Channel
	down         error         // why it cannot transmit
	queued       int           // frames, anyone's
	bursts       int           // ours that the port holds
	airtime      time.Duration // of those bursts
	lastHeardFor *Conn         // nil if the last frame of connected mode was for no link of ours
	carrierSince time.Time     // zero while there is none
}

func (p *port) observe(now time.Time, info air.PortInfo) {
	if !info.Busy {
		p.carrierSince = time.Time{}
	} else if p.carrierSince.IsZero() {
		p.carrierSince = now
	}
	carrier := info.Busy && !info.FullDuplex && now.Sub(p.carrierSince) < stuckCarrier
	p.queued, p.down = info.Queued, info.Down
	p.channel = link.Channel{
		BitRate: info.BitRate, TXDelay: info.TXDelay, TXTail: info.TXTail,
		SlotTime: info.SlotTime, Persistence: info.Persistence,
		Busy:          carrier || info.Transmitting,
		CarrierDetect: !info.FullDuplex && (carrier || p.channel.CarrierDetect), // a KISS TNC never shows one
	}
}

// forLink returns the channel, which counts as busy too while the port is full. A port that is down
// may show a carrier or PTT for ever, and that must not stop the links' timers.
func (p *port) forLink() link.Channel {
	ch := p.channel
	full := p.bursts > 0 && (p.queued >= fullFrames || p.airtime >= fullAirtime)
	ch.Busy = p.down == nil && (ch.Busy || full)
	return ch
}

func (m *Manager) port(number int) *port {
	if m.ports[number] == nil {
		m.ports[number] = &port{}
	}
	return m.ports[number]
}

func (m *Manager) sending() bool {
	for _, p := range m.ports {
		if p.bursts > 0 {
			return true
		}
	}
	return false
}

// send hands a burst to a port. It calls done, with the lock held, when no frame of it is left
// there, and with the reason if any was not sent.
func (m *Manager) send(number int, burst link.Burst, withdrawn <-chan struct{}, done func(error)) {
	if len(burst.Frames) == 0 {
		done(nil)
		return
	}
	p := m.port(number)
	// An urgent frame jumps the queue, and must not pass an earlier link's last words.
	urgent := burst.Prompt && p.bursts == 0
	var airtime time.Duration
	var failure error
	left := len(burst.Frames)
	finish := func(err error) {
		if failure == nil && !errors.Is(err, air.ErrWithdrawn) {
			failure = err
		}
		left--
		if left == 0 {
			p.bursts, p.airtime = p.bursts-1, p.airtime-airtime
			done(failure)
			m.drained.broadcast()
		}
	}
	for _, f := range burst.Frames {
		airtime += p.channel.Airtime(len(f.Info))
	}
	p.bursts, p.queued, p.airtime = p.bursts+1, p.queued+left, p.airtime+airtime
	for _, f := range burst.Frames {
		raw, err := f.Encode()
		if err == nil {
			err = m.Air.Send(air.Outgoing{Port: number, Raw: raw, Urgent: urgent, Withdrawn: withdrawn, Done: func(err error) {
				m.mu.Lock()
				defer m.mu.Unlock()
				finish(err)
			}})
		}
		if err != nil {
			finish(err)
		}
	}
}
