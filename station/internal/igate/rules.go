package igate

import (
	"slices"
	"strings"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/ax25/filter"
	"markspace/config"
	"markspace/station/internal/part"
)

// Rules is the IGate's settings, made ready for use.
type Rules struct {
	config.IGate
	own           []ax25.Addr
	ports         []portRules
	takesMessages bool // our own, from APRS-IS
}

type portRules struct {
	config.PortIGate // Downlink is false too if the port has no output, or the IGate does not transmit
	number           int
	call             ax25.Addr
	up, down         filter.Filter
}

// NewRules takes valid settings.
func NewRules(cfg *config.Config) *Rules {
	rules := &Rules{IGate: cfg.APRS.IGate, own: cfg.Calls(), takesMessages: cfg.InternetMessages()}
	for i, port := range cfg.Ports {
		p := portRules{PortIGate: port.IGate, number: i + 1, call: cfg.CallOn(i + 1)}
		p.Downlink = p.Downlink && rules.Transmit && part.HasOutput(cfg, p.number)
		p.up, _ = filter.Parse(p.UplinkFilter)
		p.down, _ = filter.Parse(p.DownlinkFilter)
		rules.ports = append(rules.ports, p)
	}
	return rules
}

// port gives the zero value, which gates nothing, for one that the station lacks.
func (r *Rules) port(number int) portRules {
	if number < 1 || number > len(r.ports) {
		return portRules{}
	}
	return r.ports[number-1]
}

func (r *Rules) isOwn(name string) bool {
	return slices.ContainsFunc(r.own, func(call ax25.Addr) bool { return strings.EqualFold(call.String(), name) })
}

// isFiltered reports whether a filter chooses what goes out, in place of the rule for messages.
func (p portRules) isFiltered() bool { return strings.TrimSpace(p.DownlinkFilter) != "" }

// reach returns how many hops away a station may be for a port to count it as nearby.
func (r *Rules) reach(p portRules) int {
	if p.Path != nil && p.isFiltered() {
		return aprs.Hops(*p.Path)
	}
	return r.NearbyHops
}

// pathTo returns the port's path, or else the one that goes so many hops and no further.
func (p portRules) pathTo(hops int) ax25.Path {
	switch {
	case p.Path != nil:
		return *p.Path
	case hops == 0:
		return nil
	case hops == 1:
		return ax25.Path{{Addr: ax25.Addr{Call: "WIDE1", SSID: 1}}}
	}
	return ax25.Path{{Addr: ax25.Addr{Call: "WIDE2", SSID: uint8(hops)}}}
}
