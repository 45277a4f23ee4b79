package agwhost

import (
	"bufio"
	"context"
	"net"
	"slices"
	"sync"
	"time"

	"markspace/ax25/agw"
)

const (
	// readAhead is how many bytes of requests are read behind one that waits, each at requestCost
	// beyond its data. It lets a Disconnect be seen there, or the end of the stream.
	readAhead   = 128 << 10
	requestCost = 100
	probePeriod = time.Second
)

// inbox is the requests of one client that have been read, and not yet begun.
type inbox struct {
	mu       sync.Mutex
	requests []agw.Frame
	bytes    int
	err      error // why no more will come

	more, room chan struct{}
}

func newInbox() *inbox { return &inbox{more: make(chan struct{}, 1), room: make(chan struct{}, 1)} }

func nudge(wake chan<- struct{}) {
	select {
	case wake <- struct{}{}:
	default:
	}
}

// fill reads requests until the client has gone.
func (in *inbox) fill(out *outbox) {
	defer out.leave()
	for stream := bufio.NewReader(out.conn); ; {
		f, err := agw.Read(stream)
		full := in.put(f, err)
		if err != nil {
			return
		}
		if full {
			in.awaitRoom(out)
		}
	}
}

func (in *inbox) put(f agw.Frame, err error) (full bool) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.err = err; err == nil {
		in.requests, in.bytes = append(in.requests, f), in.bytes+requestCost+len(f.Data)
	}
	nudge(in.more)
	select {
	case <-in.room: // it is out of date
	default:
	}
	return in.bytes >= readAhead
}

// awaitRoom also returns once the client has gone, when no more is left than its socket holds.
func (in *inbox) awaitRoom(out *outbox) {
	var probes <-chan time.Time
	if _, isSocket := out.conn.(*net.TCPConn); isSocket {
		ticker := time.NewTicker(probePeriod)
		defer ticker.Stop()
		probes = ticker.C
	}
	for {
		select {
		case <-in.room:
			return
		case <-out.left.Done():
			return
		case <-probes:
			out.probe()
		}
	}
}

// next waits for a request.
func (in *inbox) next(ctx context.Context) (agw.Frame, error) {
	for ctx.Err() == nil {
		if f, ok, err := in.take(); ok || err != nil {
			return f, err
		}
		select {
		case <-in.more:
		case <-ctx.Done():
		}
	}
	return agw.Frame{}, ctx.Err()
}

func (in *inbox) take() (f agw.Frame, ok bool, _ error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if len(in.requests) == 0 {
		return f, false, in.err
	}
	f, in.requests[0] = in.requests[0], agw.Frame{}
	in.requests, in.bytes = in.requests[1:], in.bytes-requestCost-len(f.Data)
	if in.bytes < readAhead {
		nudge(in.room)
	}
	return f, true, nil
}

// endsOrHolds reports whether all that the client will send is here, or a request that matches.
func (in *inbox) endsOrHolds(matches func(agw.Frame) bool) bool {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.err != nil || slices.ContainsFunc(in.requests, matches)
}
