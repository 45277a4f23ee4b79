package links

import (
	"context"
	"errors"
	"slices"
	"time"

	"markspace/ax25/link"
	"markspace/station/internal/air"
)

const (
	// watchPeriod is how often the carrier is read while any link is waiting for something.
	watchPeriod = 20 * time.Millisecond
	// stuckCarrier is when a carrier stops holding links up, so that they fail rather than hang.
	stuckCarrier = 3 * time.Minute

	// A link waits while the port holds this much, so that the port neither fills nor drops frames
	// for their age, and each burst is chosen late.
	fullFrames  = 128
	fullAirtime = 20 * time.Second
)

// port is what the links know of one radio port.
type port struct {
	channel      link.Channel
	queued       int // frames, anyone's
	bursts       int // ours that the port holds
	airtime      time.Duration
	carrierSince time.Time
}

func (p *port) observe(now time.Time, info air.PortInfo) {
	if !info.Busy {
		p.carrierSince = time.Time{}
	} else if p.carrierSince.IsZero() {
		p.carrierSince = now
	}
	carrier := info.Busy && !info.FullDuplex && now.Sub(p.carrierSince) < stuckCarrier
	p.queued = info.Queued
	p.channel = link.Channel{
		BitRate: info.BitRate, TXDelay: info.TXDelay, TXTail: info.TXTail,
		SlotTime: info.SlotTime, Persistence: info.Persistence,
		Busy:          carrier || info.Transmitting,
		CarrierDetect: !info.FullDuplex && (carrier || p.channel.CarrierDetect), // a KISS TNC never shows one
	}
}

func (p *port) forLink() link.Channel {
	ch := p.channel
	ch.Busy = ch.Busy || p.bursts > 0 && (p.queued >= fullFrames || p.airtime >= fullAirtime)
	return ch
}

func (m *Manager) port(number int) *port {
	if m.ports[number] == nil {
		m.ports[number] = &port{}
	}
	return m.ports[number]
}

// Run drives the links until ctx ends, and then ends them all.
func (m *Manager) Run(ctx context.Context) {
	defer m.stop()
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-m.wake:
		case <-timer.C:
		}
		timer.Reset(m.step())
	}
}

// Shutdown ends every link, and waits until their DISCs have been sent or ctx ends.
func (m *Manager) Shutdown(ctx context.Context) {
	m.stop()
	m.mu.Lock()
	defer m.mu.Unlock()
	for ctx.Err() == nil && m.sending() {
		m.drained.wait(&m.mu, ctx.Done(), time.Time{})
	}
}

// Halt ends every link that would transmit without being asked, and sends nothing to say so. It is
// for the operator's stop.
func (m *Manager) Halt() {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, c := range slices.Clone(m.conns) {
		if !c.link.Status().Idle {
			c.halted = true
			c.link.Abort(air.ErrStopped)
			c.touch()
		}
	}
}

func (m *Manager) sending() bool {
	for _, p := range m.ports {
		if p.bursts > 0 {
			return true
		}
	}
	return false
}

func (m *Manager) stop() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.stopped = true
	for _, c := range slices.Clone(m.conns) {
		c.link.Abort(ErrShutDown)
		c.touch()
	}
	for _, l := range m.listeners {
		l.close()
	}
}

// step gives each link its turn, and returns how long the next step can wait.
func (m *Manager) step() time.Duration {
	m.mu.Lock()
	defer m.mu.Unlock()
	now, sleep := time.Now(), time.Hour
	for _, info := range m.Radio.Ports() {
		m.port(info.Number).observe(now, info)
	}
	for _, c := range slices.Clone(m.conns) {
		if c.queued {
			continue
		}
		if ch := m.port(c.port).forLink(); c.touched || ch != c.channel || !c.wakeAt.IsZero() && !now.Before(c.wakeAt) {
			m.advance(c, now, ch)
		}
		if !c.wakeAt.IsZero() {
			sleep = min(sleep, c.wakeAt.Sub(now))
		}
		if !c.status.Idle || c.channel.Busy {
			sleep = min(sleep, watchPeriod)
		}
	}
	return sleep
}

func (m *Manager) advance(c *Conn, now time.Time, ch link.Channel) {
	var burst link.Burst
	burst, c.wakeAt = c.link.Next(now, ch)
	c.touched, c.channel = false, ch
	if c.update(); len(burst.Frames) > 0 {
		m.conns = append(slices.DeleteFunc(m.conns, func(other *Conn) bool { return other == c }), c)
		c.withdraw = make(chan struct{})
		m.send(c.port, burst, c.withdraw, c.sent)
	}
}

// retire takes a link that has closed off the air, and lets the next call to its peer begin.
func (m *Manager) retire(c *Conn) {
	m.conns = slices.DeleteFunc(m.conns, func(other *Conn) bool { return other == c })
	lastWords, _ := c.link.Next(time.Now(), c.channel)
	if c.halted {
		lastWords = link.Burst{}
	}
	m.send(c.port, lastWords, nil, func(err error) {
		if !errors.Is(err, air.ErrStopped) {
			close(c.done)
			return
		}
		// A station that is closing clears its queues, and then lets only goodbyes through. After
		// the operator's stop it refuses them.
		m.send(c.port, lastWords, nil, func(error) { close(c.done) })
	})
	if c.queued {
		return
	}
	for _, next := range m.conns {
		if next.joins(c.port, c.route.Local, c.route.Remote) {
			next.queued = false
			next.touch()
			return
		}
	}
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
		if left--; left == 0 {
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
			err = m.Radio.Send(air.Outgoing{Port: number, Raw: raw, Urgent: urgent, Withdrawn: withdrawn, Done: func(err error) {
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
