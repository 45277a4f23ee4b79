package station

import (
	"context"

	"markspace/ax25"
	"markspace/station/internal/air"
)

// airAccess is the station's ports as its parts see them: a part.Air.
type airAccess struct{ station *Station }

func (a airAccess) Send(o air.Outgoing) error {
	if o.Port == air.Internet {
		return a.station.aprs.igate.Send(o)
	}
	p, err := a.portFor(o)
	if err != nil {
		return err
	}
	return p.running().Send(o)
}

func (a airAccess) SendWait(ctx context.Context, o air.Outgoing) error {
	p, err := a.portFor(o)
	if err != nil {
		return err
	}
	return p.running().SendWait(ctx, o)
}

// portFor refuses all but a link's goodbye once the station is closing.
func (a airAccess) portFor(o air.Outgoing) (*Port, error) {
	if a.station.transmit.closing.Load() && !isGoodbye(o.Raw) {
		return nil, errStopping
	}
	return a.station.Port(o.Port)
}

func isGoodbye(raw []byte) bool {
	f, err := ax25.Parse(raw)
	return err == nil && (f.Kind == ax25.DISC || f.Kind == ax25.UA || f.Kind == ax25.DM)
}

func (a airAccess) Ports() (ports []air.PortInfo) {
	for _, p := range a.station.ports.all() {
		ports = append(ports, p.running().Info())
	}
	return ports
}

func (a airAccess) Refusal(number int) error {
	if number == air.Internet {
		return a.station.aprs.igate.Refusal()
	}
	p, err := a.station.Port(number)
	switch {
	case err != nil:
		return err
	case a.station.transmit.closing.Load():
		return errStopping
	}
	return p.running().FrameRefusal()
}
