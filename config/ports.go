package config

import (
	"fmt"
	"slices"

	"markspace/ax25"
)

// CallOn returns the callsign of a port, counted from 1: its own, or else the station's.
func (c Config) CallOn(port int) ax25.Addr {
	if port >= 1 && port <= len(c.Ports) && !c.Ports[port-1].Call.IsZero() {
		return c.Ports[port-1].Call
	}
	return c.Call
}

// Calls returns the station's callsign, if it has one, and those of its ports, each once.
func (c Config) Calls() (calls []ax25.Addr) {
	for port := range 1 + len(c.Ports) {
		if call := c.CallOn(port); !call.IsZero() && !slices.Contains(calls, call) {
			calls = append(calls, call)
		}
	}
	return calls
}

// ClientPorts returns each port's number on KISS and AGWPE.
func (c Config) ClientPorts() []int {
	numbers := make([]int, len(c.Ports))
	for i, port := range c.Ports {
		numbers[i] = i
		if port.ClientPort != nil {
			numbers[i] = *port.ClientPort
		}
	}
	return numbers
}

func (c Config) checkPortIdentities(p *problems) {
	numbers := c.ClientPorts()
	for i, port := range c.Ports {
		key := fmt.Sprintf("port.%d", i)
		if !port.Call.IsZero() && c.Call.IsZero() {
			p.add(key+".call", "this belongs at the top of the file: a port's own call is for one that differs from the station's")
		}
		if port.ClientPort == nil {
			continue
		}
		within(p, key+".client_port", *port.ClientPort, 0, maxPorts-1)
		for other, number := range numbers {
			if number == *port.ClientPort && other != i && (other < i || c.Ports[other].ClientPort == nil) {
				p.add(key+".client_port", fmt.Sprintf("port %d has this number on KISS and AGWPE: change one", other+1))
			}
		}
	}
}
