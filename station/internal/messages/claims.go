package messages

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"markspace/station/internal/lock"
)

// claimSuffix and a hash follow the store's name, in that of a message's lock.
const claimSuffix = ".sending-"

// Claims is the pending messages that one station may send, of those in a store that others may
// share. Each has one sender at a time, and passes to another when that one stops or dies.
// It is for one goroutine.
type Claims struct {
	path   string                  // of the store; empty if there is none, and then all are ours
	held   map[identity]*lock.File // nil for a folder that takes no lock
	readAt time.Time               // the store's time of change, when it was last read
}

// NewClaims returns claims on none of the messages in the store at path.
// It clears away the locks of stations that died.
func NewClaims(path string) *Claims {
	entries, _ := os.ReadDir(filepath.Dir(path))
	for _, entry := range entries {
		if path == "" || !strings.HasPrefix(entry.Name(), filepath.Base(path)+claimSuffix) {
			continue
		}
		if left, err := lock.Try(filepath.Join(filepath.Dir(path), entry.Name())); err == nil {
			left.Remove()
		}
	}
	return &Claims{path: path, held: map[identity]*lock.File{}}
}

// Has reports whether this station is the one to send a message.
func (c *Claims) Has(m Message) bool {
	_, held := c.held[m.identity()]
	return held || c.path == ""
}

// Take claims those of the pending messages that are wanted and free. It returns any news of what
// their earlier senders did, which Box.Learn must have before the next Tick.
func (c *Claims) Take(now time.Time, pending []Message, wanted func(Message) bool) (news []Message) {
	pending = slices.DeleteFunc(pending, c.Has)
	if len(pending) == 0 {
		return nil
	}
	for _, m := range pending {
		if wanted(m) {
			c.take(m.identity())
		}
	}
	info, err := os.Stat(c.path)
	if err != nil || info.ModTime().Equal(c.readAt) && !slices.ContainsFunc(pending, c.Has) {
		return nil
	}
	c.readAt = info.ModTime()
	stored, _, _ := Load(now, c.path) // the next save reports a fault
	return stored.messages
}

func (c *Claims) take(id identity) {
	_ = os.MkdirAll(filepath.Dir(c.path), 0o700) // if this fails, so does the lock
	name := sha256.Sum256(fmt.Appendf(nil, "%d %v %q %q %q", id.at, id.own, id.peer, id.number, id.text))
	if held, err := lock.Try(fmt.Sprintf("%s%.8x", c.path+claimSuffix, name)); !errors.Is(err, lock.ErrHeld) {
		c.held[id] = held
	}
}

// Keep lets go of every message that is not pending in a snapshot. Save that first, so that the
// next station to claim one finds what became of it.
func (c *Claims) Keep(saved Snapshot) {
	for id, held := range c.held {
		if slices.ContainsFunc(saved.messages, func(m Message) bool { return m.State == Pending && m.identity() == id }) {
			continue
		}
		delete(c.held, id)
		if held != nil {
			held.Remove()
		}
	}
}

// Close lets go of every message.
func (c *Claims) Close() { c.Keep(Snapshot{}) }

// Pending returns a copy of the messages that are being sent, or wait for their answers.
func (b *Box) Pending() (pending []Message) {
	for i := range b.messages {
		if b.messages[i].State == Pending {
			pending = append(pending, b.messages[i])
		}
	}
	return pending
}

// Learn brings the pending messages up to date with what another station has done with them.
func (b *Box) Learn(news []Message) {
	if len(news) == 0 {
		return
	}
	for i := range b.messages {
		m := &b.messages[i]
		if m.State != Pending || m.withdraw != nil {
			continue
		}
		if j := slices.IndexFunc(news, func(n Message) bool { return n.identity() == m.identity() }); j >= 0 && news[j].isAheadOf(*m) {
			*m = news[j]
			b.version++
		}
	}
}
