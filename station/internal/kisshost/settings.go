package kisshost

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"markspace/ax25/kiss"
	"markspace/config"
	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/clients"
)

// set changes one setting of a port, and tells the operator if that made a difference.
func set[T comparable](c *session, port int, key string, field func(*config.Port) *T, value T) (ok bool) {
	var changed bool
	err := c.server.station.Adjust(port, func(p *config.Port) {
		changed = *field(p) != value
		*field(p) = value
	})
	if err != nil {
		c.complain(clients.Refusal, "could not set %s to %v on port %d: %v", key, value, port, err)
	} else if changed {
		c.server.notices.Limited(clients.Setting, air.Info, "%s set %s to %v on port %d", c.name, key, value, port)
	}
	return err == nil
}

func (c *session) setTiming(port int, f kiss.Frame) {
	value := f.Data[0]
	ms := config.Millis(value) * 10 // KISS counts time in units of 10 ms
	switch f.Command {
	case kiss.TXDelay:
		set(c, port, "txdelay_ms", func(p *config.Port) *config.Millis { return &p.TXDelay }, ms)
	case kiss.Persistence:
		set(c, port, "persistence", func(p *config.Port) *int { return &p.Persistence }, int(value))
	case kiss.SlotTime:
		set(c, port, "slot_time_ms", func(p *config.Port) *config.Millis { return &p.SlotTime }, ms)
	case kiss.TXTail:
		set(c, port, "txtail_ms", func(p *config.Port) *config.Millis { return &p.TXTail }, ms)
	case kiss.FullDuplex:
		set(c, port, "full_duplex", func(p *config.Port) *bool { return &p.FullDuplex }, value != 0)
	}
}

func (c *session) setGain(port int, dB float64) (ok bool) {
	return set(c, port, "gain_db", func(p *config.Port) *float64 { return &p.GainDB }, dB)
}

func (c *session) setHardware(port int, f kiss.Frame) {
	if len(f.Data) == 1 {
		c.setKS12(f.Port, f.Data[0])
	} else if answer := c.obeyText(port, string(f.Data)); answer != "" {
		c.reply(kiss.Frame{Port: f.Port, Command: kiss.SetHardware, Data: []byte(answer)})
	}
}

// setKS12 obeys the hardware byte of the KS12 modem: bit 7 picks radio 1 or 2, and each 8 of the
// rest doubles its receive gain. That modem has one KISS port, which goes to the radio picked.
func (c *session) setKS12(nibble uint8, value byte) {
	const radioBit, step, maxGain = 0x80, 8, 48
	gain, second := value&^radioBit, value&radioBit != 0
	if gain%step != 0 || gain > maxGain {
		c.complain(clients.Rubbish, "sent the SetHardware byte %d, which means nothing here: use 0, 8 ... 48, plus 128 for radio 2", value)
		return
	}
	port := c.server.StationPort(nibble)
	if second {
		port = 2
	}
	if port < 1 || port > len(c.server.station.Ports()) {
		c.complain(clients.Refusal, "picked radio 2 with SetHardware, and the station has one port")
		return
	}
	dB := 20 * math.Log10(2) * float64(gain/step)
	if c.setGain(port, math.Round(dB*100)/100) && nibble == 0 && c.secondRadio.Swap(second) != second {
		c.server.notices.Limited(clients.Setting, air.Info, "%s now uses port %d as its KISS port 0", c.name, port)
	}
}

// obeyText carries out NAME:VALUE, and returns the answer, if there is one. MODE with no value only asks.
func (c *session) obeyText(port int, text string) (answer string) {
	words := strings.FieldsFunc(text, func(r rune) bool { return r <= ' ' || r == ':' || r == '=' })
	if len(words) == 0 {
		return ""
	}
	value := strings.Join(words[1:], " ")
	switch strings.ToUpper(words[0]) {
	case "TNC":
		return "TNC:markspace"
	case "MODES":
		return "MODES:" + strings.Join(packetModes(), ",")
	case "MODE":
		if value != "" {
			c.setMode(port, value)
		}
		if ports := c.server.station.Ports(); port <= len(ports) { // or it has just been removed
			return "MODE:" + ports[port-1].Mode
		}
		return ""
	case "GAIN":
		if dB, err := strconv.ParseFloat(value, 64); err == nil {
			if !c.setGain(port, dB) {
				return ""
			}
			return fmt.Sprintf("GAIN:%v", dB)
		}
	}
	c.complain(clients.Rubbish, "sent the SetHardware text %.40q, which means nothing here: use MODE:name, MODES:, GAIN:dB or TNC:", text)
	return ""
}

func (c *session) setMode(port int, name string) {
	mode, err := modem.Lookup(name)
	if err != nil || mode.Character {
		c.complain(clients.Refusal, "asked for the mode %.40q: use one of %s", name, strings.Join(packetModes(), ", "))
		return
	}
	var changed bool
	err = c.server.station.Adjust(port, func(p *config.Port) {
		changed = p.Mode != mode.Name || p.TXMode != ""
		p.Mode, p.TXMode = mode.Name, ""
	})
	if err != nil {
		c.complain(clients.Refusal, "could not switch port %d to %s: %v", port, mode.Name, err)
	} else if changed {
		c.server.notices.Limited(clients.Setting, air.Info, "%s switched port %d to %s", c.name, port, mode.Name)
	}
}

func packetModes() (names []string) {
	for _, mode := range modem.Modes() {
		if !mode.Character {
			names = append(names, mode.Name)
		}
	}
	return names
}
