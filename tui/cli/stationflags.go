package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"markspace/config"
	"markspace/modem"
	"markspace/station"
)

// stationFlags are the flags of every command that starts a station. They override the
// configuration file; those of a port apply to its first.
type stationFlags struct {
	guest   bool // see station.Options
	set     *pflag.FlagSet
	path    string
	profile string
	changes map[string]func(*config.Config) // by flag name
}

func addStationFlags(set *pflag.FlagSet) *stationFlags {
	f := &stationFlags{set: set, changes: map[string]func(*config.Config){}}
	type cfg = *config.Config
	set.StringVar(&f.path, "config", "", "read this `FILE`, not markspace/config.toml in your configuration folder")
	set.StringVar(&f.profile, "profile", "", "start with the profile of this `NAME`")
	parsed(f, "call", "your `CALL`; without one the station only listens", func(c cfg) textValue { return &c.Call })
	f.text("mode", "the modem, a `MODE` of: "+strings.Join(modem.ModeNames(), ", "), func(c cfg) *string { return &c.Ports[0].Mode })
	f.text("tx-mode", "transmit in another `MODE` than is received", func(c cfg) *string { return &c.Ports[0].TXMode })
	parsed(f, "framing", "send with this `FRAMING`: "+strings.Join(modem.FramingNames(), ", "), func(c cfg) textValue { return &c.Ports[0].Framing })
	parsed(f, "centre", centreUsage, func(c cfg) textValue { return &c.Ports[0].Centre })
	f.text("input", "listen to a sound card, a file, standard input, rtl_tcp:HOST:PORT or udp:PORT: `DEVICE|FILE|-`", func(c cfg) *string { return &c.Ports[0].Input })
	f.text("output", "transmit to a sound card or a file: `DEVICE|FILE`", func(c cfg) *string { return &c.Ports[0].Output })
	f.text("iq", "the input is I/Q of this `KIND`: raw cu8, cs8, cs16 or cf32, or wav", func(c cfg) *string { return &c.Ports[0].IQ })
	parsed(f, "ptt", "`METHOD`: vox, serial:DEVICE:LINE, cm108[:DEVICE], gpio:CHIP:LINE or rigctld:HOST:PORT", func(c cfg) textValue { return &c.Ports[0].PTT })
	f.text("kiss-tcp", "serve KISS on `HOST:PORT`", func(c cfg) *string { return &c.KISS.TCP })
	f.text("kiss-pty", "serve KISS on a pseudo-terminal behind this `LINK`", func(c cfg) *string { return &c.KISS.PTY })
	f.text("kiss-serial", "serve KISS on a serial line: `DEVICE[:BAUD]`", func(c cfg) *string { return &c.KISS.Serial })
	f.text("agw", "serve AGWPE on `HOST:PORT`", func(c cfg) *string { return &c.AGW.Listen })
	set.String("tnc", "", "use a hardware KISS TNC, or axudp:LOCALPORT:HOST:PORT: `DEVICE[:BAUD]|tcp:HOST:PORT`")
	f.text("tnc-start", "put that TNC into KISS mode with a preset, such as kenwood or kantronics, or with `COMMANDS`", func(c cfg) *string {
		if set.Changed("tnc") && set.Changed("input") { // the TNC then has a port of its own
			return &c.Ports[len(c.Ports)-1].TNCStart
		}
		return &c.Ports[0].TNCStart
	})

	rate, offsetHz := new(int), new(float64)
	hertzVar(set, rate, "rate", "sample rate in `HZ`, of raw samples or of the card")
	hertzVar(set, offsetHz, "offset", offsetUsage+"; with --freq")
	channel := set.Int("channel", 0, "use channel `N` of a stereo card or file, from 1")
	gain := set.Float64("gain", 0, "receive gain in `DB`")
	megahertz := set.Float64("freq", 0, "the channel of an SDR, in `MHZ`")
	tunerGain := set.Float64("sdr-gain", 0, "gain of a dongle's tuner in `DB`; 0 for automatic")
	ppm := set.Int("ppm", 0, "a dongle's crystal runs fast by `N` parts in a million")
	doppler := set.Bool("doppler", false, "follow a satellite's carrier on an SDR")
	noRepair := set.Bool("no-repair", false, "never guess at bits to satisfy the FCS")
	digipeat := set.Bool("digipeat", false, "repeat frames for others")
	igate := set.String("igate", "", "pass what is heard to the APRS-IS server at `HOST:PORT`")
	f.changes["digipeat"] = func(c cfg) { c.APRS.Digipeater.Enabled = *digipeat }
	f.changes["igate"] = func(c cfg) { c.APRS.IGate.Enabled, c.APRS.IGate.Server = true, *igate }
	f.changes["rate"] = func(c cfg) { c.Ports[0].Rate = *rate }
	f.changes["channel"] = func(c cfg) { c.Ports[0].Channel = *channel }
	f.changes["gain"] = func(c cfg) { c.Ports[0].GainDB = *gain }
	f.changes["freq"] = func(c cfg) { c.Ports[0].FrequencyMHz = *megahertz }
	f.changes["offset"] = func(c cfg) { c.Ports[0].SDR.CentreMHz = *megahertz - *offsetHz/1e6 }
	f.changes["sdr-gain"] = func(c cfg) { c.Ports[0].SDR.GainDB = *tunerGain }
	f.changes["ppm"] = func(c cfg) { c.Ports[0].SDR.PPM = *ppm }
	f.changes["doppler"] = func(c cfg) { c.Ports[0].Doppler = *doppler }
	f.changes["no-repair"] = func(c cfg) { c.Ports[0].Repair = !*noRepair }
	addLineFlags(f)
	return f
}

func (f *stationFlags) text(name, usage string, field func(*config.Config) *string) {
	value := f.set.String(name, "", usage)
	f.changes[name] = func(c *config.Config) { *field(c) = *value }
}

type textValue interface{ UnmarshalText([]byte) error }

// parsed adds a flag whose value is checked as the command line is read.
func parsed(f *stationFlags, name, usage string, field func(*config.Config) textValue) {
	f.set.Func(name, usage, func(text string) error {
		f.changes[name] = func(c *config.Config) { _ = field(c).UnmarshalText([]byte(text)) } // checked below
		return field(&config.Config{Ports: make([]config.Port, 1)}).UnmarshalText([]byte(text))
	})
}

// given reports whether any flag changes the settings.
func (f *stationFlags) given() bool {
	for name := range f.changes {
		if f.set.Changed(name) {
			return true
		}
	}
	return f.set.Changed("tnc")
}

func (f *stationFlags) readFile() (cfg config.Config, err error) {
	if f.set.Changed("config") && f.path == "" { // a script's unset variable must not start the usual station
		return cfg, errors.New("--config is empty: name a file, or leave the flag out")
	}
	cfg, f.path, err = readConfig(f.path)
	return cfg, err
}

// apply lays the flags over the settings.
func (f *stationFlags) apply(cfg config.Config) (config.Config, error) {
	if f.set.Changed("offset") && !f.set.Changed("freq") {
		return cfg, usagef("--offset needs the channel's own frequency too, such as --freq 144.39")
	}
	cfg = cfg.Clone()
	hadNoPort := len(cfg.Ports) == 0
	if hadNoPort {
		cfg.Ports = []config.Port{config.DefaultPort()}
	}
	f.rewire(&cfg)
	f.overrule(cfg.Profiles)
	f.set.Visit(func(flag *pflag.Flag) {
		if change := f.changes[flag.Name]; change != nil {
			change(&cfg)
		}
	})
	switch first := cfg.Ports[0]; {
	case first.Input+first.Output+first.TNC != "":
	case hadNoPort && cfg.APRS.IGate.Enabled: // APRS-IS alone
		cfg.Ports = nil
	default:
		return cfg, usagef("no radio is set up: give --input or --tnc, or run markspace alone for the set-up; markspace devices lists the sound cards")
	}
	if err := cfg.Validate(); err != nil {
		return cfg, usageError{err}
	}
	return cfg, nil
}

// rewire clears what the flags' choice of radio makes meaningless in the file's first port.
func (f *stationFlags) rewire(cfg *config.Config) {
	first := &cfg.Ports[0]
	input, _ := f.set.GetString("input")
	tnc, _ := f.set.GetString("tnc")
	if f.set.Changed("mode") {
		f.leaveMode(first)
	}
	if input != "" && input != first.Input && takesIQ(*first) {
		first.Rate = 0
	}
	if input != "" {
		first.TNC, first.IQ = "", ""
	}
	if input != "" && !station.IsSoundCard(input) || tnc != "" && input == "" {
		first.Input, first.Output, first.IQ, first.Rate, first.Channel, first.PTT = "", "", "", 0, 0, config.PTT{}
	}
	if network, _ := config.ParseInput(input); network.RTLTCP == "" && (input != "" || tnc != "") {
		first.FrequencyMHz, first.Doppler, first.SDR = 0, false, config.SDR{}
	}
	switch {
	case tnc != "" && input == "" && tnc != first.TNC:
		first.TNC, first.TNCStart, first.TNCExit = tnc, "", ""
	case tnc != "" && input != "":
		second := config.DefaultPort()
		second.TNC = tnc
		cfg.Ports = append(cfg.Ports, second)
	}
}

// leaveMode readies the file's port for the mode of the flag.
func (f *stationFlags) leaveMode(p *config.Port) {
	p.TXMode = ""
	if was, _ := modem.Lookup(p.Mode); !was.Character && p.Output != "" && !f.set.Changed("output") {
		p.Line.Radio = true // the file has a packet radio here, which no mode makes into a wire
	}
}

func takesIQ(p config.Port) bool { return p.IQ != "" || p.FrequencyMHz != 0 }

// options says where the station stores things. A device named by a flag must be there now.
func (f *stationFlags) options() station.Options {
	stateDir, _ := config.StateDir() // with no home folder, nothing is stored
	return station.Options{ConfigPath: f.path, StateDir: stateDir, Guest: f.guest, RequireDevices: f.set.Changed("input") || f.set.Changed("output")}
}

// startWith runs a station as the file's settings and the flags say. The caller closes it.
func (f *stationFlags) startWith(file config.Config) (*station.Station, error) {
	cfg, err := f.apply(file)
	if err != nil {
		return nil, err
	}
	tuneRuntime(cfg.Ports)
	st, err := startUnlessSignalled(cfg, f.options())
	if err != nil {
		return nil, err
	}
	go followPorts(st)
	if f.profile == "" {
		return st, nil
	}
	if err := st.UseProfile(f.profile, 1); err != nil {
		return nil, errors.Join(fmt.Errorf("--profile: %w", err), st.Close())
	}
	return st, nil
}

// overrule takes out of the chosen profile what a flag has set, since flags come last.
func (f *stationFlags) overrule(profiles []config.Profile) {
	for i := range profiles {
		if p := &profiles[i]; strings.EqualFold(p.Name, f.profile) && p.Port <= 1 {
			if f.set.Changed("mode") {
				p.Mode = ""
			}
			if f.set.Changed("gain") {
				p.GainDB = nil
			}
		}
	}
}

// startUnlessSignalled lets a signal end a start that waits, as one does for the header of a pipe.
func startUnlessSignalled(cfg config.Config, opt station.Options) (*station.Station, error) {
	const patience = 3 * time.Second
	signalled, stop := untilSignal()
	defer stop()
	starting, abandon := context.WithCancelCause(context.Background())
	defer context.AfterFunc(signalled, func() { abandon(errors.New("interrupted")) })()
	defer time.AfterFunc(patience, func() {
		if slices.ContainsFunc(cfg.Ports, mayAwaitHeader) {
			fmt.Fprintln(os.Stderr, "Waiting for audio to begin. Raw samples have no header, and need --rate.")
		}
	}).Stop()
	return station.Start(starting, cfg, opt)
}

func mayAwaitHeader(p config.Port) bool {
	network, _ := config.ParseInput(p.Input) // the settings are valid
	return p.Input != "" && !station.IsSoundCard(p.Input) && network == config.NetworkInput{}
}
