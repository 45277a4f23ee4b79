package tnc

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/serialport"
	"markspace/station/internal/task"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

const defaultTiming = "\xc0\x01\x1e\xc0\xc0\x02\x3f\xc0\xc0\x03\x0a\xc0\xc0\x04\x03\xc0\xc0\x05\x00\xc0"

func expect(t *testing.T, from io.Reader, want string) {
	t.Helper()
	got := make([]byte, len(want))
	if _, err := io.ReadFull(from, got); err != nil || string(got) != want {
		t.Fatalf("the TNC got %q, %v; want %q", got, err, want)
	}
}

type bench struct {
	*Client
	ready   chan net.Conn // connections for the client to find
	heard   chan []byte
	notices chan string
}

func newBench() *bench {
	return &bench{ready: make(chan net.Conn, 100), heard: make(chan []byte, 100), notices: make(chan string, 1000)}
}

func (b *bench) hear(raw []byte, _ time.Time, _ time.Duration) { b.heard <- raw }
func (b *bench) notify(_ air.Severity, text string)            { b.notices <- text }

var errOff = errors.New("switched off")

func simulated(t *testing.T, test func(*testing.T, *bench)) {
	simulatedAt(t, config.TNC{TCP: "tnc:8001"}, test)
}

func simulatedAt(t *testing.T, at config.TNC, test func(*testing.T, *bench)) {
	scripted(t, at, config.TNCScripts{}, test)
}

func scripted(t *testing.T, at config.TNC, scripts config.TNCScripts, test func(*testing.T, *bench)) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench()
		b.Client = start(task.NewGroup(t.Context()), at, scripts, b.hear, b.notify, func(context.Context) (link, error) {
			select {
			case conn := <-b.ready:
				return conn, nil
			default:
				return nil, errOff
			}
		})
		synctest.Wait()
		test(t, b)
	})
}

func (b *bench) switchOn() net.Conn {
	ours, theirs := net.Pipe()
	b.ready <- theirs
	time.Sleep(retryPause)
	synctest.Wait()
	return ours
}

func (b *bench) wantNotices(t *testing.T, phrases ...string) {
	t.Helper()
	synctest.Wait()
	if len(b.notices) != len(phrases) {
		t.Fatalf("%d notices, want %q", len(b.notices), phrases)
	}
	for _, phrase := range phrases {
		if text := <-b.notices; !strings.Contains(text, phrase) {
			t.Errorf("told %q, want %q", text, phrase)
		}
	}
}

func TestASerialTNCThatStaysSilentIsReportedOnce(t *testing.T) {
	for says, want := range map[string][]string{"cmd:": {"silent for 30s"}, "\xc0\x00frame\xc0": nil} {
		simulatedAt(t, config.TNC{Serial: config.SerialLine{Device: "ttyX", Baud: 9600}}, func(t *testing.T, b *bench) {
			must(io.WriteString(b.switchOn(), says))
			time.Sleep(shortLife)
			b.wantNotices(t, "switched off", "connected again")
			time.Sleep(time.Hour)
			b.wantNotices(t, want...)
		})
	}
}

func TestReconnectsAndRepeatsTheTiming(t *testing.T) {
	simulated(t, func(t *testing.T, b *bench) {
		b.SetTiming(config.DefaultPort())
		b.wantNotices(t, "switched off")
		for range 3 {
			time.Sleep(time.Hour)
			if err := b.Send([]byte("lost")); !errors.Is(err, errOff) || b.Err() == nil {
				t.Errorf("sending while disconnected gave %v", err)
			}
			tnc := b.switchOn()
			expect(t, tnc, defaultTiming)
			time.Sleep(shortLife)
			if b.Err() != nil {
				t.Error(b.Err())
			}
			b.wantNotices(t, "connected again")
			must(tnc.Write([]byte("\xc0\x00cut short")))
			tnc.Close()
			b.wantNotices(t, "lost the connection")
		}
		if len(b.heard) != 0 {
			t.Errorf("heard %q", <-b.heard)
		}
	})
}

func TestATNCThatKeepsHangingUpIsOneFault(t *testing.T) {
	simulated(t, func(t *testing.T, b *bench) {
		for range 20 {
			b.switchOn().Close()
		}
		b.wantNotices(t, "switched off")
	})
}

func TestABluetoothTNCThatIsOffStaysDown(t *testing.T) {
	for paging, notices := range map[time.Duration][]string{
		5 * time.Second:  {"switched off"},
		12 * time.Second: {"switched off", "connected again", "lost the connection"}, // by which it learns
	} {
		simulatedAt(t, config.TNC{}, func(t *testing.T, b *bench) {
			for i := range 10 {
				port := b.switchOn()
				time.Sleep(paging)
				if i > 0 && b.Err() == nil {
					t.Errorf("paging for %v: it is up", paging)
				}
				port.Close()
				synctest.Wait()
			}
			b.wantNotices(t, notices...)
			must(b.switchOn().Write([]byte("\xc0\x00on\xc0")))
			if b.wantNotices(t, "connected again"); b.Err() != nil {
				t.Error(b.Err())
			}
		})
	}
}

func TestTimingIsSentOnlyWhenItChanges(t *testing.T) {
	simulated(t, func(t *testing.T, b *bench) {
		tnc := b.switchOn()
		b.SetTiming(config.Port{TXDelay: 5000, Persistence: 192, SlotTime: 1, FullDuplex: true})
		expect(t, tnc, "\xc0\x01\xff\xc0\xc0\x02\xdb\xdc\xc0\xc0\x03\x01\xc0\xc0\x04\x00\xc0\xc0\x05\x01\xc0")
		b.SetTiming(config.DefaultPort())
		expect(t, tnc, defaultTiming)
		b.SetTiming(config.DefaultPort())
		go func() { _ = b.Send([]byte("next")) }()
		expect(t, tnc, "\xc0\x00next\xc0")
	})
}

func TestSendGivesUpOnATNCThatTakesNoData(t *testing.T) {
	simulated(t, func(t *testing.T, b *bench) {
		b.switchOn()
		time.Sleep(serialTrial)
		if b.Send(nil) == nil || b.Send(make([]byte, ax25.MaxFrameLen+1)) == nil || b.Err() != nil {
			t.Errorf("impossible frames were taken, or cost the connection: %v", b.Err())
		}
		start := time.Now()
		err := b.Send([]byte("stuck"))
		if synctest.Wait(); err == nil || time.Since(start) != writeTimeout || b.Err() == nil {
			t.Errorf("after %v: %v, %v", time.Since(start), err, b.Err())
		}
	})
}

func TestOnlyDataOnPortZeroIsHeard(t *testing.T) {
	simulated(t, func(t *testing.T, b *bench) {
		tnc := b.switchOn()
		must(tnc.Write(bytes.Repeat([]byte("cmd:\r\n"), 1000)))
		b.wantNotices(t, "switched off", "KISS mode") // which is no sign of a TNC
		must(tnc.Write([]byte("\xc0\x06battery\xc0\x10other\xc0\x00\xc0\x00bad\xdb!\xc0\x00good\xc0")))
		if got := <-b.heard; string(got) != "good" {
			t.Errorf("heard %q", got)
		}
	})
}

func TestRealLinks(t *testing.T) {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	defer listener.Close()
	links := map[string]func() io.ReadWriteCloser{
		"tcp:" + listener.Addr().String(): func() io.ReadWriteCloser { return must(listener.Accept()) },
	}
	if runtime.GOOS != "windows" {
		name := filepath.Join(t.TempDir(), "rfcomm0")
		far := must(serialport.OpenPTY(name))
		links[name+":57600"] = func() io.ReadWriteCloser { return far }
	}
	for setting, accept := range links {
		b, g := newBench(), task.NewGroup(t.Context())
		client := Start(g, must(config.ParseTNC(setting)), config.TNCScripts{}, b.hear, b.notify)
		client.SetTiming(config.DefaultPort())
		tnc := accept()
		expect(t, tnc, defaultTiming)
		if err := client.Send([]byte("up\xc0")); err != nil {
			t.Fatal(err)
		}
		expect(t, tnc, "\xc0\x00up\xdb\xdc\xc0")
		must(tnc.Write([]byte("\xc0\x00down\xdb\xdd\xc0")))
		if got := <-b.heard; string(got) != "down\xdb" {
			t.Errorf("%s: heard %q", setting, got)
		}
		g.Stop()
		if err := g.Wait(); err != nil || len(b.notices) != 0 {
			t.Errorf("%s: stopping gave %v and %d notices", setting, err, len(b.notices))
		}
		tnc.Close()
	}
}
