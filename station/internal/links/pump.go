package links

import (
	"context"
	"errors"
	"slices"
	"time"

	"markspace/ax25/link"
	"markspace/station/internal/air"
)

// watchPeriod is how often the carrier is read while any link is waiting for something.
const watchPeriod = 20 * time.Millisecond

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
			c.halt()
		}
	}
}

// Silence is Halt for this link, idle or not.
func (c *Conn) Silence() {
	c.manager.mu.Lock()
	defer c.manager.mu.Unlock()
	c.halt()
}

func (c *Conn) halt() {
	c.halted = true
	c.link.Abort(air.ErrStopped)
	c.touch()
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
	for _, info := range m.Air.Ports() {
		m.port(info.Number).observe(now, info)
	}
	for _, c := range slices.Clone(m.conns) {
		if c.queued {
			continue
		}
		ch, timerDue := m.port(c.port).forLink(), !c.wakeAt.IsZero() && !now.Before(c.wakeAt)
		if c.touched || ch != c.channel || timerDue {
			m.advance(c, now, ch)
		}
		if down := m.port(c.port).down; down != nil {
			c.portIsDown(now, down)
		}
		if !c.wakeAt.IsZero() {
			sleep = min(sleep, c.wakeAt.Sub(now))
		}
		if !c.status.Idle || c.channel.Busy || c.withdraw != nil {
			sleep = min(sleep, watchPeriod)
		}
	}
	return sleep
}

// advance gives one link its turn.
func (m *Manager) advance(c *Conn, now time.Time, ch link.Channel) {
	var burst link.Burst
	burst, c.wakeAt = c.link.Next(now, ch)
	c.touched, c.channel = false, ch
	c.update()
	if len(burst.Frames) > 0 {
		// A node may address several stations in one burst, and they must not all answer at once.
		burst.Prompt = burst.Prompt && m.port(c.port).lastHeardFor == c
		m.remove(c)
		m.conns = append(m.conns, c) // the others go first next time
		c.withdraw, c.handedAt, c.sendErr = make(chan struct{}), now, nil
		m.send(c.port, burst, c.withdraw, c.sent)
	}
}

func (m *Manager) remove(c *Conn) {
	m.conns = slices.DeleteFunc(m.conns, func(other *Conn) bool { return other == c })
}

func (m *Manager) countStall(c *Conn) {
	switch peer, now := c.route.Remote, time.Now(); {
	case errors.Is(c.status.Err, link.ErrNoProgress):
		m.stalls.put(peer, m.stalls.get(peer, now)+1, now)
	case c.status.Err == nil:
		m.stalls.forget(peer)
	}
}

// retire takes a link that has closed off the air, and lets the next call to its peer begin.
func (m *Manager) retire(c *Conn) {
	m.remove(c)
	m.countStall(c)
	lastWords, _ := c.link.Next(time.Now(), c.channel)
	if c.halted || m.isDown(c.port) {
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
