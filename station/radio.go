package station

import (
	"context"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/internal/air"
)

// radio is the station as its protocols and servers see it: an air.Radio.
type radio struct{ station *Station }

func (r radio) Send(o air.Outgoing) error {
	p, err := r.portFor(o)
	if err != nil {
		return err
	}
	return p.radio.Send(o)
}

func (r radio) SendWait(ctx context.Context, o air.Outgoing) error {
	p, err := r.portFor(o)
	if err != nil {
		return err
	}
	return p.radio.SendWait(ctx, o)
}

// portFor refuses all but a link's goodbye once the station is closing.
func (r radio) portFor(o air.Outgoing) (*Port, error) {
	if r.station.transmit.closing.Load() && !isGoodbye(o.Raw) {
		return nil, errStopping
	}
	return r.station.Port(o.Port)
}

func isGoodbye(raw []byte) bool {
	f, err := ax25.Parse(raw)
	return err == nil && (f.Kind == ax25.DISC || f.Kind == ax25.UA || f.Kind == ax25.DM)
}

func (r radio) Ports() []air.PortInfo {
	ports := make([]air.PortInfo, len(r.station.ports))
	for i, p := range r.station.ports {
		ports[i] = p.radio.Info()
	}
	return ports
}

func (r radio) Adjust(port int, change func(*config.Port)) error {
	return r.station.adjustForClient(port, change)
}
