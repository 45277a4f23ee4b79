package clients

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"markspace/station/internal/air"
	"markspace/station/internal/task"
)

// roomyRadio takes every frame, or refuses it.
type roomyRadio struct {
	air.Access
	queue   chan air.Outgoing
	refusal error
}

func (r *roomyRadio) SendWait(_ context.Context, frame air.Outgoing) error {
	if r.refusal == nil {
		r.queue <- frame
	}
	return r.refusal
}

func TestFloodersHoldUpNeitherAnotherClientNorAnotherPort(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const flooders = 3
		radio := &roomyRadio{queue: make(chan air.Outgoing, 10*MaxUnsent)}
		share := NewShare(radio)
		send := func(port int, text string) error {
			return share.Send(t.Context(), air.Outgoing{Port: port, Raw: []byte(text)})
		}
		for range flooders {
			go func() {
				for err := error(nil); err == nil; {
					err = send(1, "flood")
				}
			}()
		}
		if synctest.Wait(); len(radio.queue) != MaxUnsent {
			t.Fatalf("the port holds %d frames", len(radio.queue))
		}
		if err := send(2, "elsewhere"); err != nil {
			t.Fatal(err)
		}
		go func() { _ = send(1, "polite") }()
		for range MaxUnsent + 1 + flooders {
			synctest.Wait()
			(<-radio.queue).Done(nil)
		}
		if next := <-radio.queue; string(next.Raw) != "polite" {
			t.Errorf("when each flooder had had a turn, %q was sent", next.Raw)
		}
	})
}

func TestARefusedFrameTakesNoRoom(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		share := NewShare(&roomyRadio{refusal: air.ErrNoCall})
		for range 2 * MaxUnsent {
			if err := share.Send(t.Context(), air.Outgoing{Port: 1}); !errors.Is(err, air.ErrNoCall) {
				t.Fatal(err)
			}
		}
	})
}

func TestAFullQueueStillTakesReplies(t *testing.T) {
	var overflows int
	var got []string
	q := NewQueue(6, func() { overflows++ })
	for _, text := range []string{"one", "two", "lost"} {
		q.Put([]byte(text))
	}
	q.PutReply([]byte("ack"))
	q.PutReply(make([]byte, replyRoom))
	q.Seal()
	q.PutReply([]byte("late"))
	err := q.Drain(t.Context(), func(wire []byte) error {
		got = append(got, string(wire))
		return nil
	})
	if err != nil || overflows != 2 || !slices.Equal(got, []string{"one", "two", "ack"}) {
		t.Errorf("got %q and %d overflows, %v", got, overflows, err)
	}
}

// operator keeps the notices that reach the screen.
type operator struct {
	mu   sync.Mutex
	told []string
}

func (o *operator) notify(_ air.Severity, text string) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.told = append(o.told, text)
}

// news returns what was told since the last call.
func (o *operator) news() string {
	synctest.Wait()
	o.mu.Lock()
	defer o.mu.Unlock()
	text := strings.Join(o.told, "|")
	o.told = nil
	return text
}

func TestFiveNoticesAMinuteOnEachTopic(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var o operator
		notices := NewNotices("X", o.notify)
		for i := range 20 {
			notices.Limited(Refusal, air.Warning, "%d", i/2)
		}
		notices.Limited(Eviction, air.Warning, "other")
		time.Sleep(time.Minute)
		notices.Limited(Refusal, air.Warning, "later")
		got := strings.ReplaceAll(o.news(), " (and 1 like it before)", "")
		if got != "X: 0|X: 1|X: 2|X: 3|X: 4|X: other|X: later (and 11 like it before)" {
			t.Errorf("told %q", got)
		}
	})
}

func TestEachWayThatAClientGoes(t *testing.T) {
	for _, c := range []struct {
		name    string
		then    func(ours *Conn, theirs net.Conn)
		told    string
		dropped int
	}{
		{"it hangs up", func(_ *Conn, theirs net.Conn) { theirs.Close() }, "left", 0},
		{"it is evicted", func(ours *Conn, _ net.Conn) { ours.Evict(errors.New("it is rude")) }, "was disconnected: it is rude", 0},
		{"a write waits too long", func(ours *Conn, _ net.Conn) {
			ours.Queue.Put([]byte("first"))
			ours.Queue.Put([]byte("next"))
			time.Sleep(StallTime)
		}, "was disconnected: it stopped reading", 2},
		{"too much waits", func(ours *Conn, _ net.Conn) { ours.Queue.Put(make([]byte, 101)) }, "was disconnected: it stopped reading", 1},
	} {
		synctest.Test(t, func(t *testing.T) {
			var o operator
			var ours *Conn
			gate := &Gate{Group: task.NewGroup(t.Context()), Notices: NewNotices("X", o.notify), Backlog: 100}
			gate.Welcome = func(conn *Conn) func() {
				ours = conn
				go conn.Forward(func(wire []byte) error { return conn.Write(wire, StallTime) })
				return func() { _, _ = io.Copy(io.Discard, conn.Socket) }
			}
			theirs, socket := net.Pipe()
			if gate.Admit(socket); gate.Count() != 1 || o.news() != "X: pipe connected" {
				t.Fatalf("there are %d clients", gate.Count())
			}
			c.then(ours, theirs)
			got := fmt.Sprint(o.news(), gate.Count(), gate.Dropped())
			if _, err := theirs.Read(make([]byte, 1)); err == nil || got != fmt.Sprint("X: pipe "+c.told, 0, c.dropped) {
				t.Errorf("%s: %s, and a read gave %v", c.name, got, err)
			}
		})
	}
}
