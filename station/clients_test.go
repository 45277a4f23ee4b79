package station

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"markspace/ax25"
	"markspace/ax25/agw"
	"markspace/ax25/kiss"
	"markspace/config"
)

// hostProtocol is KISS or AGWPE, as a client speaks it.
type hostProtocol struct {
	name    string
	address func(*Station) net.Addr
	// hello asks for the frames heard, and is answered with welcome.
	hello, welcome []byte
	wrap           func(raw []byte) []byte // a frame from N0AAA to CQ, in either direction
}

var hostProtocols = []hostProtocol{{
	name:    "KISS",
	address: func(s *Station) net.Addr { return s.kiss.server.Load().TCPAddr() },
	hello:   kiss.Frame{Command: kiss.SetHardware, Data: []byte("TNC:")}.Append(nil),
	welcome: kiss.Frame{Command: kiss.SetHardware, Data: []byte("TNC:markspace")}.Append(nil),
	wrap:    func(raw []byte) []byte { return kiss.Frame{Data: raw}.Append(nil) },
}, {
	name:    "AGWPE",
	address: func(s *Station) net.Addr { return s.agw.server.Load().Addr() },
	hello:   append(agw.Frame{Kind: agw.ToggleRaw}.Encode(), agw.Frame{Kind: agw.LinkOutstanding}.Encode()...),
	welcome: agw.Frame{Kind: agw.LinkOutstanding, Data: make([]byte, 4)}.Encode(),
	wrap: func(raw []byte) []byte {
		return agw.Frame{Kind: agw.Raw, From: "N0AAA", To: "CQ", Data: append([]byte{0}, raw...)}.Encode()
	},
}}

// crowdPatience ends a test that waits on sockets, whose time cannot be simulated.
const crowdPatience = time.Minute

// crowd is a station with both servers, whose one port is a TNC that the test plays.
type crowd struct {
	*Station
	t   *testing.T
	tnc net.Conn

	mu    sync.Mutex
	aired []string // the information of each frame that the TNC was given
}

func newCrowd(t *testing.T) *crowd {
	c := &crowd{t: t}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	c.must(err)
	defer listener.Close()
	cfg, port := config.Default(), config.DefaultPort()
	port.TNC, port.Mode, port.TXDelay, port.SlotTime = "tcp:"+listener.Addr().String(), "msk56k", 10, 10
	cfg.Call, cfg.Ports = ax25.Addr{Call: "N0OUR"}, []config.Port{port}
	cfg.KISS.TCP, cfg.AGW.Listen = "127.0.0.1:0", "127.0.0.1:0"
	c.Station, err = Start(t.Context(), cfg, Options{})
	c.must(err)
	c.tnc, err = listener.Accept()
	c.must(err)
	t.Cleanup(func() { c.must(errors.Join(c.Close(), c.tnc.Close())) })
	go c.listenAsTNC()
	c.must(c.Send(1, c.frame("first")))
	c.await("the TNC is in use", func() bool { return len(c.airedSoFar()) > 0 })
	return c
}

func (c *crowd) listenAsTNC() {
	var decoder kiss.Decoder
	buf := make([]byte, 4096)
	for n, err := c.tnc.Read(buf); err == nil; n, err = c.tnc.Read(buf) {
		for f, damage := range decoder.Decode(buf[:n]) {
			if damage == nil && f.Command == kiss.Data {
				c.mu.Lock()
				c.aired = append(c.aired, strings.TrimPrefix(ax25.TNC2(f.Data), "N0AAA>CQ:"))
				c.mu.Unlock()
			}
		}
	}
}

func (c *crowd) airedSoFar() []string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.aired
}

func (c *crowd) must(err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatal(err)
	}
}

func (c *crowd) await(what string, done func() bool) {
	c.t.Helper()
	timeout := time.After(crowdPatience)
	for poll := time.Tick(10 * time.Millisecond); !done(); {
		select {
		case <-poll:
		case <-timeout:
			c.t.Fatalf("timed out waiting until %s; %d frames were sent; %+v", what, len(c.airedSoFar()), c.Status())
		}
	}
}

func (c *crowd) frame(info string) ax25.Frame {
	f, err := ax25.ParseTNC2("N0AAA>CQ:" + info)
	c.must(err)
	return f
}

func (c *crowd) raw(info string) []byte {
	raw, err := c.frame(info).Encode()
	c.must(err)
	return raw
}

// hostClient is a program that is connected to one of the servers, and gets what is heard.
type hostClient struct {
	net.Conn
	hostProtocol
}

// join connects n clients to each server.
func (c *crowd) join(n int) (joined []hostClient) {
	for i := range n * len(hostProtocols) {
		protocol := hostProtocols[i%len(hostProtocols)]
		conn, err := net.Dial("tcp", protocol.address(c.Station).String())
		c.must(err)
		c.t.Cleanup(func() { conn.Close() })
		c.must(conn.SetDeadline(time.Now().Add(2 * crowdPatience)))
		mustWrite(c.t, conn, protocol.hello)
		mustRead(c.t, conn, protocol.welcome)
		joined = append(joined, hostClient{conn, protocol})
	}
	return joined
}

// flood has each client send as fast as it is allowed to, until it is closed.
func (c *crowd) flood(flooders []hostClient) {
	for _, client := range flooders {
		wire := bytes.Repeat(client.wrap(c.raw("flood")), 100)
		go func() { _, _ = io.Copy(io.Discard, client) }()
		go func() {
			for err := error(nil); err == nil; {
				_, err = client.Write(wire)
			}
		}()
	}
}

// hear gives the station a batch of frames, and checks that each client gets them all, in order.
func (c *crowd) hear(batch [][]byte, healthy []hostClient) {
	c.t.Helper()
	wires := map[string][]byte{}
	for _, protocol := range hostProtocols {
		for _, raw := range batch {
			wires[protocol.name] = append(wires[protocol.name], protocol.wrap(raw)...)
		}
	}
	var readers sync.WaitGroup
	for _, client := range healthy {
		readers.Go(func() {
			want := wires[client.name]
			got := make([]byte, len(want))
			if n, err := io.ReadFull(client, got); err != nil || !bytes.Equal(got, want) {
				c.t.Errorf("a healthy %s client got %d bytes of %d, unchanged: %v, error: %v", client.name, n, len(want), bytes.Equal(got[:n], want[:n]), err)
			}
		})
	}
	mustWrite(c.t, c.tnc, wires["KISS"])
	if readers.Wait(); c.t.Failed() {
		c.t.FailNow()
	}
}

func TestFiftyClientsOnBothServers(t *testing.T) {
	// What is heard is 6 MB, which is more than either server keeps for a client.
	const batches, batchLen, infoLen = 20, 250, 1200
	c := newCrowd(t)
	unchanged, before := goleak.IgnoreCurrent(), runtime.NumGoroutine()
	healthy, stalled, flooding, vanishing := c.join(10), c.join(5), c.join(5), c.join(5)
	c.flood(flooding)
	c.await("the flood is on the air", func() bool { return len(c.airedSoFar()) > 1 })

	asked := map[string]int{} // for each healthy client's frame, how many had been sent before it
	for n := range batches {
		var batch [][]byte
		for i := range batchLen {
			batch = append(batch, c.raw(fmt.Sprintf("%0*d", infoLen, n*batchLen+i)))
		}
		c.hear(batch, healthy)
		if n < len(vanishing) {
			wire := vanishing[n].wrap(c.raw("cut short"))
			mustWrite(t, vanishing[n], wire[:len(wire)-1-2*n])
			vanishing[n].Close()
		}
		info := fmt.Sprint(healthy[n].name, n)
		asked[info] = len(c.airedSoFar())
		mustWrite(t, healthy[n], healthy[n].wrap(c.raw(info)))
	}

	c.await("each healthy client's frame is sent", func() bool { return len(notFlood(c.airedSoFar())) > len(asked) })
	longestWait := 0
	for at, info := range notFlood(c.airedSoFar()) {
		if since, ok := asked[info]; ok {
			longestWait = max(longestWait, at-since)
			delete(asked, info)
		} else if at > 0 {
			t.Errorf("%q was sent, in error or twice", info)
		}
	}
	if longestWait > 1000 { // it is two transmissions of 128 frames, and what goes while the request is read
		t.Errorf("a healthy client's frame waited behind %d of the flood", longestWait)
	}
	for _, client := range stalled {
		if _, err := io.Copy(io.Discard, client); errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("a stalled %s client was kept", client.name)
		}
	}
	c.await("only the healthy and the flooding are left", func() bool {
		st := c.Status()
		return st.KISSClients == 15 && st.AGWClients == 15
	})

	c.ForbidTransmit(true) // or what the flooders have sent would keep them for minutes
	for _, client := range append(healthy, flooding...) {
		client.Close()
	}
	c.await("all have gone", func() bool { st := c.Status(); return st.KISSClients+st.AGWClients == 0 })
	goleak.VerifyNone(t, unchanged)
	t.Logf("a healthy client's frame waited behind %d at most; %d goroutines before and %d after", longestWait, before, runtime.NumGoroutine())
}

// notFlood returns the other frames by their place in the order of sending.
func notFlood(aired []string) map[int]string {
	others := map[int]string{}
	for at, info := range aired {
		if info != "flood" {
			others[at] = info
		}
	}
	return others
}
