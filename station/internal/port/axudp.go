package port

import (
	"context"
	"time"

	"markspace/station/internal/air"
	"markspace/station/internal/axudp"
)

// networkBitRate stands for a path over the internet, so that a link's timers start short.
const networkBitRate = 64_000

// networkPeer is the sender that passes frames to another station over UDP. No radio is keyed.
type networkPeer struct{ peer *axudp.Peer }

func (n networkPeer) send(ctx context.Context, _ *settings, batch []job) outcome {
	for i, j := range batch {
		if err := context.Cause(ctx); err != nil {
			return outcome{sent: i, err: err}
		}
		if air.Expired(j.Expires, time.Now()) {
			return outcome{sent: i, err: errStale}
		}
		if err := n.peer.Send(j.Raw); err != nil {
			return outcome{sent: i, err: err}
		}
	}
	return outcome{sent: len(batch)}
}

func (n networkPeer) fault() error     { return n.peer.Err() }
func (networkPeer) maintain(*settings) {}
func (networkPeer) transmitting() bool { return false }
func (networkPeer) stuck() error       { return nil }
func (networkPeer) close()             {}
