package config

import (
	"fmt"
	"slices"
	"strings"
)

const maxFrequencyMHz = 100_000

// iqFormats are those of raw samples, and then the word for a file with a header.
var iqFormats = []string{"cu8", "cs8", "cs16", "cf32", "wav"}

// SDR is the settings of the receiver behind a port's I/Q. Where ports share an rtl_tcp server, what
// is set on one of them holds for all.
type SDR struct {
	CentreMHz      float64 `toml:"centre_mhz"` // of a file or a pipe; for rtl_tcp, 0 lets the station choose
	GainDB         float64 `toml:"gain_db"`    // of the tuner; 0 for automatic
	PPM            int     `toml:"ppm"`        // by which the dongle's crystal runs fast
	BiasTee        bool    `toml:"bias_tee"`
	DirectSampling bool    `toml:"direct_sampling"`
}

// NetworkInput is where a port's samples come from, if that is the network. At most one field is set.
type NetworkInput struct {
	RTLTCP string // the server's HOST:PORT
	UDP    string // the HOST:PORT to listen on
}

// ParseInput reads rtl_tcp[:HOST][:PORT] or udp:[HOST:]PORT. For any other input, which is a sound
// card, a file or a pipe, it returns the zero value.
func ParseInput(text string) (NetworkInput, error) {
	scheme, rest, hasColon := strings.Cut(text, ":")
	rest = strings.TrimPrefix(rest, "//")
	switch scheme = strings.ToLower(strings.TrimSpace(scheme)); {
	case slices.Contains([]string{"rtl_tcp", "rtl-tcp", "rtltcp"}, scheme):
		address, err := dialAddress(rest, "1234")
		if err != nil {
			return NetworkInput{}, fmt.Errorf("%q is not the address of rtl_tcp: after rtl_tcp: %w", text, err)
		}
		return NetworkInput{RTLTCP: address}, nil
	case scheme == "udp" && hasColon:
		address, err := dialAddress(rest, "")
		if err != nil {
			return NetworkInput{}, fmt.Errorf("%q is not an address for UDP audio: use udp:PORT or udp:HOST:PORT, such as udp:7355", text)
		}
		return NetworkInput{UDP: address}, nil
	}
	return NetworkInput{}, nil
}

func (port Port) checkSDR(p *problems, key string) {
	const maxTunerDB, maxPPM = 60, 1000
	if port.IQ != "" && !slices.Contains(iqFormats, port.IQ) {
		p.add(key+".iq", fmt.Sprintf("unknown sample format %q: use %s", port.IQ, strings.Join(iqFormats, ", ")))
	}
	within(p, key+".frequency_mhz", port.FrequencyMHz, 0, maxFrequencyMHz)
	within(p, key+".sdr.centre_mhz", port.SDR.CentreMHz, 0, maxFrequencyMHz)
	within(p, key+".sdr.gain_db", port.SDR.GainDB, 0, maxTunerDB)
	within(p, key+".sdr.ppm", port.SDR.PPM, -maxPPM, maxPPM)
	if checkEndpoint(p, key+".output", port.Output, ParseInput) != (NetworkInput{}) {
		p.add(key+".output", "rtl_tcp and UDP are only inputs: name a sound card or a file")
	}
	if checkEndpoint(p, key+".input", port.Input, ParseInput).RTLTCP == "" {
		return
	}
	if port.Output != "" {
		p.add(key+".output", "an rtl_tcp port never transmits: remove the output, or give the radio a port of its own")
	}
	if port.PTT != (PTT{}) {
		p.add(key+".ptt", "an rtl_tcp port never transmits: remove the ptt, or give the radio a port of its own")
	}
	if port.FrequencyMHz == 0 {
		p.add(key+".input", "an rtl_tcp port needs its channel: add one such as frequency_mhz = 144.39, or give --freq")
	}
}
