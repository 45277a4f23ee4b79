package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"markspace/config"
	"markspace/modem"
	"markspace/station"
)

// tuneRuntime sets Go's runtime up for a station that runs for long on a battery.
func tuneRuntime(ports []config.Port) {
	// Most of the heap is rewound audio, which holds no pointers and costs the collector nothing.
	// The default would let as much again pile up beside it.
	debug.SetGCPercent(25)

	// With a processor to spare, the scheduler polls for 10 ms after each callback of a sound card,
	// which costs several times what the receivers do. A few ports of audio fit in one with ease.
	const portsOnOne = 4
	light := len(ports) <= portsOnOne && os.Getenv("GOMAXPROCS") == ""
	for _, p := range ports {
		mode, _ := modem.Lookup(p.Mode) // the settings have been validated
		light = light && !mode.IQ && !takesIQ(p)
	}
	if light {
		runtime.GOMAXPROCS(1)
	} else {
		runtime.SetDefaultGOMAXPROCS()
	}
}

// followPorts tunes the runtime again as the station's ports change, until it stops.
func followPorts(st *station.Station) {
	const lookEvery = 5 * time.Second
	for tuned := st.Config().Ports; ; {
		select {
		case <-st.Done():
			return
		case <-time.After(lookEvery):
		}
		if ports := st.Config().Ports; !slices.Equal(ports, tuned) {
			tuneRuntime(ports)
			tuned = ports
		}
	}
}
