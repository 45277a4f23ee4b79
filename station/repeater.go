package station

import "markspace/modem"

// SendRemoteCode transmits a remote-control code for half a second, on a port in msk56k.
func (s *Station) SendRemoteCode(number int, code modem.RemoteCode) error {
	p, err := s.port(number)
	if err != nil {
		return err
	}
	return p.SendRemoteCode(code)
}
