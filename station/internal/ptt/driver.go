package ptt

import (
	"os"

	"markspace/config"
	"markspace/station/internal/serialport"
)

// driver is an open PTT device. Every call returns within a few seconds.
type driver interface {
	set(keyed bool) error
	// check fails if the device has gone. It sends nothing to the radio.
	check() error
	// handle returns a new handle to the device for the guardian, or nil if it needs none.
	handle() (*os.File, error)
	close()
}

// method is how a guard reaches its device, for as long as the guard lives.
type method struct {
	open func() (driver, error)
	// names is what the line is called just now, however the setting spells it. It touches nothing.
	names func() []string
}

func nameless() []string { return nil }

func methodFor(spec config.PTT, soundCard string) method {
	m := method{names: nameless}
	switch spec.Method {
	case config.Serial:
		m.open = func() (driver, error) { return openSerial(spec) }
		m.names = func() []string { return serialNames(spec) }
	case config.CM108:
		finder := &cm108Finder{root: "/", spec: spec, soundCard: soundCard}
		m.open, m.names = finder.open, finder.names
	case config.GPIO:
		m.open = func() (driver, error) { return openGPIO(spec) }
		m.names = func() []string { return gpioNames(spec) }
	case config.Rigctld:
		m.open = func() (driver, error) { return dialRigctld(spec) }
		m.names = func() []string { return rigctldNames(spec.Device) }
	default:
		m.open = func() (driver, error) { return vox{}, nil }
	}
	return m
}

// Device is something that can key a radio.
type Device struct {
	Spec        string // the PTT setting that uses it
	Description string
}

// Devices lists the CM108 adapters and the GPIO chips. It changes the state of none.
func Devices() []Device { return append(cm108Devices("/"), gpioDevices()...) }

// vox has nothing to switch. The watchdog still ends the transmission, and with it the audio.
type vox struct{}

func (vox) set(bool) error            { return nil }
func (vox) check() error              { return nil }
func (vox) handle() (*os.File, error) { return nil, nil }
func (vox) close()                    {}

type serialKey struct{ key *serialport.Key }

func openSerial(spec config.PTT) (driver, error) {
	key, err := serialport.OpenKey(spec)
	if err != nil {
		return nil, err
	}
	return serialKey{key}, nil
}

func (s serialKey) set(keyed bool) error      { return s.key.Set(keyed) }
func (s serialKey) check() error              { return s.key.Check() }
func (s serialKey) handle() (*os.File, error) { return s.key.File() }
func (s serialKey) close()                    { s.key.Close() }
