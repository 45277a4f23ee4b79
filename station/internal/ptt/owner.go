package ptt

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"

	"markspace/config"
	"markspace/station/internal/lock"
	"markspace/station/internal/serialport"
)

// Owner is one station's hold on its PTT lines, which keeps every other station on this computer
// from them. Its own ports may share a line, and take turns. The zero value is ready for use.
type Owner struct {
	lines lock.Owner
	turns sync.Map // from a line's name to a channel that is full while the line is keyed
}

// Claim takes a line without touching it, or says who has it. A guard claims its own line, so this
// is for learning that all of a station's are free before anything starts.
func (o *Owner) Claim(spec config.PTT, soundCard string) (release func(), _ error) {
	return o.claim(spec, methodFor(spec, soundCard).names())
}

func (o *Owner) claim(spec config.PTT, names []string) (release func(), err error) {
	releasePort := func() {}
	if spec.Method == config.Serial {
		releasePort, err = serialport.Reserve(spec)
	}
	if err != nil {
		return nil, explainHeld(err)
	}
	releaseLines, err := o.lines.Claim(names...)
	if err != nil {
		releasePort()
		return nil, explainHeld(err)
	}
	return func() { releaseLines(); releasePort() }, nil
}

func explainHeld(err error) error {
	return fmt.Errorf("it is %w. Stop that one first, or reach its radio through its KISS port with --tnc tcp:HOST:PORT", err)
}

// turn returns the channel that the guards of a line fill to key it, or nil for VOX.
func (o *Owner) turn(names []string) chan struct{} {
	if len(names) == 0 {
		return nil
	}
	turn, _ := o.turns.LoadOrStore(names[0], make(chan struct{}, 1))
	return turn.(chan struct{})
}

func serialNames(spec config.PTT) (names []string) {
	port := lock.DeviceName(spec.Device)
	if spec.RTS != config.Unused {
		names = append(names, "RTS of "+port)
	}
	if spec.DTR != config.Unused {
		names = append(names, "DTR of "+port)
	}
	return names
}

// names is the whole adapter, since a report that sets one pin makes inputs of the others.
func (f *cm108Finder) names() []string {
	path, err := f.find()
	if err != nil {
		return []string{"CM108 " + f.spec.Device + " of " + f.soundCard}
	}
	return []string{"CM108 " + lock.DeviceName(path)}
}

// rigctldNames has a name for each of the host's addresses. All those of this computer are one,
// since rigctld listens on them all unless it is told otherwise.
func rigctldNames(address string) (names []string) {
	host, port, _ := net.SplitHostPort(address)
	ctx, cancel := context.WithTimeout(context.Background(), rigctldTimeout)
	defer cancel()
	addresses, err := net.DefaultResolver.LookupNetIP(ctx, "ip", host)
	if err != nil {
		return []string{"rigctld " + strings.ToLower(address)}
	}
	for _, ip := range addresses {
		name := ip.Unmap().String()
		if isLocal(ip.Unmap()) {
			name = "localhost"
		}
		names = append(names, "rigctld "+net.JoinHostPort(name, port))
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func isLocal(ip netip.Addr) bool {
	if ip.IsLoopback() || ip.IsUnspecified() {
		return true
	}
	own, _ := net.InterfaceAddrs()
	return slices.ContainsFunc(own, func(a net.Addr) bool {
		network, ok := a.(*net.IPNet)
		return ok && network.IP.Equal(ip.AsSlice())
	})
}
