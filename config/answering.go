package config

import (
	"fmt"

	"markspace/ax25"
)

const maxServices = 32

// Mailbox is the mailbox that other stations may connect to.
type Mailbox struct {
	Enabled  bool      `toml:"enabled"`
	Call     ax25.Addr `toml:"call"` // zero for the one that MailboxCall gives
	Greeting string    `toml:"greeting"`
	Files    string    `toml:"files"` // the folder that callers may fetch from; empty for none

	BeaconInterval Seconds `toml:"beacon_interval_s"` // of "Mail for"; 0 for none
	BeaconPort     int     `toml:"beacon_port"`

	MaxMessageKB int     `toml:"max_message_kb"`
	MaxMessages  int     `toml:"max_messages"`
	MaxPerSender int     `toml:"max_per_sender"`
	MaxCallers   int     `toml:"max_callers"`
	Idle         Seconds `toml:"idle_s"`
	MaxTime      Seconds `toml:"max_time_s"`
}

// Service is a program that is run for each call to a callsign.
type Service struct {
	Call       ax25.Addr `toml:"call"`
	Command    []string  `toml:"command"` // the program and its arguments; no shell reads them
	Raw        bool      `toml:"raw"`     // pass bytes unchanged, rather than turn CR into LF and back
	MaxCallers int       `toml:"max_callers"`
	MaxTime    Seconds   `toml:"max_time_s"`
}

func defaultMailbox() Mailbox {
	return Mailbox{BeaconPort: 1, MaxMessageKB: 64, MaxMessages: 20_000, MaxPerSender: 200, MaxCallers: 8, Idle: 600, MaxTime: 3600}
}

// DefaultService returns the settings that a service has before the file changes them.
func DefaultService() Service { return Service{MaxCallers: 4, MaxTime: 3600} }

// MailboxCall returns the callsign that the mailbox answers to: its own if it has one, and otherwise
// the station's with the SSID 1, as on a TNC.
func (c Config) MailboxCall() ax25.Addr {
	if !c.Mailbox.Call.IsZero() || c.Call.IsZero() {
		return c.Mailbox.Call
	}
	return ax25.Addr{Call: c.Call.Call, SSID: 1}
}

func (m Mailbox) check(p *problems) {
	checkAirText(p, "mailbox.greeting", m.Greeting, maxCommentLen)
	if m.BeaconInterval != 0 {
		within(p, "mailbox.beacon_interval_s", m.BeaconInterval, 300, maxInterval)
	}
	within(p, "mailbox.beacon_port", m.BeaconPort, 1, maxPorts)
	within(p, "mailbox.max_message_kb", m.MaxMessageKB, 1, 256)
	within(p, "mailbox.max_messages", m.MaxMessages, 1, 100_000)
	within(p, "mailbox.max_per_sender", m.MaxPerSender, 1, 100_000)
	within(p, "mailbox.max_callers", m.MaxCallers, 1, 64)
	within(p, "mailbox.idle_s", m.Idle, minInterval, maxInterval)
	within(p, "mailbox.max_time_s", m.MaxTime, minInterval, maxInterval)
}

// checkAnswering sees that each callsign is answered by one thing only.
func (c Config) checkAnswering(p *problems) {
	answeredBy := map[ax25.Addr]string{}
	claim := func(key string, call ax25.Addr, name string) {
		if other, taken := answeredBy[call]; taken && !call.IsZero() {
			p.add(key, fmt.Sprintf("%s already answers calls to %v: give this another SSID", other, call))
		}
		answeredBy[call] = name
	}
	if c.Console.AcceptCalls {
		for _, call := range c.Calls() {
			answeredBy[call] = "the keyboard (console.accept_calls)"
		}
	}
	c.Mailbox.check(p)
	if c.Mailbox.Enabled {
		claim("mailbox.call", c.MailboxCall(), "the mailbox")
	}
	if len(c.Services) > maxServices {
		p.add(fmt.Sprintf("service.%d", maxServices), fmt.Sprintf("a station has at most %d services: remove this one and any after it", maxServices))
		return
	}
	for i, s := range c.Services {
		key := fmt.Sprintf("service.%d", i)
		if s.Call.IsZero() {
			p.add(key, `a service needs a callsign: write one such as call = "N0CALL-5"`)
		}
		claim(key+".call", s.Call, "another service")
		if len(s.Command) == 0 || s.Command[0] == "" {
			p.add(key, `a service needs a program: write it and each argument apart, as in command = ["fortune", "-s"]`)
		}
		within(p, key+".max_callers", s.MaxCallers, 1, 64)
		within(p, key+".max_time_s", s.MaxTime, 1, maxInterval)
	}
}
