package config

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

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

// checkRemoteLines keeps a code off the air from keying a transmitter.
func (c Config) checkRemoteLines(p *problems) {
	for i, port := range c.Ports {
		line, ok := port.Repeater.Line()
		for j, other := range c.Ports {
			if ok && line.sharesPinWith(other.PTT) {
				p.add(fmt.Sprintf("port.%d.repeater.remote_line", i), fmt.Sprintf("this line is the PTT of port %d: choose another", j+1))
			}
		}
	}
}

func (p PTT) sharesPinWith(other PTT) bool {
	switch {
	case p.Method != other.Method || deviceName(p.Device) != deviceName(other.Device):
		return false
	case p.Method == Serial:
		return p.RTS != Unused && other.RTS != Unused || p.DTR != Unused && other.DTR != Unused
	}
	return p.Pin == other.Pin
}

// deviceName is the same for the ways to write one device, such as "0" and "/dev/gpiochip0".
func deviceName(device string) string {
	if target, err := filepath.EvalSymlinks(device); err == nil {
		device = target
	}
	return strings.TrimPrefix(strings.ToLower(strings.TrimPrefix(device, "/dev/")), "gpiochip")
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
