package demo

import (
	"errors"
	"slices"
	"sync"
	"time"

	"markspace/modem"
	"markspace/station/internal/air"
)

const (
	preamble   = 200 * time.Millisecond
	tail       = 30 * time.Millisecond
	gap        = 300 * time.Millisecond // of quiet before a made-up station starts
	maxWaiting = 64                     // frames
)

// channel is one frequency. Its made-up stations take turns, and hear one another perfectly.
type channel struct {
	name string
	seed uint64 // of its noise
	mode func() modem.Mode

	mu         sync.Mutex
	members    []*member
	waiting    []turn
	speaker    *member // nil unless a made-up station is on the air
	weTransmit bool
	quietSince time.Time
}

// turn is one frame that a made-up station wants to send.
type turn struct {
	from *member
	air.Outgoing
}

func (c *channel) add(m *member) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.members = append(c.members, m)
}

func (c *channel) queue(from *member, o air.Outgoing) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.waiting) == maxWaiting {
		return air.ErrQueueFull
	}
	c.waiting = append(c.waiting, turn{from, o})
	return nil
}

func (c *channel) activity(m *member) (busy, transmitting bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.weTransmit || c.speaker != nil && c.speaker != m, c.speaker == m
}

// next gives a clear channel to the station that has waited longest, with all its frames.
func (c *channel) next(now time.Time) (turns []turn) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.waiting) == 0 || c.weTransmit || now.Sub(c.quietSince) < gap {
		return nil
	}
	c.speaker = c.waiting[0].from
	c.waiting = slices.DeleteFunc(c.waiting, func(t turn) bool {
		if t.from == c.speaker {
			turns = append(turns, t)
		}
		return t.from == c.speaker
	})
	return turns
}

var errCutOff = errors.New("the channel changed its mode")

// finish ends a made-up station's transmission.
func (c *channel) finish(turns []turn, err error) {
	c.mu.Lock()
	c.speaker, c.quietSince = nil, time.Now()
	c.mu.Unlock()
	for _, t := range turns {
		if err == nil {
			c.broadcast(t.from, t.Raw)
		}
		if t.Done != nil {
			t.Done(err)
		}
	}
}

func (c *channel) setWeTransmit(on bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.weTransmit, c.quietSince = on, time.Now()
}

// broadcast gives a frame to all but its sender, which is nil for our own station.
func (c *channel) broadcast(from *member, raw []byte) {
	c.mu.Lock()
	members := c.members
	c.mu.Unlock()
	for _, m := range members {
		if m != from {
			m.deliver(air.Frame{At: time.Now(), Port: 1, Raw: raw, Origin: air.FromRadio, Mode: c.mode().Name})
		}
	}
}
