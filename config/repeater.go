package config

import (
	"errors"

	"markspace/modem"
)

// Repeater is the settings of the msk56k bit repeater and remote control. Both are off by default.
type Repeater struct {
	Enabled     bool             `toml:"enabled"`
	RemoteCode  modem.RemoteCode `toml:"remote_code"` // to listen for; 0 for none
	RemoteLine  string           `toml:"remote_line"` // to pulse: serial:DEVICE:LINE or gpio:CHIP:LINE
	RemotePulse Millis           `toml:"remote_pulse_ms"`
}

func defaultRepeater() Repeater { return Repeater{RemotePulse: 500} }

// check reports mistakes under key, such as "port.0.repeater".
func (r Repeater) check(p *problems, key string) {
	if err := r.RemoteCode.Check(); err != nil && r.RemoteCode != 0 {
		p.add(key+".remote_code", err.Error()+", or 0 for none")
	}
	checkEndpoint(p, key+".remote_line", r.RemoteLine, parseRemoteLine)
	within(p, key+".remote_pulse_ms", r.RemotePulse, 10, 30_000)
}

// Line returns the line to pulse, if there is one.
func (r Repeater) Line() (line PTT, ok bool) {
	line, err := parseRemoteLine(r.RemoteLine)
	return line, err == nil
}

func parseRemoteLine(text string) (PTT, error) {
	line, err := ParsePTT(text)
	if err != nil || line.Method != Serial && line.Method != GPIO {
		return PTT{}, errors.New(`name a serial or GPIO line as for ptt, such as "serial:/dev/ttyUSB0:dtr" or "gpio:gpiochip0:17"`)
	}
	return line, nil
}
