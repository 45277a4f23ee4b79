package station

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/internal/fakecard"
)

// countingRigctld agrees to everything, and counts its callers.
func countingRigctld(t *testing.T) (port int, calls *atomic.Int32) {
	server, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { server.Close() })
	calls = new(atomic.Int32)
	go func() {
		for conn, err := server.Accept(); err == nil; conn, err = server.Accept() {
			calls.Add(1)
			go func() {
				defer conn.Close()
				for lines := bufio.NewScanner(conn); lines.Scan(); {
					_, _ = io.WriteString(conn, "RPRT 0\n")
				}
			}()
		}
	}()
	return server.Addr().(*net.TCPAddr).Port, calls
}

func TestASecondStationOnAPTTTouchesNothing(t *testing.T) {
	taken, _ := countingRigctld(t)
	free, freeCalls := countingRigctld(t)
	start := func(dir string, rigs ...string) (*Station, error) {
		cfg := config.Default()
		cfg.Call, cfg.Ports = ax25.Addr{Call: "N0OUR"}, nil
		for i, rig := range rigs {
			port := config.DefaultPort()
			port.Output, port.PTT = filepath.Join(dir, fmt.Sprint(i, ".wav")), config.PTT{Method: config.Rigctld, Device: rig}
			cfg.Ports = append(cfg.Ports, port)
		}
		return Start(t.Context(), cfg, Options{StateDir: dir})
	}
	first, err := start(t.TempDir(), fmt.Sprint("127.0.0.1:", taken))
	if err != nil {
		t.Fatal(err)
	}
	defer first.Close()

	dir, rigs := t.TempDir(), []string{fmt.Sprint("127.0.0.1:", free), fmt.Sprint("localhost:", taken)}
	_, err = start(dir, rigs...)
	if files, _ := os.ReadDir(dir); !strings.Contains(fmt.Sprint(err), fmt.Sprint("process ", os.Getpid())) || len(files) > 0 || freeCalls.Load() > 0 {
		t.Fatalf("got %v, with the files %v and %d calls to the other radio", err, files, freeCalls.Load())
	}
	first.Close()
	second, err := start(dir, rigs...)
	if err != nil {
		t.Fatal("after the first had stopped: ", err)
	}
	second.Close()
}

func TestAPendingMessageHasOneSender(t *testing.T) {
	dir := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		start := func() *rig {
			cfg, port := config.Default(), config.DefaultPort()
			port.Input, port.Output, port.Persistence = "fake card", "fake card", 255
			cfg.Call, cfg.Ports = ax25.Addr{Call: "N0OUR"}, []config.Port{port}
			r := &rig{Station: newStation(t.Context(), cfg, Options{StateDir: dir}), t: t, card: new(fakecard.Card)}
			r.simulated = true
			_, err := r.start(r.card)
			r.must(err)
			r.sub = r.Subscribe()
			return r
		}
		tries := func(r *rig, text string) int {
			r.pass(0)
			return len(slices.DeleteFunc(r.seen(Sent), func(line string) bool { return !strings.Contains(line, text) }))
		}
		first := start()
		defer first.Close()
		answered, err := first.APRS().SendMessage("N0AAA", "answered")
		first.must(err)
		_, err = first.APRS().SendMessage("N0BBB", "waiting")
		first.must(err)
		first.pass(5 * time.Second)
		second := start()
		defer second.Close()
		first.arrive("afsk1200", 0.5, "N0AAA>APZ001::N0OUR    :ack"+answered.Number)
		first.pass(45 * time.Second)
		if ours, theirs := tries(first, "waiting"), tries(second, ""); ours != 2 || theirs != 0 {
			t.Errorf("the first sent %d tries, and the second %d", ours, theirs)
		}

		first.Close()
		second.pass(75 * time.Second)
		got := second.APRS().Messages()
		if tries(second, "") != 1 || got[0].State != MessageDelivered || got[1].Tries != 3 {
			t.Errorf("the second went on with %q, and has %+v", second.seen(Sent), got)
		}
	})
}
