package station

// linkService is connected mode and the AGWPE server.
type linkService struct{}

// startLinks runs once the ports are open. radio{s} is the air.Radio.
func (s *Station) startLinks() error { return nil }

// linksHear gets every frame heard or sent, in order. It must not block.
func (s *Station) linksHear(Frame) {}

// closeLinks runs in Close before the group stops, if it has not stopped already. Only DISC, UA
// and DM frames are still sent.
func (s *Station) closeLinks() {}

func (s *Station) agwClients() int { return 0 }
