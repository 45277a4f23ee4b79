package kisshost

import (
	"bufio"
	"bytes"
	"io"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"markspace/config"
	"markspace/station/internal/task"
)

func (b *bench) dial() *net.TCPConn {
	conn := must(net.DialTCP("tcp", nil, b.TCPAddr().(*net.TCPAddr)))
	_ = conn.SetDeadline(time.Now().Add(3 * patience))
	b.t.Cleanup(func() { conn.Close() })
	return conn
}

func TestListensOnLoopbackAndSaysWhenThePortIsTaken(t *testing.T) {
	b := newBench(t, config.KISS{TCP: "0"})
	if !b.TCPAddr().(*net.TCPAddr).IP.IsLoopback() {
		t.Errorf("it listens on %v", b.TCPAddr())
	}
	_, err := Start(task.NewGroup(t.Context()), config.KISS{TCP: b.TCPAddr().String()}, b, nil)
	if err == nil || !strings.Contains(err.Error(), "choose another address") {
		t.Errorf("a second server got %v", err)
	}
}

func TestAClientThatHasFinishedSendingStillGetsItsAck(t *testing.T) {
	b := newBench(t, config.KISS{TCP: "0"})
	client := b.dial()
	must(client.Write(slices.Concat(unhex("c0 0c 1234"), ui("last"), unhex("c0"))))
	if err := client.CloseWrite(); err != nil {
		t.Fatal(err)
	}
	b.wantSent(1, ui("last")).Done(nil)
	if got := must(io.ReadAll(client)); !bytes.Equal(got, unhex("c0 0c 1234 c0")) {
		t.Errorf("got % x", got)
	}
}

func TestFiftyClientsOfWhomTheHealthyMissNothing(t *testing.T) {
	const (
		healthy, stalled, flooding, vanishing = 10, 15, 10, 15
		frames, batch, floodFrames            = 13_000, 500, 300
	)
	b := newBench(t, config.KISS{TCP: "0"})
	heard := make([][]byte, frames)
	for i := range heard {
		heard[i] = numbered(i)
	}
	var programs sync.WaitGroup
	caughtUp := make(chan struct{}, healthy)
	for range healthy {
		conn := bufio.NewReader(b.dial())
		programs.Go(func() {
			for i, raw := range heard {
				if err := expect(conn, data(raw)); err != nil && !t.Failed() {
					t.Errorf("frame %d: %v", i, err)
				}
				if (i+1)%batch == 0 {
					caughtUp <- struct{}{}
				}
			}
		})
	}
	for range stalled {
		_ = b.dial().SetReadBuffer(4096)
	}
	var flooders, vanishers []net.Conn
	for range flooding {
		flooders = append(flooders, b.dial())
	}
	for range vanishing {
		vanishers = append(vanishers, b.dial())
	}
	b.wantClients(healthy + stalled + flooding + vanishing)

	flood := slices.Concat(bytes.Repeat([]byte("rubbish "), 100), data(ui("flood")))
	for _, conn := range flooders {
		go func() { _, _ = io.Copy(io.Discard, conn) }()
		programs.Go(func() { must(conn.Write(bytes.Repeat(flood, floodFrames))) })
	}
	var sent atomic.Int32
	go func() {
		for t.Context().Err() == nil {
			select {
			case frame := <-b.queue:
				frame.Done(nil)
				if sent.Add(1); !bytes.Equal(frame.Raw, ui("flood")) {
					t.Errorf("%q was transmitted", frame.Raw)
				}
			case <-t.Context().Done():
			}
		}
	}()

	for i, raw := range heard {
		b.hear(1, raw)
		if (i+1)%batch != 0 {
			continue
		}
		if n := i / batch; n < vanishing {
			must(vanishers[n].Write(data(ui("cut short"))[:22]))
			vanishers[n].Close()
		}
		for range healthy {
			<-caughtUp
		}
	}
	programs.Wait()
	eventually(t, "the flood is sent", func() bool { return sent.Load() == flooding*floodFrames })
	b.wantClients(healthy + flooding)
}
