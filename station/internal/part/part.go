// Package part is the contract between the station and the parts that it is made of.
// Of this module it may import only config, ax25, ax25/aprs, air and task.
package part

import (
	"context"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/task"
)

// Part is one piece of a station, with its own state and its own lifetime.
type Part interface {
	// Check says why the part cannot work with these settings. It changes nothing.
	Check(*config.Config) error
	// Apply takes up settings that every part has passed, and restarts only what they change. The
	// first call opens the part. After an error it is called again, with the settings from before.
	Apply(*config.Config) error
	// Run does the part's own work, from when every part is open until ctx ends.
	Run(ctx context.Context)
	// Hear gets every frame heard or sent, in one order. It must not block.
	Hear(Heard)
	// Halt gives up all that would key a radio again after the operator's stop. It must not block.
	Halt()
}

// Base gives a part the answers of one that has nothing to do.
type Base struct{}

// Check finds nothing wrong.
func (Base) Check(*config.Config) error { return nil }

// Apply does nothing.
func (Base) Apply(*config.Config) error { return nil }

// Run returns at once.
func (Base) Run(context.Context) {}

// Hear does nothing.
func (Base) Hear(Heard) {}

// Halt does nothing.
func (Base) Halt() {}

// Heard is a frame, parsed once for all parts.
type Heard struct {
	air.Frame
	AX25 ax25.Frame  // it has no source if the frame is not AX.25
	APRS aprs.Packet // it has no type if the frame is not APRS
}

// Parse reads a frame as far as it can be read.
func Parse(frame air.Frame) Heard {
	h := Heard{Frame: frame}
	h.AX25, _ = ax25.Parse(frame.Raw)
	h.APRS, _ = aprs.Parse(h.AX25)
	return h
}

// InternetHearer is a part that takes packets from APRS-IS too. They never come to Hear.
type InternetHearer interface {
	// HearInternet must not block.
	HearInternet(aprs.Packet)
}

// Air is the station's ports, and air.Internet for packets of our own, as a part sees them.
type Air interface {
	air.Access
	// Refusal says why no frame may be sent on a port now, or returns nil.
	Refusal(port int) error
}

// Env is all that a part gets of the station.
type Env struct {
	Air Air
	// Settings returns the settings in force, which must not be changed.
	Settings func() *config.Config
	Notify   air.Notify
	// Group ends with the station. What may restart runs in a child of it.
	Group *task.Group
	// StateDir is the folder for stored data, or empty if nothing is stored.
	StateDir string
	// Simulated says that nothing real may be touched.
	Simulated bool
}

// Send queues f as the bytes of o.
func (e Env) Send(f ax25.Frame, o air.Outgoing) (err error) {
	if o.Raw, err = f.Encode(); err != nil {
		return err
	}
	return e.Air.Send(o)
}

// Port describes a port, and gives the zero value for one that the station lacks.
func (e Env) Port(number int) air.PortInfo {
	if ports := e.Air.Ports(); number >= 1 && number <= len(ports) {
		return ports[number-1]
	}
	return air.PortInfo{}
}

// HasOutput reports whether the settings give a port, counted from 1, the means to transmit.
func HasOutput(cfg *config.Config, port int) bool {
	return port >= 1 && port <= len(cfg.Ports) && (cfg.Ports[port-1].Output != "" || cfg.Ports[port-1].TNC != "")
}

// tickEvery is fine enough for timers of ten seconds and more, and costs few wake-ups.
const tickEvery = 500 * time.Millisecond

// EveryTick calls do twice a second, and at each wake, until ctx ends. wake may be nil.
func EveryTick(ctx context.Context, wake <-chan struct{}, do func(now time.Time)) {
	ticker := time.NewTicker(tickEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		case <-wake:
		}
		do(time.Now())
	}
}
