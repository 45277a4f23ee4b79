package station

import (
	"cmp"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"markspace/ax25"
	"markspace/station/internal/air"
)

// stopHoldOff refuses frames for a moment after StopTransmitting, so that a client's backlog does
// not key the radio again at once.
const stopHoldOff = 2 * time.Second

// Why the station will not transmit.
var (
	ErrNoCall    = air.ErrNoCall
	ErrForbidden = errors.New("transmitting is switched off")
	ErrStopped   = air.ErrStopped   // for a moment after StopTransmitting
	ErrQueueFull = air.ErrQueueFull // until some of the port's 256 frames have gone

	errStopping = errors.New("the station is stopping")
)

// transmitSwitch is the operator's hand on the transmitter.
type transmitSwitch struct {
	forbidden atomic.Bool
	closing   atomic.Bool // only the links' goodbyes may still go out
	stoppedAt atomic.Pointer[time.Time]
}

func (s *Station) permit() error {
	stoppedAt := s.transmit.stoppedAt.Load()
	switch {
	case s.transmit.forbidden.Load():
		return ErrForbidden
	case s.config.Load().Call.IsZero():
		return ErrNoCall
	case stoppedAt != nil && time.Since(*stoppedAt) < stopHoldOff:
		return air.ErrStopped
	}
	return nil
}

// Send queues a frame on a port, counted from 1, or says at once why not. An event with the
// origin Sent follows when it has been on the air, or a notice if it is dropped.
func (s *Station) Send(port int, f ax25.Frame) error {
	if !f.Source.Regular() {
		return cmp.Or(s.permit(), fmt.Errorf("the source %q is not a callsign: make it with ax25.ParseAddr", f.Source))
	}
	if _, err := s.Port(port); err != nil {
		return err
	}
	return s.env(NoticePort).Send(f, air.Outgoing{Port: port})
}

// StopTransmitting drops PTT on every port, and discards all that waits to be sent. So that
// nothing keys the radio again to try once more, it also ends the connections that are not idle, and
// cancels the messages that wait for an answer.
func (s *Station) StopTransmitting() {
	now := time.Now()
	s.transmit.stoppedAt.Store(&now)
	for _, p := range s.parts {
		p.Halt()
	}
}

// ForbidTransmit switches all transmitting off, at once, or on again. Receiving goes on.
func (s *Station) ForbidTransmit(forbid bool) {
	s.transmit.forbidden.Store(forbid)
	if forbid {
		s.ports.Halt()
	}
}
