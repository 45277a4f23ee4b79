package setup

import (
	"context"
	"time"

	"markspace/config"
	"markspace/station"
)

// testTone is how long the PTT test transmits.
const testTone = 2 * time.Second

// bench is the hardware that set-up tries things on.
type bench interface {
	Devices() (station.Devices, error)
	// Start runs a station of one port, in place of the one that it ran before.
	Start(config.Config) (trial, error)
}

// trial is a station that runs only for the meter and the PTT test.
type trial interface {
	Status() station.Status
	PlayTone(station.Tone) error
	StopTransmitting()
	Close() error
}

// realBench is this computer's hardware. Its trials stop when ctx ends.
type realBench struct{ ctx context.Context }

func (realBench) Devices() (station.Devices, error) { return station.ListDevices() }

func (b realBench) Start(cfg config.Config) (trial, error) {
	st, err := station.Start(b.ctx, cfg, station.Options{RequireDevices: true})
	if err != nil {
		return nil, err
	}
	return realTrial{st}, nil
}

type realTrial struct{ *station.Station }

func (t realTrial) PlayTone(tone station.Tone) error {
	port, err := t.Port(1)
	if err != nil {
		return err
	}
	return port.PlayTone(tone)
}
