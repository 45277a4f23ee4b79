package station

import "io"

// Terminal opens a console on a port, counted from 1, that is in a character mode.
//
// Reads give what the port has received since it entered character modes, as far as 64 KB of it is
// kept: characters, result codes, caller ID as fields, and tones as text. The bytes are not
// escaped. Reads end with io.EOF when the port leaves character modes or the station stops, or
// after Close.
//
// A line that is written goes to the port's Hayes modem if it is an AT command, and is otherwise
// sent as text; in a call, everything is data until "+++". Nothing is echoed. Write says at once
// if the text cannot be sent, and waits while 4 KB are waiting for the line.
func (s *Station) Terminal(number int) (io.ReadWriteCloser, error) {
	p, err := s.port(number)
	if err != nil {
		return nil, err
	}
	return p.Terminal()
}
