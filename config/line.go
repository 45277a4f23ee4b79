package config

import "markspace/modem"

// Line is the settings of a port in a character mode.
type Line struct {
	Word modem.Word `toml:"word"` // data bits, parity and stop bits, such as "8N1"
	// Radio says that a port with VOX is a radio even if it starts in a character mode, where it
	// would count as a wire.
	Radio       bool   `toml:"radio"`
	HayesPTY    string `toml:"hayes_pty"`    // the link to make to a pseudo-terminal
	HayesSerial string `toml:"hayes_serial"` // DEVICE[:BAUD]
}

// check reports mistakes under key, such as "port.0.line".
func (l Line) check(p *problems, key string) {
	checkEndpoint(p, key+".hayes_serial", l.HayesSerial, ParseSerial)
}
