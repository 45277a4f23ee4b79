package station

// Status is the station at a glance.
type Status struct {
	Ports             []PortStatus
	KISSClients       int
	AGWClients        int
	DroppedForClients int  // frames that a client was too slow to take
	TransmitForbidden bool // by ForbidTransmit
	Unsaved           bool // Adjust has changed settings that SaveConfig would write
	Simulated         bool // this is the demo
}

// Status returns the gauges and lights as they are now. It is cheap enough to poll.
func (s *Station) Status() Status {
	kiss, agw := s.kiss.server.Load(), s.agw.server.Load()
	st := Status{
		KISSClients: kiss.Clients(), AGWClients: agw.Clients(), DroppedForClients: kiss.Dropped() + agw.Dropped(),
		TransmitForbidden: s.transmit.forbidden.Load(), Unsaved: len(s.unsavedKeys()) > 0, Simulated: s.simulated,
	}
	for _, p := range s.ports.all() {
		st.Ports = append(st.Ports, p.Status())
	}
	return st
}
