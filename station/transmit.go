package station

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/internal/air"
)

// stopHoldOff refuses frames for a moment after StopTransmitting, so that a client's backlog does
// not key the radio again at once.
const stopHoldOff = 2 * time.Second

// Why the station will not transmit.
var (
	ErrNoCall    = air.ErrNoCall
	ErrForbidden = errors.New("transmitting is switched off")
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
	raw, err := f.Encode()
	if err != nil {
		return err
	}
	return radio{s}.Send(air.Outgoing{Port: port, Raw: raw})
}

// StopTransmitting drops PTT on every port, and discards all that waits to be sent. So that
// nothing keys the radio again to try once more, it also ends the connections that are not idle, and
// cancels the messages that wait for an answer.
func (s *Station) StopTransmitting() {
	now := time.Now()
	s.transmit.stoppedAt.Store(&now)
	s.stopPorts()
	s.links.manager.Halt()
	s.stopMessages()
}

// ForbidTransmit switches all transmitting off, at once, or on again. Receiving goes on.
func (s *Station) ForbidTransmit(forbid bool) {
	s.transmit.forbidden.Store(forbid)
	if forbid {
		s.stopPorts()
	}
}

func (s *Station) stopPorts() {
	for _, p := range s.ports {
		p.Stop()
	}
}

// radio is the station as its protocols and servers see it.
type radio struct{ station *Station }

func (r radio) Send(o air.Outgoing) error {
	p, err := r.station.port(o.Port)
	if err != nil {
		return err
	}
	if err := r.checkClosing(o); err != nil {
		return err
	}
	return p.Send(o)
}

func (r radio) SendWait(ctx context.Context, o air.Outgoing) error {
	p, err := r.station.port(o.Port)
	if err != nil {
		return err
	}
	if err := r.checkClosing(o); err != nil {
		return err
	}
	return p.SendWait(ctx, o)
}

func (r radio) checkClosing(o air.Outgoing) error {
	if !r.station.transmit.closing.Load() {
		return nil
	}
	if f, err := ax25.Parse(o.Raw); err == nil && (f.Kind == ax25.DISC || f.Kind == ax25.UA || f.Kind == ax25.DM) {
		return nil
	}
	return errors.New("the station is stopping")
}

func (r radio) Ports() []air.PortInfo {
	ports := make([]air.PortInfo, len(r.station.ports))
	for i, p := range r.station.ports {
		ports[i] = p.Status().PortInfo
	}
	return ports
}

func (r radio) Adjust(port int, change func(*config.Port)) error {
	return r.station.adjustForClient(port, change)
}
