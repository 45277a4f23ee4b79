package setup

import (
	"context"
	"time"

	"markspace/config"
	"markspace/station"
)

// testTone is how long the PTT test transmits.
const testTone = 1500 * time.Millisecond

// Bench is the hardware that set-up tries things on.
type Bench interface {
	Devices() (station.Devices, error)
	// Start runs a station of one port, in place of the one that it ran before.
	Start(config.Config) (Trial, error)
}

// Trial is a station that runs only for the meter and the PTT test.
type Trial interface {
	Status() station.Status
	PlayTone(port int, t station.Tone) error
	StopTransmitting()
	Close() error
}

// RealBench returns this computer's hardware. Its trials stop when ctx ends.
func RealBench(ctx context.Context) Bench { return realBench{ctx} }

type realBench struct{ ctx context.Context }

func (realBench) Devices() (station.Devices, error) { return station.ListDevices() }

func (b realBench) Start(cfg config.Config) (Trial, error) {
	st, err := station.Start(b.ctx, cfg, station.Options{RequireDevices: true})
	if err != nil {
		return nil, err
	}
	return st, nil
}
