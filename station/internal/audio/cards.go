package audio

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"markspace/station/internal/task"
)

const (
	openTimeout  = 3 * time.Second // an idle sound server can take 2 s to wake
	closeTimeout = 300 * time.Millisecond

	minCardRate, maxCardRate = 8_000, 384_000 // Hz
	// maxClosing bounds the devices of a hung driver that may pile up.
	maxClosing = 8
)

var errDriverHung = errors.New("the sound system does not answer: restart the sound server, or plug the card in again")

// cards keeps one stream for each side of a card in use, however many ports share it.
type cards struct {
	group *task.Group
	calls turnstile // guards driver and known
	// driver is nil after close.
	driver driver
	known  map[request]endpoint // what each name meant when it was first opened

	mu      sync.Mutex
	streams []*stream
	closing int // devices whose close has not returned
}

type request struct {
	dir  direction
	name string
}

func newCards(group *task.Group, d driver) *cards {
	return &cards{group: group, calls: newTurnstile(group), driver: d, known: map[request]endpoint{}}
}

// call gives f the driver to itself, and waits no longer than openTimeout. undo is as in turnstile.do.
func (c *cards) call(f func() error, undo func()) error {
	err := c.calls.do(c.group.Context(), openTimeout, func() error {
		if c.driver == nil {
			return errClosed
		}
		return f()
	}, undo)
	if errors.Is(err, errHung) {
		return errDriverHung
	}
	return err
}

func (c *cards) list(dir direction) ([]endpoint, error) {
	all, err := c.driver.list(dir)
	markTwins(all)
	return all, err
}

func (c *cards) devices() (inputs, outputs []Device, err error) {
	var found [2][]Device
	err = c.call(func() error {
		for _, dir := range []direction{capture, playback} {
			all, err := c.list(dir)
			if err != nil {
				return err
			}
			for _, e := range listed(all) {
				found[dir] = append(found[dir], Device{Name: e.name(), Default: e.isDefault})
			}
		}
		return nil
	}, nil)
	if err != nil {
		return nil, nil, err
	}
	return found[capture], found[playback], nil
}

// acquire returns a running stream that suits the spec. The caller must release it.
func (c *cards) acquire(dir direction, spec Spec) (*stream, error) {
	if spec.Rate != 0 && (spec.Rate < minCardRate || spec.Rate > maxCardRate) {
		return nil, fmt.Errorf("a sound card's rate must be from %d to %d Hz, and this is %d", minCardRate, maxCardRate, spec.Rate)
	}
	var s *stream
	err := c.call(func() (err error) {
		s, err = c.findOrStart(dir, spec)
		return err
	}, func() { c.release(s) })
	if err != nil {
		return nil, err
	}
	if err = s.suits(spec); err == nil {
		err = s.awaitFlow(c.group.Context())
	}
	if err != nil {
		c.release(s)
		return nil, err
	}
	return s, nil
}

func (c *cards) findOrStart(dir direction, spec Spec) (*stream, error) {
	at, err := c.resolve(request{dir, spec.Name})
	if err != nil {
		return nil, err
	}
	if s, err := c.share(dir, at); s != nil || err != nil {
		return s, err
	}
	s := newStream(c.group, dir, at)
	if err := s.start(c.driver, spec); err != nil {
		return nil, fmt.Errorf("cannot open %v: %w", s, err)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	s.users = 1
	c.streams = append(c.streams, s)
	return s, nil
}

// resolve finds the device that a name means, or meant when it was first opened.
func (c *cards) resolve(r request) (at endpoint, err error) {
	if isALSAName(r.name) {
		return typedALSA(r.name)
	}
	all, err := c.list(r.dir)
	if err != nil {
		return at, err
	}
	if known, ok := c.known[r]; ok {
		return findAgain(r.dir, known, all)
	}
	if at, err = choose(r.dir, r.name, all); err == nil {
		c.known[r] = at
	}
	return at, err
}

// share returns the live stream of this device, if there is one. A dead one is closed at once,
// even if a port has yet to notice, since it may still hold the card.
func (c *cards) share(dir direction, at endpoint) (*stream, error) {
	c.mu.Lock()
	i := slices.IndexFunc(c.streams, func(s *stream) bool { return s.dir == dir && s.at.id == at.id && s.users > 0 })
	switch {
	case c.closing >= maxClosing:
		c.mu.Unlock()
		return nil, errDriverHung
	case i < 0:
		c.mu.Unlock()
		return nil, nil
	}
	s := c.streams[i]
	s.users++
	c.mu.Unlock()
	if s.check() == nil {
		return s, nil
	}
	c.retire(s)
	return nil, nil
}

func (c *cards) release(s *stream) {
	c.mu.Lock()
	s.users--
	last := s.users == 0
	c.mu.Unlock()
	if last {
		c.retire(s)
	}
}

// retire closes a stream's device, once, and waits a little for that.
func (c *cards) retire(s *stream) {
	c.mu.Lock()
	i := slices.Index(c.streams, s)
	if i < 0 {
		c.mu.Unlock()
		return
	}
	c.streams = slices.Delete(c.streams, i, i+1)
	c.closing++
	c.mu.Unlock()
	s.fail(errClosed)
	_ = newTurnstile(c.group).do(context.Background(), closeTimeout, func() error {
		s.hardware.close()
		c.mu.Lock()
		defer c.mu.Unlock()
		c.closing--
		return nil
	}, nil)
}

func (c *cards) close() {
	c.mu.Lock()
	streams := slices.Clone(c.streams)
	c.mu.Unlock()
	var retired sync.WaitGroup
	for _, s := range streams {
		retired.Add(1)
		detach(c.group, func() {
			defer retired.Done()
			c.retire(s)
		})
	}
	retired.Wait()
	_ = c.calls.do(context.Background(), closeTimeout, func() error {
		if c.driver != nil {
			c.driver.close()
			c.driver = nil
		}
		return nil
	}, nil)
}
