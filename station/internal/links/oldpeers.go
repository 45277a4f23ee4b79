package links

import (
	"time"

	"markspace/ax25"
)

const (
	maxOldPeers = 256
	// oldPeerMemory is finite because a bad path looks just like a peer that ignores SABME.
	oldPeerMemory = 12 * time.Hour
)

// oldPeers is when each station was found to speak only version 2.0.
type oldPeers map[ax25.Addr]time.Time

func (p oldPeers) has(peer ax25.Addr, now time.Time) bool {
	found, ok := p[peer]
	return ok && now.Sub(found) < oldPeerMemory
}

func (p oldPeers) add(peer ax25.Addr, now time.Time) {
	if p[peer] = now; len(p) <= maxOldPeers {
		return
	}
	oldest := peer
	for other, found := range p {
		if !found.After(p[oldest]) {
			oldest = other
		}
	}
	delete(p, oldest)
}
