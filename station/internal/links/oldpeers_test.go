package links

import (
	"strconv"
	"testing"
	"time"

	"markspace/ax25"
)

func TestOldPeersAreBounded(t *testing.T) {
	peers, now := oldPeers{}, time.Now()
	for i := range 2 * maxOldPeers {
		peers.add(ax25.Addr{Call: strconv.Itoa(i)}, now.Add(time.Duration(i)))
	}
	if len(peers) != maxOldPeers || peers.has(ax25.Addr{Call: "255"}, now) || !peers.has(ax25.Addr{Call: "256"}, now) {
		t.Errorf("%d are kept, and not the latest", len(peers))
	}
}
