package links_test

import (
	"sync/atomic"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/ax25/link"
	"markspace/station/internal/air"
	"markspace/station/internal/links"
)

// urgencyMeter is a port with carrier detect, which counts the frames that skip the wait for the channel.
type urgencyMeter struct {
	air.Access
	busy         atomic.Bool
	sent, urgent atomic.Int32
}

func (m *urgencyMeter) Ports() []air.PortInfo {
	return []air.PortInfo{{Number: 1, CanTransmit: true, BitRate: 9600, Busy: m.busy.Load()}}
}

func (m *urgencyMeter) Send(o air.Outgoing) error {
	m.sent.Add(1)
	if o.Urgent {
		m.urgent.Add(1)
	}
	go o.Done(nil)
	return nil
}

func TestOnlyTheStationAddressedLastAcknowledgesAtOnce(t *testing.T) {
	simulate(t, func(p *pair) {
		port := &urgencyMeter{}
		m := links.New(links.Options{
			Air: port, Calls: make(links.Waiting, 1), Params: func(ax25.Addr) link.Params { return link.Params{} },
			Policy: func(int) links.Policy { return links.Policy{Call: nearCall, Accept: true} },
		})
		p.Group.Go(func() { m.Run(p.Context()) })
		burst := func(frames ...ax25.Frame) {
			port.busy.Store(true)
			for _, f := range frames {
				f.Source, f.Role = farCall, ax25.Command
				raw, err := f.Encode()
				p.must(err)
				m.Hear(air.Frame{Port: 1, Raw: raw})
			}
			time.Sleep(time.Second)
			port.busy.Store(false)
			time.Sleep(time.Second)
		}
		data := func(to ax25.Addr, number uint8) ax25.Frame {
			return ax25.Frame{Dest: to, Kind: ax25.I, NS: number, PID: ax25.PIDNone, Info: []byte("x")}
		}
		burst(ax25.Frame{Dest: nearCall, Kind: ax25.SABM, PollFinal: true})
		burst(data(nearCall, 0))
		burst(data(nearCall, 1), data(ax25.Addr{Call: "N0ELSE"}, 0))
		if port.sent.Load() != 3 || port.urgent.Load() != 1 {
			t.Errorf("%d frames, %d of them urgent", port.sent.Load(), port.urgent.Load())
		}
	})
}
