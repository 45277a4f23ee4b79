package serialport

import (
	"cmp"
	"fmt"
	"os"

	"markspace/config"
)

// Key is the control lines of a serial port that key one radio. It is for one goroutine.
type Key struct {
	spec   config.PTT
	device *device
}

// OpenKey opens the port of a serial PTT setting, with the radio unkeyed.
func OpenKey(spec config.PTT) (*Key, error) {
	cancel, err := Reserve(spec)
	if err != nil {
		return nil, explain(spec.Device, err)
	}
	defer cancel()
	d, err := acquire(spec.Device, use{})
	if err != nil {
		return nil, err
	}
	d.mu.Lock()
	prepareToKey(d.port, spec)
	d.mu.Unlock()
	k := &Key{spec, d}
	if err := k.Set(false); err != nil {
		k.Close()
		return nil, err
	}
	if spec.RTS == config.ActiveLow || spec.DTR == config.ActiveLow {
		dropLinesOnClose(d.port, false) // the port may have been open before spec was known
	}
	return k, nil
}

// Set keys or unkeys the radio. It leaves alone a line that the setting does not name.
func (k *Key) Set(keyed bool) error {
	d := k.device
	d.mu.Lock()
	defer d.mu.Unlock()
	var rtsErr, dtrErr error
	if k.spec.RTS != config.Unused {
		d.lines.RTS = k.spec.RTS.Level(keyed)
		rtsErr = d.port.SetRTS(d.lines.RTS)
	}
	if k.spec.DTR != config.Unused {
		d.lines.DTR = k.spec.DTR.Level(keyed)
		dtrErr = d.port.SetDTR(d.lines.DTR)
	}
	switch err := cmp.Or(rtsErr, dtrErr); {
	case err == nil:
		return nil
	case !d.hasLines:
		return fmt.Errorf("%s has no RTS or DTR line (%w): choose a real serial port, or another PTT method", k.spec.Device, err)
	default:
		return k.lost(err)
	}
}

// Check fails once the port has been unplugged.
func (k *Key) Check() error {
	k.device.mu.Lock()
	defer k.device.mu.Unlock()
	if err := k.device.check(); err != nil {
		return k.lost(err)
	}
	return nil
}

func (k *Key) lost(err error) error {
	return fmt.Errorf("%s stopped answering (%w): check its cable", k.spec.Device, err)
}

// File returns a new handle to the open port, with which another process can call UnkeyFile.
// Opening the port a second time would key the radio. On Windows it fails.
func (k *Key) File() (*os.File, error) { return duplicate(k.device.port) }

// Close closes the port, unless it has other users. It does not unkey.
func (k *Key) Close() { k.device.release() }
