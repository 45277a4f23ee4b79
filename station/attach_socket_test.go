package station

import (
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"markspace/station/control"
	"markspace/station/internal/fakecard"
)

// pipe is a connection to the station, as from its socket.
func (r *rig) pipe() net.Conn {
	near, far := net.Pipe()
	r.group.Go(func() { r.serveClient(far, control.Hello{}) })
	return near
}

func (r *rig) remote() *control.Remote {
	remote, err := control.Connect(r.pipe())
	r.must(err)
	r.t.Cleanup(func() {
		remote.Close()
		<-time.After(time.Second) // for the server to let go of the pipe
	})
	return remote
}

func TestAFloodIsDroppedWithAllThatItHadWaiting(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		operator, flooder := r.remote(), r.pipe()
		r.must(r.holdSettings(t.Context()))
		_, _ = io.WriteString(flooder, `{"Command":{"Line":"txdelay 100"}}`+"\n"+strings.Repeat(`{"Command":{"Line":"send spam"}}`+"\n", 5000))
		r.pass(time.Second)
		r.releaseSettings()
		converse(t, operator, "send hello", "")
		r.pass(5 * time.Second)
		if aired := r.aired(); len(aired) != 1 || r.told("dropped: it sent over 1024 requests") != 1 {
			t.Errorf("sent %d frames, and said %q", len(aired), r.notices)
		}
	})
}

func TestIdleClientsCannotLockTheOperatorOut(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		screen, first := r.remote(), r.remote()
		for i := range 2 * maxRemoteClients {
			r.pass(time.Millisecond)
			converse(t, screen, fmt.Sprint("paclen ", 100+i), "paclen is now…")
			r.remote()
		}
		converse(t, r.remote(), "stop", "Unkeying…")
		converse(t, first, "stop", "! contact is lost: the station has dropped this client: it was the longest silent of 64")
	})
}
