package station

import (
	"fmt"
	"io"

	"markspace/config"
	"markspace/modem"
	"markspace/station/internal/port"
)

// Port is one radio of a running station. It is safe for concurrent use.
type Port struct {
	station *Station
	number  int // from 1
	radio   *port.Port
}

// PortStatus is one radio port's gauges and lights:
//
//   - what it is: Number, Name, Mode, Input, Output, Rate, Wire
//   - what it hears: LevelDB, PeakDB, GainDB, Clipping, Busy, Occupancy, OffsetHz, Recording, Ended
//   - what it sends: CanTransmit, Transmitting, Queued, Sending
//   - what is wrong: Fault, Stuck
//   - its counts: Heard, Missed, Sent, DroppedFrames, DroppedSamples
type PortStatus = port.Status

// Port returns a port by its number, from 1. A station's ports never change while it runs.
func (s *Station) Port(number int) (*Port, error) {
	if number < 1 || number > len(s.ports) {
		return nil, fmt.Errorf("there is no port %d: the station has %d", number, len(s.ports))
	}
	return s.ports[number-1], nil
}

// Status returns the port's gauges and lights as they are now. It is cheap enough to poll.
func (p *Port) Status() PortStatus { return p.radio.Status() }

// Adjust is Station.Adjust for this port's settings.
func (p *Port) Adjust(change func(*config.Port)) error {
	return p.station.Adjust(func(c *config.Config) { change(&c.Ports[p.number-1]) })
}

// Stop ends the port's transmission or telephone call, and discards what waits on it. A link
// whose frames it discards ends, and sends DISC to say so. Other links, and the retries of messages,
// go on. To be sure of silence, use Station.StopTransmitting.
func (p *Port) Stop() { p.radio.Stop() }

// Terminal opens a console on a port that is in a character mode.
//
// Reads give what the port has received since it entered character modes, as far as 64 KB of it is
// kept: characters, result codes, caller ID as fields, and tones as text. The bytes are not
// escaped. Reads end with io.EOF when the port leaves character modes or the station stops, or
// after Close.
//
// A line that is written goes to the port's Hayes modem if it is an AT command, and is otherwise
// sent as text; in a call, everything is data until "+++". Nothing is echoed. Write says at once
// if the text cannot be sent, and waits while 4 KB are waiting for the line.
func (p *Port) Terminal() (io.ReadWriteCloser, error) { return p.radio.Terminal() }

// SendRemoteCode transmits a remote-control code for half a second, on a port in msk56k.
func (p *Port) SendRemoteCode(code modem.RemoteCode) error { return p.radio.SendRemoteCode(code) }

// barred says why a port cannot transmit now, or returns nil.
func (s *Station) barred(number int) error {
	p, err := s.Port(number)
	switch {
	case err != nil:
		return err
	case s.transmit.closing.Load():
		return errStopping
	}
	return p.radio.FrameRefusal()
}

func (s *Station) isHF(number int) bool {
	p, err := s.Port(number)
	return err == nil && p.radio.Info().HF
}
