package station

import (
	"errors"

	"markspace/station/internal/advice"
	"markspace/station/internal/audio"
	"markspace/station/internal/ptt"
	"markspace/station/internal/serialport"
)

// Device is something that a port can be set to use.
type Device struct {
	Name        string // as the configuration and the flags take it
	Description string
}

// Devices is what this computer has.
type Devices struct {
	Inputs, Outputs []Device // sound cards
	SerialPorts     []Device
	PTT             []Device // CM108 adapters and GPIO chips
}

// ListDevices looks for devices, and opens no serial port. With an error it still returns those
// that it found.
func ListDevices() (Devices, error) {
	var d Devices
	inputs, outputs, soundErr := audio.Devices()
	d.Inputs, d.Outputs = soundCards(inputs), soundCards(outputs)
	lines, serialErr := serialport.List()
	for _, line := range lines {
		d.SerialPorts = append(d.SerialPorts, Device{line.Name, line.Description})
	}
	for _, keyer := range ptt.Devices() {
		d.PTT = append(d.PTT, Device{keyer.Spec, keyer.Description})
	}
	return d, errors.Join(soundErr, serialErr)
}

func soundCards(cards []audio.Device) (devices []Device) {
	for _, card := range cards {
		d := Device{Name: card.Name}
		if card.Default {
			d.Description = "the system's default"
		}
		devices = append(devices, d)
	}
	return devices
}

// IsSoundCard reports whether a port's input or output names a sound card, rather than a file or a pipe.
func IsSoundCard(name string) bool { return audio.KindOf(name) == audio.Card }

// MayBeCM108 reports whether a sound card has one of the names of C-Media's chips.
func MayBeCM108(card string) bool { return advice.MayBeCM108(card) }
