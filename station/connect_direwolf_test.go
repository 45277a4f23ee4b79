package station

import (
	"fmt"
	"io"
	"log"
	"net"
	"os"
	"testing"
	"time"

	"github.com/la5nta/wl2k-go/fbb"
	"github.com/la5nta/wl2k-go/mailbox"
	"github.com/la5nta/wl2k-go/transport/ax25/agwpe"

	"markspace/ax25/agw"
	"markspace/ax25/link"
	"markspace/ax25/testenv"
	"markspace/config"
)

type direWolfCase struct {
	baud, size  int
	weCall, v20 bool
}

func TestLinksWithDireWolf(t *testing.T) {
	cases := []direWolfCase{{9600, 2 << 10, true, false}, {9600, 1 << 10, false, true}}
	if testenv.Long() {
		cases = nil
		for i := range 4 {
			cases = append(cases, direWolfCase{9600, 16 << 10, i&1 == 0, i&2 != 0}, direWolfCase{1200, 2 << 10, i&1 == 0, i&2 != 0})
		}
	}
	t.Parallel()
	for _, c := range cases {
		t.Run(fmt.Sprintf("baud=%d,caller=%v,v20=%v", c.baud, c.weCall, c.v20), func(t *testing.T) {
			t.Parallel()
			lines := []string{modemLine(c.baud)}
			if c.v20 {
				lines = append(lines, "MAXV22 0")
			}
			if testenv.OnAir(t, lines...) {
				c.run(t)
			}
		})
	}
}

func (c direWolfCase) run(t *testing.T) {
	// MAXV22 0 holds Dire Wolf to version 2.0 only when it calls: it accepts any SABME.
	s := startOnBench(t, c.baud, func(cfg *config.Config) { cfg.Link.V20Only = c.v20 && c.weCall })
	peer := newDireWolfEnd(t, os.Getenv("AIR_PEER_AGW"), peerCall, nearCall)
	start := time.Now()
	conn := c.connect(t, s, peer)
	up, down := randomBytes(1, c.size), randomBytes(2, c.size)
	mustWrite(t, conn, up)
	mustWrite(t, peer, down)
	mustRead(t, conn, down)
	mustRead(t, peer, up)
	if err := conn.Flush(t.Context()); err != nil {
		t.Fatal(err)
	}
	if c.weCall {
		conn.Close()
	} else {
		peer.request(agw.Disconnect, nil)
	}
	peer.await(agw.Disconnect)
	<-conn.Done()
	status := conn.Status()
	if status.Err != nil || status.Extended == c.v20 {
		t.Errorf("the link ended as %+v", status)
	}
	t.Logf("%d bytes each way in %.1f s, version %s, %d retries", c.size, time.Since(start).Seconds(), status.Version(), status.TotalRetries)
}

func (c direWolfCase) connect(t *testing.T, s *Station, peer *direWolfEnd) *Conn {
	listener, err := s.Listen(nearCall)
	if err != nil {
		t.Fatal(err)
	}
	var conn net.Conn
	if c.weCall {
		conn, err = s.Dial(t.Context(), peerCall)
	} else {
		peer.request(agw.Connect, nil)
		defer time.AfterFunc(time.Minute, func() { listener.Close() }).Stop()
		conn, err = listener.Accept()
	}
	if err != nil {
		t.Fatal(err)
	}
	peer.await(agw.Connect)
	_ = conn.SetDeadline(time.Now().Add(benchPatience)) // it fails only after Close
	return conn.(*Conn)
}

func TestSegmentsWithDireWolf(t *testing.T) {
	t.Parallel()
	if !testenv.OnAir(t, modemLine(9600)) {
		return
	}
	const pidIP = 0xCC
	s := startOnBench(t, 9600, func(*config.Config) {})
	peer := newDireWolfEnd(t, os.Getenv("AIR_PEER_AGW"), peerCall, nearCall)
	conn, packet := direWolfCase{weCall: true}.connect(t, s, peer), randomBytes(3, 900)
	if err := conn.WritePacket(link.Packet{PID: pidIP, Data: packet}); err != nil {
		t.Fatal(err)
	}
	if got := peer.await(agw.Data); string(got) != string(packet) {
		t.Fatalf("Dire Wolf reassembled %d bytes of %d", len(got), len(packet))
	}
	peer.request(agw.Data, packet)
	if got, err := conn.ReadPacket(); err != nil || string(got.Data) != string(packet) {
		t.Fatalf("we reassembled %d bytes of %d: %v", len(got.Data), len(packet), err)
	}
	if err := s.Close(); err != nil { // which says goodbye
		t.Fatal(err)
	}
	peer.await(agw.Disconnect)
}

// TestWinlinkMail has two wl2k-go ends exchange mail, one behind our AGWPE server and one behind
// Dire Wolf's.
func TestWinlinkMail(t *testing.T) {
	t.Parallel()
	for _, role := range []string{"dial", "listen"} {
		t.Run(role, func(t *testing.T) {
			if role == "listen" && !testenv.Long() {
				t.Skip("set MARKSPACE_LONG=1")
			}
			t.Parallel()
			if !testenv.OnAir(t, modemLine(9600)) {
				return
			}
			s := startOnBench(t, 9600, func(cfg *config.Config) { cfg.AGW.Listen = "0" })
			caller := newWinlinkEnd(t, s.agw.server.Load().Addr().String(), "N0NEAR", "N0PEER")
			called := newWinlinkEnd(t, pacedRelay(t, os.Getenv("AIR_PEER_AGW")), "N0PEER", "N0NEAR")
			if role == "listen" {
				caller, called = called, caller
			}
			listener, err := called.port.Listen()
			if err != nil {
				t.Fatal(err)
			}
			results := make(chan error, 2)
			go func() { results <- called.exchange(true)(listener.Accept()) }()
			go func() { results <- caller.exchange(false)(caller.port.DialContext(t.Context(), called.call)) }()
			for range 2 {
				select {
				case err := <-results:
					if err != nil {
						t.Fatal(err)
					}
				case <-time.After(2 * time.Minute):
					t.Fatal("the exchange hangs")
				}
			}
			caller.mustHaveMailFrom(t, called)
			called.mustHaveMailFrom(t, caller)
		})
	}
}

// pacedRelay returns an address that leads to an AGWPE server, with its data frames spaced out.
// After a resent frame Dire Wolf passes on all that it held at once, and wl2k-go drops most of them.
func pacedRelay(t *testing.T, address string) string {
	server, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = server.Close(), listener.Close() })
	go func() {
		client, err := listener.Accept()
		if err != nil {
			return
		}
		defer client.Close()
		go func() { _, _ = io.Copy(server, client) }() // a failure fails the exchange
		for f, err := agw.Read(server); err == nil; f, err = agw.Read(server) {
			if _, _ = client.Write(f.Encode()); f.Kind != agw.LinkOutstanding {
				time.Sleep(50 * time.Millisecond)
			}
		}
	}()
	return listener.Addr().String()
}

type winlinkEnd struct {
	call, peer string
	port       *agwpe.Port
	box        *mailbox.DirHandler
	attachment []byte
}

func newWinlinkEnd(t *testing.T, address, call, peer string) *winlinkEnd {
	t.Helper()
	e := &winlinkEnd{call: call, peer: peer, box: mailbox.NewDirHandler(t.TempDir(), false), attachment: randomBytes(call[2], 2000)}
	mail := fbb.NewMessage(fbb.Private, call)
	mail.AddTo(peer)
	mail.SetSubject("Greetings")
	mail.AddFile(fbb.NewFile("random.bin", e.attachment))
	for _, err := range []error{mail.SetBody("73"), e.box.Prepare(), e.box.AddOut(mail)} {
		if err != nil {
			t.Fatal(err)
		}
	}
	tnc, err := agwpe.OpenTCP(address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { tnc.Close() })
	if e.port, err = tnc.RegisterPort(0, call); err != nil {
		t.Fatal(err)
	}
	return e
}

func (e *winlinkEnd) exchange(called bool) func(net.Conn, error) error {
	return func(conn net.Conn, err error) error {
		if err != nil {
			return err
		}
		session := fbb.NewSession(e.call, e.peer, "AA00aa", e.box)
		session.SetLogger(log.New(io.Discard, "", 0))
		session.IsMaster(called)
		_, err = session.Exchange(conn)
		return err
	}
}

func (e *winlinkEnd) mustHaveMailFrom(t *testing.T, sender *winlinkEnd) {
	t.Helper()
	mail, err := e.box.Inbox()
	if err != nil || len(mail) != 1 || len(mail[0].Files()) != 1 || string(mail[0].Files()[0].Data()) != string(sender.attachment) {
		t.Errorf("%s has %d messages, and not the one sent: %v", e.call, len(mail), err)
	}
}
