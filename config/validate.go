package config

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"markspace/modem"
)

const (
	maxPorts   = 16 // KISS numbers them in four bits
	maxChannel = 32
	maxGainDB  = 60
	minLevelDB = -60
)

// Validate returns every mistake in the settings, one a line, or nil.
func (c Config) Validate() error {
	var errs []error
	for _, mistake := range c.problems() {
		errs = append(errs, errors.New(mistake.describe()))
	}
	return errors.Join(errs...)
}

func (c Config) problems() problems {
	p := &problems{}
	checkVersion(p, c.Version)
	if len(c.Ports) > maxPorts {
		p.add(fmt.Sprintf("port.%d", maxPorts), fmt.Sprintf("a station has at most %d ports: remove this one and any after it", maxPorts))
	}
	for i, port := range c.Ports[:min(len(c.Ports), maxPorts)] {
		port.check(p, fmt.Sprintf("port.%d", i))
	}
	c.checkPortIdentities(p)
	c.checkSharedOutputs(p)
	c.checkRemoteLines(p)
	c.checkServers(p)
	if c.Console.Unproto.IsZero() {
		p.add("console.unproto", `typed frames need a destination: write one such as "CQ"`)
	}
	c.checkTerminal(p)
	c.Link.check(p)
	c.APRS.check(p)
	within(p, "journal.max_mb", c.Journal.MaxMB, 1, 1_000_000)
	within(p, "transfer.max_file_kb", c.Transfer.MaxFileKB, 1, 1_000_000)
	within(p, "transfer.max_folder_mb", c.Transfer.MaxFolderMB, 1, 1_000_000)
	c.checkProfiles(p)
	c.checkAnswering(p)
	return *p
}

// checkSharedOutputs keeps a port from sending into another port's radio.
func (c Config) checkSharedOutputs(p *problems) {
	for i, port := range c.Ports {
		if port.Output != "" && port.Channel == 0 && slices.ContainsFunc(c.Ports, func(other Port) bool {
			return strings.EqualFold(other.Output, port.Output) && other.Channel != 0
		}) {
			p.add(fmt.Sprintf("port.%d.output", i), "another port has one channel of this card, and this one would send on both: add channel = 1 or 2")
		}
	}
}

func checkVersion(p *problems, version int) {
	if version > Version {
		p.add("version", fmt.Sprintf("this file has format %d, from a newer markspace, and this one reads format %d: upgrade markspace", version, Version))
	} else if version < 1 {
		p.add("version", fmt.Sprintf("there is no format %d: write version = %d", version, Version))
	}
}

func (port Port) check(p *problems, key string) {
	port.checkSource(p, key)
	port.checkModes(p, key+".mode", port.Mode)
	if strings.Contains(port.TXMode, ",") {
		p.add(key+".tx_mode", "a frame goes out in one mode: name one, or none to answer each station in its own")
	} else if port.TXMode != "" {
		port.checkModes(p, key+".tx_mode", port.TXMode)
	}
	within(p, key+".channel", port.Channel, 0, maxChannel)
	within(p, key+".gain_db", port.GainDB, -maxGainDB, maxGainDB)
	within(p, key+".tx_level_db", port.TXLevelDB, minLevelDB, 0)
	within(p, key+".txdelay_ms", port.TXDelay, 0, 5000)
	within(p, key+".txtail_ms", port.TXTail, 0, 2550) // the most that KISS can ask for
	within(p, key+".persistence", port.Persistence, 0, 255)
	within(p, key+".slot_time_ms", port.SlotTime, 0, 2550)
	within(p, key+".watchdog_s", port.Watchdog, 1, 600)
	within(p, key+".duty_cycle_percent", port.DutyCycle, 1, 100)
	within(p, key+".max_wait_s", port.MaxWait, 1, 3600)
	port.IGate.check(p, key+".igate")
	port.Line.check(p, key+".line")
	port.Repeater.check(p, key+".repeater")
}

func (port Port) checkSource(p *problems, key string) {
	switch hasAudio := port.Input != "" || port.Output != ""; {
	case port.TNC == "" && !hasAudio:
		p.add(key, `a port needs an input, an output or a tnc: write input = "NAME", with a name from 'markspace devices'`)
	case port.TNC != "" && hasAudio:
		p.add(key+".tnc", "a hardware TNC makes its own audio: remove input and output, or give the TNC a port of its own")
	case port.TNC != "":
		checkEndpoint(p, key+".tnc", port.TNC, ParseTNC)
		port.checkTNCScripts(p, key)
	}
	port.checkSDR(p, key)
}

func (port Port) checkModes(p *problems, key, names string) {
	modes, err := modem.LookupList(names)
	for _, mode := range modes {
		if mode.SSB {
			mode = port.checkCentre(p, key[:strings.LastIndex(key, ".")]+".centre", mode)
		}
		if err == nil && port.Rate != 0 && port.IQ == "" && port.FrequencyMHz == 0 {
			err = mode.CheckRate(port.Rate)
		}
	}
	if err != nil {
		p.add(key, err.Error())
	}
}

// checkCentre returns an SSB mode at the port's centre, if it fits there.
func (port Port) checkCentre(p *problems, key string, mode modem.Mode) modem.Mode {
	mode, err := mode.At(port.Centre)
	if err != nil {
		p.add(key, err.Error())
	}
	return mode
}

func (c Config) checkServers(p *problems) {
	checkEndpoint(p, "kiss.serial", c.KISS.Serial, ParseSerial)
	kiss := checkEndpoint(p, "kiss.tcp", c.KISS.TCP, ListenAddress)
	agw := checkEndpoint(p, "agw.listen", c.AGW.Listen, ListenAddress)
	if agw != "" && agw == kiss && !strings.HasSuffix(agw, ":0") {
		p.add("agw.listen", "the KISS server already has this address: the usual ports are 8000 for AGWPE and 8001 for KISS")
	}
}

// checkEndpoint parses an address or a device that may be left empty.
func checkEndpoint[T any](p *problems, key, text string, parse func(string) (T, error)) (endpoint T) {
	if text == "" {
		return endpoint
	}
	endpoint, err := parse(text)
	if err != nil {
		p.add(key, err.Error())
	}
	return endpoint
}

func (c Config) checkProfiles(p *problems) {
	named := map[string]bool{}
	for i, profile := range c.Profiles {
		key, name := fmt.Sprintf("profile.%d", i), tidy(profile.Name)
		if name == "" {
			p.add(key, `a profile needs a name: write one such as name = "aprs"`)
		} else if named[name] {
			p.add(key+".name", fmt.Sprintf("another profile is named %q: rename one", profile.Name))
		}
		named[name] = true
		profile.check(p, key)
	}
}

func (profile Profile) check(p *problems, key string) {
	within(p, key+".port", profile.Port, 0, maxPorts)
	if _, err := modem.LookupList(profile.Mode); err != nil && profile.Mode != "" {
		p.add(key+".mode", err.Error())
	}
	if profile.GainDB != nil {
		within(p, key+".gain_db", *profile.GainDB, -maxGainDB, maxGainDB)
	}
	if profile.TXLevelDB != nil {
		within(p, key+".tx_level_db", *profile.TXLevelDB, minLevelDB, 0)
	}
	within(p, key+".frequency_mhz", profile.FrequencyMHz, 0, maxFrequencyMHz)
}
