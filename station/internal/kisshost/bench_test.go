package kisshost

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"markspace/ax25"
	"markspace/ax25/kiss"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/task"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func unhex(text string) []byte { return must(hex.DecodeString(strings.ReplaceAll(text, " ", ""))) }

func ui(info string) []byte { return must(must(ax25.ParseTNC2("N0CALL>APRS:" + info)).Encode()) }

func numbered(i int) []byte { return ui(fmt.Sprintf("%0200d<0xc0>", i)) }

func data(raw []byte) []byte { return kiss.Frame{Data: raw}.Append(nil) }

// bench is a server and the two-port station behind it.
type bench struct {
	*Server
	t     *testing.T
	queue chan air.Outgoing

	mu      sync.Mutex
	ports   [2]config.Port
	refusal error
	told    []string
}

func newBench(t *testing.T, cfg config.KISS) *bench {
	b := &bench{t: t, queue: make(chan air.Outgoing, 8), ports: [2]config.Port{config.DefaultPort(), config.DefaultPort()}}
	g := task.NewGroup(t.Context())
	b.Server = must(Start(g, cfg, b, func(_ air.Severity, text string) {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.told = append(b.told, text)
	}))
	t.Cleanup(func() {
		if err := g.Wait(); err != nil {
			t.Error(err)
		}
	})
	return b
}

func (b *bench) Send(air.Outgoing) error { return errors.New("a client must be made to wait") }

func (b *bench) SendWait(ctx context.Context, frame air.Outgoing) error {
	b.mu.Lock()
	refusal := b.refusal
	b.mu.Unlock()
	if refusal != nil {
		return refusal
	}
	select {
	case b.queue <- frame:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (b *bench) Ports() []air.PortInfo {
	return []air.PortInfo{{Number: 1, Mode: b.port(1).Mode}, {Number: 2, Mode: b.port(2).Mode}}
}

func (b *bench) Adjust(port int, change func(*config.Port)) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.refusal == nil {
		change(&b.ports[port-1])
	}
	return b.refusal
}

func (b *bench) port(number int) config.Port {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.ports[number-1]
}

func (b *bench) toldOf(phrase string) int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return len(slices.DeleteFunc(slices.Clone(b.told), func(text string) bool { return !strings.Contains(text, phrase) }))
}

func (b *bench) hear(port int, raw []byte) { b.Hear(air.Frame{Port: port, Raw: raw}) }

const patience = 20 * time.Second

func (b *bench) wantSent(port int, raw []byte) air.Outgoing {
	b.t.Helper()
	select {
	case got := <-b.queue:
		if got.Port != port || !bytes.Equal(got.Raw, raw) {
			b.t.Fatalf("sent %q on port %d, want %q on port %d", got.Raw, got.Port, raw, port)
		}
		return got
	case <-time.After(patience):
		b.t.Fatalf("%q was not sent", raw)
		panic("unreachable")
	}
}

// simulated runs a test in simulated time, for clients from connect.
func simulated(t *testing.T, test func(*testing.T, *bench)) {
	synctest.Test(t, func(t *testing.T) { test(t, newBench(t, config.KISS{})) })
}

// connect makes a client in memory, on which one Write of the server is one Read.
func (b *bench) connect() net.Conn {
	ours, theirs := net.Pipe()
	b.tcp.Admit(theirs)
	return ours
}

// say writes to a simulated client, and lets the server act on it.
func say(conn net.Conn, parts ...[]byte) {
	must(conn.Write(slices.Concat(parts...)))
	synctest.Wait()
}

// wantWrite checks the server's next write to a simulated client. nil is a second of silence.
func wantWrite(t *testing.T, conn net.Conn, want []byte) {
	t.Helper()
	_ = conn.SetReadDeadline(time.Now().Add(time.Second))
	buf := make([]byte, 3*ax25.MaxFrameLen)
	if n, err := conn.Read(buf); !bytes.Equal(buf[:n], want) || errors.Is(err, io.EOF) {
		t.Fatalf("got %q, %v; want %q", buf[:n], err, want)
	}
}

func expect(from io.Reader, want []byte) error {
	got := make([]byte, len(want))
	if _, err := io.ReadFull(from, got); err != nil || !bytes.Equal(got, want) {
		return errors.Join(fmt.Errorf("got %q, want %q", got, want), err)
	}
	return nil
}

// eventually waits on the kernel or another process, whose time cannot be simulated.
func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	timeout := time.After(patience)
	for poll := time.Tick(5 * time.Millisecond); !done(); {
		select {
		case <-poll:
		case <-timeout:
			t.Fatalf("timed out waiting until %s", what)
		}
	}
}

func (b *bench) wantClients(n int) {
	b.t.Helper()
	eventually(b.t, fmt.Sprintf("there are %d clients", n), func() bool { return b.Clients() == n })
}
