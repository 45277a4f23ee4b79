package station

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"slices"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/ax25/agw"
	"markspace/config"
)

var (
	nearCall = ax25.Addr{Call: "N0NEAR"}
	peerCall = ax25.Addr{Call: "N0PEER"}
)

// benchPatience bounds each wait on the bench, so that a fault fails a test and does not hang it.
const benchPatience = 5 * time.Minute

func benchMode(baud int) string {
	return map[int]string{1200: "afsk1200", 9600: "g3ruh9600"}[baud]
}

// startOnBench starts a station at the bench's near end, unless change moves it.
func startOnBench(t *testing.T, baud int, change func(*config.Config)) *Station {
	t.Helper()
	cfg, port := config.Default(), config.DefaultPort()
	port.Mode, port.Input, port.Output = benchMode(baud), os.Getenv("AIR_INPUT"), os.Getenv("AIR_OUTPUT")
	cfg.Call, cfg.Ports = nearCall, []config.Port{port}
	change(&cfg)
	s, err := Start(context.Background(), cfg, Options{RequireDevices: true})
	if err != nil {
		t.Fatal(err)
	}
	events := s.Subscribe()
	t.Cleanup(func() {
		if err := s.Close(); err != nil {
			t.Error(err)
		}
		if t.Failed() || os.Getenv("MARKSPACE_TRACE") == "1" {
			logEvents(t, events)
		}
	})
	return s
}

func logEvents(t *testing.T, events *Subscription) {
	parse := ax25.Parse
	for e := range events.Events() {
		if e.Notice != nil {
			t.Log(e.Notice.At.Format("04:05.000"), e.Notice.Text)
			continue
		}
		f, _ := parse(e.Frame.Raw)
		if mode, ok := map[ax25.Kind]func([]byte) (ax25.Frame, error){ax25.SABM: ax25.Parse, ax25.SABME: ax25.ParseExtended}[f.Kind]; ok {
			parse = mode
		}
		t.Log(e.Frame.At.Format("04:05.000"), f.Route(), f.Control(), len(f.Info))
	}
}

func randomBytes(seed byte, n int) []byte {
	out := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(out) // it never fails
	return out
}

func mustRead(t *testing.T, r io.Reader, want []byte) {
	t.Helper()
	got := make([]byte, len(want))
	if n, err := io.ReadFull(r, got); err != nil || !bytes.Equal(got, want) {
		t.Fatalf("read %d bytes of %d, unchanged: %v, error: %v", n, len(want), bytes.Equal(got[:n], want[:n]), err)
	}
}

func mustWrite(t *testing.T, w io.Writer, data []byte) {
	t.Helper()
	if _, err := w.Write(data); err != nil {
		t.Fatal(err)
	}
}

// direWolfEnd is one link in Dire Wolf, worked through its AGWPE port.
type direWolfEnd struct {
	t             *testing.T
	conn          net.Conn
	local, remote ax25.Addr
	unread        []byte
}

func newDireWolfEnd(t *testing.T, address string, local, remote ax25.Addr) *direWolfEnd {
	t.Helper()
	conn, err := net.Dial("tcp", address)
	for tries := 0; err != nil && tries < 100; tries++ { // it may still be starting
		time.Sleep(100 * time.Millisecond)
		conn, err = net.Dial("tcp", address)
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	d := &direWolfEnd{t: t, conn: conn, local: local, remote: remote}
	d.request(agw.Register, nil)
	d.await(agw.Register)
	return d
}

func (d *direWolfEnd) request(kind agw.Kind, data []byte) {
	mustWrite(d.t, d.conn, agw.Frame{Kind: kind, PID: ax25.PIDNone, From: d.local.String(), To: d.remote.String(), Data: data}.Encode())
}

func (d *direWolfEnd) await(kind agw.Kind) []byte {
	d.t.Helper()
	_ = d.conn.SetReadDeadline(time.Now().Add(benchPatience)) // if this fails, so does the read
	f, err := agw.Read(d.conn)
	if err != nil || f.Kind != kind {
		d.t.Fatalf("Dire Wolf sent %c %q, error %v; want %c", f.Kind, f.Data, err, kind)
	}
	return f.Data
}

func (d *direWolfEnd) Read(p []byte) (int, error) {
	if len(d.unread) == 0 {
		d.unread = d.await(agw.Data)
	}
	n := copy(p, d.unread)
	d.unread = d.unread[n:]
	return n, nil
}

func (d *direWolfEnd) Write(p []byte) (int, error) {
	for piece := range slices.Chunk(p, 256) {
		d.request(agw.Data, piece)
	}
	return len(p), nil
}

func modemLine(baud int) string { return fmt.Sprint("MODEM ", baud) }
