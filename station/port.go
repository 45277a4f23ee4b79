package station

import (
	"fmt"
	"io"
	"sync/atomic"

	"markspace/config"
	"markspace/modem"
	"markspace/station/internal/dialup"
	"markspace/station/internal/port"
	"markspace/station/internal/repeater"
	"markspace/station/internal/settings"
	"markspace/station/internal/task"
)

// Port is one port of a running station. It stays valid when the port restarts with other devices.
// It is safe for concurrent use.
type Port struct {
	station *Station
	number  int // from 1
	current atomic.Pointer[runningPort]
	group   *task.Group // of current, or nil if that has been stopped; only a change of settings uses it
}

// runningPort is what is replaced when a port restarts.
type runningPort struct {
	*port.Port
	phone *dialup.Phone
}

func (p *Port) running() *port.Port { return p.current.Load().Port }

// PortStatus is one port's gauges and lights:
//
//   - what it is: Number, Name, Mode, Modes, Input, Output, Rate, SDR, Wire
//   - what it hears: LevelDB, PeakDB, GainDB, Clipping, Busy, Occupancy, OffsetHz, Recording, Ended
//   - what it sends: CanTransmit, Transmitting, Queued, Sending
//   - what is wrong: Fault, Stuck
//   - its counts: Heard, Missed, Sent, DroppedFrames, DroppedSamples
type PortStatus = port.Status

// Port returns a port by its number, from 1. Ports come and go only by a change of settings.
func (s *Station) Port(number int) (*Port, error) {
	ports := s.ports.all()
	if err := checkPortNumber(number, len(ports)); err != nil {
		return nil, err
	}
	return ports[number-1], nil
}

func checkPortNumber(number, ports int) error {
	if number < 1 || number > ports {
		return fmt.Errorf("there is no port %d: the station has %d", number, ports)
	}
	return nil
}

// Status returns the port's gauges and lights as they are now. It is cheap enough to poll.
func (p *Port) Status() PortStatus { return p.running().Status() }

// Adjust is Station.Adjust for this port's settings.
func (p *Port) Adjust(change func(*config.Port)) error {
	return p.station.change(p.station.group.Context(), func(l settings.Layers) (settings.Layers, error) {
		if err := checkPortNumber(p.number, len(l.InForce.Ports)); err != nil {
			return l, err
		}
		return l.Adjusted(func(c *config.Config) { change(&c.Ports[p.number-1]) }), nil
	})
}

// Stop ends the port's transmission or telephone call, and discards what waits on it. A link
// whose frames it discards ends, and sends DISC to say so. Other links, and the retries of messages,
// go on. To be sure of silence, use Station.StopTransmitting.
func (p *Port) Stop() { p.running().Stop() }

// Terminal opens a console on a port that is in a character mode.
//
// Reads give what the port has received since it entered character modes, as far as 64 KB of it is
// kept: characters, result codes, caller ID as fields, and tones as text. The bytes are not
// escaped. Reads end with io.EOF when the port leaves character modes or the station stops, or
// after Close.
//
// A line that is written goes to the port's Hayes modem if it is an AT command, and is otherwise
// sent as text; in a call, everything is data until "+++". Nothing is echoed. Write says at once
// if the text cannot be sent, and waits while 4 KB are waiting to be sent.
func (p *Port) Terminal() (io.ReadWriteCloser, error) { return p.current.Load().phone.Terminal() }

// SendRemoteCode transmits a remote-control code for half a second, on a port in msk56k.
func (p *Port) SendRemoteCode(code modem.RemoteCode) error {
	return repeater.SendRemoteCode(p.running(), code)
}
