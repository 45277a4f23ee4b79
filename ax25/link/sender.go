package link

import (
	"bytes"
	"slices"
)

const (
	sendBuffer = 64 << 10 // bytes
	packetCost = 32       // bytes of buffer charged for each packet, so that tiny ones are bounded too
)

// sender is the data that the peer has not acknowledged.
type sender struct {
	queue    []queued   // not yet cut into frames
	flight   []inFlight // flight[i] has the number acked+i
	acked    int        // V(A), without the modulus
	bytes    int        // in queue and flight
	peerBusy bool
	repeated bool // some frame has gone out more than once
}

type queued struct {
	Packet
	stream bool // later writes may join it
}

// inFlight is an I frame that has been given its number.
type inFlight struct {
	Packet
	due     bool // to be sent again
	waiting bool // in the burst that the port holds, so nothing heard now can be about it
	arrived bool // it once seemed to have, though a frame before it is missing
	latest  bool // in the last burst that held data
}

func (s *sender) cost() int { return s.bytes + packetCost*len(s.queue) }

func (s *sender) add(p Packet, stream bool) {
	s.bytes += len(p.Data)
	if last := len(s.queue) - 1; stream && last >= 0 && s.queue[last].stream {
		s.queue[last].Data = append(s.queue[last].Data, p.Data...)
		return
	}
	s.queue = append(s.queue, queued{Packet{p.PID, bytes.Clone(p.Data)}, stream})
}

// frames counts what is unacknowledged, as if the queue were cut at frameLen.
func (s *sender) frames(frameLen int) int {
	n := len(s.flight)
	for _, q := range s.queue {
		n += (len(q.Data) + frameLen - 1) / frameLen
	}
	return n
}

// segmentHead replaces the first packet of the queue with its segments, if it needs them.
func (s *sender) segmentHead(frameLen int) {
	segments := segment(s.queue[0].Packet, frameLen)
	if segments == nil {
		return
	}
	s.bytes -= len(s.queue[0].Data)
	head := make([]queued, len(segments))
	for i, p := range segments {
		head[i].Packet = p
		s.bytes += len(p.Data)
	}
	s.queue = slices.Replace(s.queue, 0, 1, head...)
}

// cut moves up to frameLen bytes from the queue to a new frame in flight.
func (s *sender) cut(frameLen int) {
	head := &s.queue[0]
	n := min(frameLen, len(head.Data))
	s.flight = append(s.flight, inFlight{Packet: Packet{head.PID, head.Data[:n:n]}})
	if head.Data = head.Data[n:]; len(head.Data) == 0 {
		s.queue[0] = queued{}
		s.queue = s.queue[1:]
	}
}

func (s *sender) acknowledge(frames int) {
	for _, f := range s.flight[:frames] {
		s.bytes -= len(f.Data)
	}
	s.flight = slices.Delete(s.flight, 0, frames)
	s.acked += frames
}

// resend marks flight[i], if there is one, to go again.
func (s *sender) resend(i int) {
	if i >= 0 && i < len(s.flight) && !s.flight[i].waiting {
		s.flight[i].due = true
	}
}

func (s *sender) resendAll() {
	for i := range s.flight {
		s.resend(i)
	}
}

func (s *sender) resendNone() {
	for i := range s.flight {
		s.flight[i].due = false
	}
}

func (s *sender) resendDue() bool {
	return slices.ContainsFunc(s.flight, func(f inFlight) bool { return f.due })
}

// noteArrivals reports whether any frame of the last burst has got through for the first time.
func (s *sender) noteArrivals() (some bool) {
	for i := range s.flight {
		if f := &s.flight[i]; f.latest && !f.due && !f.arrived {
			f.arrived, some = true, true
		}
	}
	return some
}
