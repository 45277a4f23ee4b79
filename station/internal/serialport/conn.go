package serialport

import (
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"markspace/config"
)

// stream is a port's bytes. Close interrupts Read and Write.
type stream interface {
	io.ReadWriteCloser
	SetWriteDeadline(time.Time) error
}

// Conn is the data of a serial port: Read, Write, SetWriteDeadline and Close, as on a net.Conn.
// Read fails when the port is unplugged.
type Conn struct {
	stream
	device *device
	closed sync.Once
}

// Open opens a port for data, with no flow control and with its control lines idle.
func Open(line config.SerialLine) (*Conn, error) { return open(line.Device, use{baud: line.Baud}) }

// OpenTNC is Open with RTS and DTR on, which some TNCs wait for. They stay idle on a port that keys
// a radio, and unless the setting says otherwise, on one that looks as if it may.
func OpenTNC(at config.TNC) (*Conn, error) {
	on := at.Lines == config.LinesOn || at.Lines == config.LinesAuto && !mayBeDigirig("/", at.Serial.Device)
	return open(at.Serial.Device, use{baud: at.Serial.Baud, linesOn: on})
}

func open(name string, u use) (*Conn, error) {
	d, err := acquire(name, u)
	if err != nil {
		return nil, err
	}
	s, err := d.openData()
	if err != nil {
		d.release()
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return &Conn{stream: s, device: d}, nil
}

func (d *device) openData() (stream, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.dataOpen {
		return nil, errDataInUse
	}
	s, err := newStream(d.port)
	d.dataOpen = err == nil
	return s, err
}

var errDataInUse = errors.New("this station already uses it for data: give each TNC, GPS and KISS line a port of its own")

// Close interrupts Read and Write, and closes the port unless it also keys a radio.
func (c *Conn) Close() (err error) {
	c.closed.Do(func() {
		err = c.stream.Close()
		d := c.device
		d.mu.Lock()
		d.dataOpen = false
		if d.hasLines {
			_ = d.port.ResetOutputBuffer() // or closing waits up to 30 s for a device that takes no data
		}
		d.mu.Unlock()
		d.release()
	})
	return err
}

// ErrDetached is why a write to a pseudo-terminal fails when no program has it open.
var ErrDetached = errors.New("no program has the pseudo-terminal open")
