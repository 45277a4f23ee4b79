package audio

import (
	"context"
	"slices"
	"sync"
	"testing"
	"time"

	"markspace/station/internal/task"
)

// fakeDriver is a sound system for use under synctest.
type fakeDriver struct {
	mu      sync.Mutex
	cards   []*fakeCard
	running int           // devices open
	hang    chan struct{} // when not nil, closing a device waits for it
}

// fakeCard hears the number of each channel on that channel. It plays from a buffer that it keeps
// full, and notes when each sample comes out.
type fakeCard struct {
	endpoint
	rate, channels int
	latency        time.Duration
	speed          float64 // of its clock

	stalled   bool
	makesUp   bool       // after a stall it takes all that it missed, not only a buffer's worth
	sums      [2]float64 // of all that each channel has played
	lastSound time.Time  // when the last sample that is not silence leaves
}

func newCard(name string, channels int) *fakeCard {
	return &fakeCard{endpoint: endpoint{id: "id-" + name, description: name}, rate: 44_100, channels: channels, latency: playbackBuffer, speed: 1}
}

func newFake(t *testing.T, cards ...*fakeCard) (*System, *fakeDriver) {
	d := &fakeDriver{cards: cards}
	group := task.NewGroup(context.Background())
	s := newSystem(group, d)
	t.Cleanup(func() {
		s.Close()
		group.Stop()
		must(t, group.Wait())
	})
	return s, d
}

func (d *fakeDriver) with(change func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	change()
}

func (d *fakeDriver) opened() (n int) {
	d.with(func() { n = d.running })
	return n
}

func (d *fakeDriver) list(direction) (all []endpoint, _ error) {
	d.with(func() {
		for _, c := range d.cards {
			all = append(all, c.endpoint)
		}
	})
	return all, nil
}

func (d *fakeDriver) open(dir direction, at endpoint, rate int, user client) (hardware, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	card := d.cards[slices.IndexFunc(d.cards, func(c *fakeCard) bool { return c.id == at.id })]
	if rate == 0 {
		rate = card.rate
	}
	d.running++
	return &fakeDevice{driver: d, card: card, dir: dir, rate: rate, exchange: user.exchange, stop: make(chan struct{})}, nil
}

func (d *fakeDriver) close() {}

type fakeDevice struct {
	driver   *fakeDriver
	card     *fakeCard
	dir      direction
	rate     int
	exchange func([]float32)
	stop     chan struct{}
	owed     time.Duration
}

func (f *fakeDevice) format() (rate, channels int) { return f.rate, f.card.channels }

func (f *fakeDevice) start() error {
	go func() {
		if f.dir == playback {
			f.callback(f.card.latency)
		}
		for tick := time.Tick(time.Duration(float64(period) / f.card.speed)); ; {
			select {
			case <-tick:
				f.callback(period)
			case <-f.stop:
				return
			}
		}
	}()
	return nil
}

func (f *fakeDevice) callback(length time.Duration) {
	f.driver.mu.Lock()
	defer f.driver.mu.Unlock()
	c := f.card
	if f.owed += length; c.stalled {
		return
	}
	length, f.owed = f.owed, 0
	if !c.makesUp {
		length = min(length, c.latency)
	}
	block := make([]float32, samplesIn(length, f.rate)*c.channels)
	if f.dir == capture {
		for i := range block {
			block[i] = float32(1 + i%c.channels)
		}
		f.exchange(block)
		return
	}
	f.exchange(block)
	for i, x := range block {
		if x != 0 {
			c.lastSound = time.Now().Add(c.latency - durationOf(int64((len(block)-i)/c.channels), f.rate))
			c.sums[i%c.channels] += float64(x)
		}
	}
}

func (f *fakeDevice) close() {
	close(f.stop)
	var hang chan struct{}
	f.driver.with(func() { hang = f.driver.hang })
	if hang != nil {
		<-hang
	}
	f.driver.with(func() { f.driver.running-- })
}

// level is a waveform of one value.
type level struct {
	value     float32
	len, read int
}

func (l *level) Len() int { return l.len }

func (l *level) Read(out []float32) int {
	n := min(len(out), l.len-l.read)
	for i := range n {
		out[i] = l.value
	}
	l.read += n
	return n
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
