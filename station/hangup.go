package station

// HangUp ends the call on a port in a character mode, and discards what waits to be sent on it.
func (s *Station) HangUp(number int) {
	if p, err := s.port(number); err == nil && p.Mode().Character {
		p.Stop()
	}
}
