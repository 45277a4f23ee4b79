package config

import (
	"fmt"
	"regexp"
	"strings"

	"markspace/ax25"
	"markspace/ax25/filter"
)

// IGate is the gateway between the radio and APRS-IS. Each port has a PortIGate too.
type IGate struct {
	Enabled      bool   `toml:"enabled"`
	Server       string `toml:"server"`   // HOST[:PORT]
	Login        string `toml:"login"`    // empty for our callsign; it need not fit AX.25
	Passcode     *int   `toml:"passcode"` // nil for the one that belongs to the login
	ServerFilter string `toml:"server_filter"`
	Messages     bool   `toml:"messages"` // our own may come and go by APRS-IS

	Transmit         bool `toml:"transmit"`    // messages from the internet, for stations nearby
	NearbyHops       int  `toml:"nearby_hops"` // 0 for only those heard direct
	PerMinute        int  `toml:"max_per_minute"`
	PerFiveMinutes   int  `toml:"max_per_5_minutes"`
	MessageAllowance int  `toml:"message_allowance"` // multiplies the limits for messages; 0 is as 1
	SenderPositions  int  `toml:"sender_positions"`  // that follow a message
	Queries          bool `toml:"queries"`           // directed ones go out, and ?IGATE? is answered
}

// PortIGate is what the IGate does on one port. The filters are as package filter reads them.
type PortIGate struct {
	Uplink         bool       `toml:"uplink"`
	UplinkFilter   string     `toml:"uplink_filter"`
	Downlink       bool       `toml:"downlink"`
	DownlinkFilter string     `toml:"downlink_filter"` // empty for messages to stations heard nearby on this port
	Path           *ax25.Path `toml:"path"`            // nil for as many hops as the addressee is away
	PerMinute      int        `toml:"max_per_minute"`  // 0 for no limit but the IGate's
	PerFiveMinutes int        `toml:"max_per_5_minutes"`
}

// Address returns the server as net.Dial takes it.
func (g IGate) Address() (string, error) {
	address, err := dialAddress(g.Server, "14580")
	if err != nil || strings.TrimSpace(g.Server) == "" {
		return "", fmt.Errorf("%q is not an APRS-IS server: use HOST:PORT, such as %s", g.Server, defaultIGateServer)
	}
	return address, nil
}

const (
	mostPerMinute      = 20
	mostPerFiveMinutes = 80
	maxServerFilterLen = 440 // leaves room for the login in a line of 512 bytes
	maxLoginLen        = 9
)

var (
	loginName = regexp.MustCompile(`^(?i)[A-Z0-9]{3,}(-[A-Z0-9]{1,2})?$`)
	// serverTerm leaves out the operators, and the terms that only a gateway has.
	serverTerm = regexp.MustCompile(`^-?([abdefgmopqrstu]|os)/`)
)

func (g IGate) check(p *problems) {
	if _, err := g.Address(); err != nil {
		p.add("aprs.igate.server", err.Error())
	}
	if g.Login != "" && (!loginName.MatchString(g.Login) || len(g.Login) > maxLoginLen) {
		p.add("aprs.igate.login", fmt.Sprintf("%q is not a login: write a callsign with any SSID, up to %d characters in all", g.Login, maxLoginLen))
	}
	if g.Passcode != nil {
		within(p, "aprs.igate.passcode", *g.Passcode, 0, 32767)
	}
	checkEndpoint(p, "aprs.igate.server_filter", g.ServerFilter, parseServerFilter)
	within(p, "aprs.igate.nearby_hops", g.NearbyHops, 0, 2)
	within(p, "aprs.igate.max_per_minute", g.PerMinute, 1, mostPerMinute)
	within(p, "aprs.igate.max_per_5_minutes", g.PerFiveMinutes, 1, mostPerFiveMinutes)
	within(p, "aprs.igate.message_allowance", g.MessageAllowance, 0, 3)
	within(p, "aprs.igate.sender_positions", g.SenderPositions, 0, 10)
}

func parseServerFilter(text string) (filter.Filter, error) {
	if len(text) > maxServerFilterLen {
		return filter.Filter{}, fmt.Errorf("the filter has %d bytes and a server takes %d: shorten it", len(text), maxServerFilterLen)
	}
	parsed, err := filter.Parse(text)
	for i, word := range strings.Fields(text) {
		if err == nil && !serverTerm.MatchString(word) {
			err = fmt.Errorf("at word %d, %.30q: a server takes only its own terms, with spaces between and - to leave out", i+1, word)
		}
	}
	return parsed, err
}

func (g PortIGate) check(p *problems, key string) {
	checkEndpoint(p, key+".uplink_filter", g.UplinkFilter, filter.Parse)
	checkEndpoint(p, key+".downlink_filter", g.DownlinkFilter, filter.Parse)
	if g.Path != nil {
		checkUnused(p, key+".path", *g.Path)
	}
	within(p, key+".max_per_minute", g.PerMinute, 0, mostPerMinute)
	within(p, key+".max_per_5_minutes", g.PerFiveMinutes, 0, mostPerFiveMinutes)
}
