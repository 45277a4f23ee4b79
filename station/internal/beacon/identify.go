package beacon

import (
	"math"
	"slices"
	"time"

	"markspace/ax25"
)

// identifyAfter leaves half a minute of the ten for a busy channel.
const identifyAfter = 10*time.Minute - 30*time.Second

// underWay is the due time of a port that is identifying now.
const underWay = time.Duration(math.MaxInt64)

// Identifier has each port identify within ten minutes of any transmission. An identification
// calls for no further one, so an idle station stays silent. It is ready to use as it is, and is
// for one goroutine at a time.
type Identifier struct {
	clock clock
	due   map[int]time.Duration // by port
}

// Transmitted notes that a port has been on the air.
func (i *Identifier) Transmitted(now time.Time, port int) {
	if i.due == nil {
		i.due = map[int]time.Duration{}
	}
	if _, owed := i.due[port]; !owed {
		i.due[port] = i.clock.advance(now) + identifyAfter
	}
}

// Tick returns the ports that are to identify now. Each must be followed by Done.
func (i *Identifier) Tick(now time.Time) (ports []int) {
	at := i.clock.advance(now)
	for port, due := range i.due {
		if at >= due {
			i.due[port], ports = underWay, append(ports, port)
		}
	}
	slices.Sort(ports)
	return ports
}

// Done follows a port's identification, and the Transmitted that it caused.
func (i *Identifier) Done(port int) { delete(i.due, port) }

// identification returns the UI frame that identifies a station. It is an APRS status, so that
// programs on an APRS channel can read it too.
func identification(call ax25.Addr) ax25.Frame {
	return ax25.NewUI(call, ax25.Addr{Call: "ID"}, nil, []byte(">"+call.String()))
}
