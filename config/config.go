// Package config is the station's TOML file: its defaults, its validation, and saving it.
// Of this module it imports only modem and ax25.
//
// Each field is the key of its toml tag, which docs/configuration.md describes with its default and
// range. A field that names a device or an address holds the text as the user wrote it; [ParseTNC],
// [ParseGPS], [ParseSerial] and [ListenAddress] give its parts.
package config

import (
	"time"

	"markspace/ax25"
	"markspace/modem"
)

// Version is the format of the file that this release writes.
const Version = 1

// Config is a whole station's settings. Start from Default or Load.
type Config struct {
	Version  int       `toml:"version"`
	Call     ax25.Addr `toml:"call"` // with none, the station only listens
	Ports    []Port    `toml:"port"`
	KISS     KISS      `toml:"kiss"`
	AGW      AGW       `toml:"agw"`
	Console  Console   `toml:"console"`
	Link     Link      `toml:"link"`
	APRS     APRS      `toml:"aprs"`
	Map      Map       `toml:"map"`
	Journal  Journal   `toml:"journal"`
	Profiles []Profile `toml:"profile"`
	Mailbox  Mailbox   `toml:"mailbox"`
	Services []Service `toml:"service"`
	Transfer Transfer  `toml:"transfer"`

	Addresses []Address `toml:"address"`
	Macros    []Macro   `toml:"macro"`
}

// Port is one radio: a sound card or one channel of it, a file, a pipe, a channel of an SDR,
// or a hardware TNC.
type Port struct {
	Name    string        `toml:"name"`
	Call    ax25.Addr     `toml:"call"`    // zero for the station's
	Mode    string        `toml:"mode"`    // or several, with commas
	TXMode  string        `toml:"tx_mode"` // empty for the same as Mode
	Framing modem.Framing `toml:"framing"` // on transmit
	Centre  modem.Centre  `toml:"centre"`  // of the port's SSB modes

	Input   string `toml:"input"`   // part of a sound card's name, a file, "-", or what ParseInput reads
	Output  string `toml:"output"`  // part of a sound card's name or a file; empty to listen only
	Channel int    `toml:"channel"` // 1 left, 2 right; 0 hears the first and sends on all
	Rate    int    `toml:"rate"`    // Hz, of the card or of raw samples; 0 for the usual
	IQ      string `toml:"iq"`      // raw I/Q samples: cu8, cs8, cs16 or cf32
	TNC     string `toml:"tnc"`     // DEVICE[:BAUD] or tcp:HOST:PORT, instead of Input and Output
	PTT     PTT    `toml:"ptt"`

	TNCStart string `toml:"tnc_start"` // a preset or commands; see TNCScripts
	TNCExit  string `toml:"tnc_exit"`

	FrequencyMHz float64 `toml:"frequency_mhz"` // of the channel, when the input is I/Q
	Doppler      bool    `toml:"doppler"`

	GainDB    float64 `toml:"gain_db"`
	TXLevelDB float64 `toml:"tx_level_db"` // peak, dBFS
	Repair    bool    `toml:"repair"`

	TXDelay          Millis  `toml:"txdelay_ms"`
	TXTail           Millis  `toml:"txtail_ms"`
	Persistence      int     `toml:"persistence"` // 0 to 255: sends in a free slot with chance (p+1)/256
	SlotTime         Millis  `toml:"slot_time_ms"`
	FullDuplex       bool    `toml:"full_duplex"`
	HoldForAnySignal bool    `toml:"hold_for_any_signal"`
	Watchdog         Seconds `toml:"watchdog_s"`
	DutyCycle        int     `toml:"duty_cycle_percent"` // of any ten minutes
	MaxWait          Seconds `toml:"max_wait_s"`         // a frame queued for longer is dropped

	ClientPort *int `toml:"client_port"` // its number on KISS and AGWPE, from 0; nil for its place in the list

	IGate    PortIGate `toml:"igate"`
	SDR      SDR       `toml:"sdr"`
	Line     Line      `toml:"line"`
	Repeater Repeater  `toml:"repeater"`
}

// KISS is the servers through which other programs use the station as their TNC.
type KISS struct {
	TCP      string `toml:"tcp"`      // HOST:PORT, or PORT for loopback
	PTY      string `toml:"pty"`      // the link to make to a pseudo-terminal
	Serial   string `toml:"serial"`   // DEVICE[:BAUD]
	Repaired bool   `toml:"repaired"` // pass on frames that were repaired by guessing
}

// AGW is the AGWPE server.
type AGW struct {
	Listen   string `toml:"listen"` // HOST:PORT, or PORT for loopback
	Repaired bool   `toml:"repaired"`
}

// Console is the operator's own terminal.
type Console struct {
	Unproto     ax25.Addr `toml:"unproto"` // destination of typed UI frames
	UnprotoPath ax25.Path `toml:"unproto_path"`
	AcceptCalls bool      `toml:"accept_calls"`
	Greeting    string    `toml:"greeting"`
	Mouse       bool      `toml:"mouse"`
	Charset     Charset   `toml:"charset"`
	Times       bool      `toml:"times"`

	TranscriptsMaxMB int `toml:"transcripts_max_mb"` // 0 for no limit
}

// Transfer is where the files that other stations send are put, and how much of them is taken.
type Transfer struct {
	Folder      string `toml:"folder"` // empty for "received", among the stored data
	Accept      bool   `toml:"accept"` // without asking the operator
	MaxFileKB   int    `toml:"max_file_kb"`
	MaxFolderMB int    `toml:"max_folder_mb"`
}

// Map is the files that the map shows. A relative name starts at the configuration file's folder.
type Map struct {
	Tiles    string   `toml:"tiles"`  // PMTiles
	Course   string   `toml:"course"` // GPX, GeoJSON, KML or KMZ, as the overlays are
	Overlays []string `toml:"overlays"`
}

// Journal is the record of every frame heard and sent.
type Journal struct {
	Enabled bool `toml:"enabled"`
	MaxMB   int  `toml:"max_mb"`
}

// Profile is a named set of settings for a port. What it leaves out stays as it is.
type Profile struct {
	Name         string     `toml:"name"`
	Port         int        `toml:"port"` // from 1; 0 for the port in use
	Mode         string     `toml:"mode"`
	GainDB       *float64   `toml:"gain_db"`
	TXLevelDB    *float64   `toml:"tx_level_db"`
	Path         *ax25.Path `toml:"path"`
	FrequencyMHz float64    `toml:"frequency_mhz"` // set through rigctld
	RigMode      string     `toml:"rig_mode"`      // and so is this: FM, PKTUSB
}

// Millis is a time in milliseconds.
type Millis int

// Duration converts m.
func (m Millis) Duration() time.Duration { return time.Duration(m) * time.Millisecond }

// Seconds is a time in seconds.
type Seconds int

// Duration converts s.
func (s Seconds) Duration() time.Duration { return time.Duration(s) * time.Second }

// Default returns the settings of a station with no ports and no callsign.
func Default() Config {
	return Config{
		Version:  Version,
		Console:  Console{Mouse: true, Charset: AutoCharset, Unproto: ax25.Addr{Call: "CQ"}, Greeting: "You have reached the keyboard. Go ahead."},
		Link:     defaultLink(),
		APRS:     defaultAPRS(),
		Journal:  Journal{Enabled: true, MaxMB: 500},
		Mailbox:  defaultMailbox(),
		Transfer: Transfer{MaxFileKB: 4096, MaxFolderMB: 200},
	}
}

// DefaultPort returns the settings that a port has before the file or the flags change them.
func DefaultPort() Port {
	return Port{
		Mode: modem.DefaultMode, TXLevelDB: -6, Repair: true,
		TXDelay: 300, TXTail: 30, Persistence: 63, SlotTime: 100,
		Watchdog: 60, DutyCycle: 100, MaxWait: 120,
		IGate: PortIGate{Uplink: true, Downlink: true}, Repeater: defaultRepeater(),
	}
}
