package agwhost

import (
	"bufio"
	"context"
	"net"
	"slices"
	"sync"
	"time"

	"markspace/ax25/agw"
	"markspace/station/internal/task"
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

	more task.Bell // rung when a request or err has come
	room task.Bell // rung when less than readAhead is left
}

func newInbox() *inbox { return &inbox{more: task.NewBell(), room: task.NewBell()} }

// fill reads requests until the client has gone.
func (in *inbox) fill(socket net.Conn, out *outbox) {
	defer out.leave()
	for stream := bufio.NewReader(socket); ; {
		f, err := agw.Read(stream)
		full := in.put(f, err)
		if err != nil {
			return
		}
		if full {
			in.awaitRoom(socket, out)
		}
	}
}

func (in *inbox) put(f agw.Frame, err error) (full bool) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.err = err; err == nil {
		in.requests, in.bytes = append(in.requests, f), in.bytes+requestCost+len(f.Data)
	}
	in.more.Ring()
	in.room.Clear() // it is out of date
	return in.bytes >= readAhead
}

// awaitRoom also returns once the client has gone, when no more is left than its socket holds.
func (in *inbox) awaitRoom(socket net.Conn, out *outbox) {
	var probes <-chan time.Time
	if _, isTCP := socket.(*net.TCPConn); isTCP { // on a net.Pipe even an empty write waits for a reader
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
		in.more.Wait(ctx)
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
		in.room.Ring()
	}
	return f, true, nil
}

// endsOrHolds reports whether all that the client will send is here, or a request that matches.
func (in *inbox) endsOrHolds(matches func(agw.Frame) bool) bool {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.err != nil || slices.ContainsFunc(in.requests, matches)
}
