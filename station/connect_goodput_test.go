package station

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/ax25/agw"
	"markspace/ax25/link"
	"markspace/ax25/testenv"
	"markspace/config"
	"markspace/station/internal/links"
)

// goodputCase is one row of the benchmark. Both programs have TXDELAY 300 ms, TXTAIL 100 ms,
// PERSIST 63, SLOTTIME 100 ms and frames of 256 bytes, which are Dire Wolf's defaults. Each transfer
// is timed from the caller's being connected to the last byte's arrival.
type goodputCase struct {
	baud, size, runs int
	lossPercent      int // of the frames that each end receives
}

// TestGoodputBesideDireWolf is a benchmark that needs the bench: it logs figures, and fails only if
// data does not arrive.
func TestGoodputBesideDireWolf(t *testing.T) {
	if !testenv.Long() {
		t.Skip("set MARKSPACE_LONG=1")
	}
	for _, c := range []goodputCase{{9600, 16 << 10, 5, 0}, {9600, 16 << 10, 10, 10}, {1200, 8 << 10, 2, 0}, {1200, 8 << 10, 4, 10}} {
		t.Run(fmt.Sprintf("baud=%d,loss=%d", c.baud, c.lossPercent), func(t *testing.T) {
			t.Parallel()
			if !testenv.OnAir(t, testenv.NoPeer) {
				return
			}
			var ours, theirs float64
			t.Run("markspace", func(t *testing.T) { ours = c.measure(t, c.ourPair(t)) })
			t.Run("direwolf", func(t *testing.T) { theirs = c.measure(t, c.direWolfPair(t)) })
			if !t.Failed() {
				t.Logf("goodput: markspace %.0f bit/s, Dire Wolf %.0f bit/s, %+.1f%%", ours, theirs, 100*(ours/theirs-1))
			}
		})
	}
}

func (c goodputCase) measure(t *testing.T, transfer func(data []byte) time.Duration) (bitsPerSecond float64) {
	var total time.Duration
	var each []string
	for run := range c.runs {
		took := transfer(randomBytes(byte(run), c.size))
		total, each = total+took, append(each, fmt.Sprintf("%.1f", took.Seconds()))
	}
	t.Logf("seconds: %v", each)
	return float64(8*c.size*c.runs) / total.Seconds()
}

// lossyLinks is a second set of links on a station's radio, which misses some of what it hears.
func (c goodputCase) lossyLinks(t *testing.T, input, output string) *links.Manager {
	s := startOnBench(t, c.baud, func(cfg *config.Config) {
		cfg.Call.SSID = 15 // so that its own links stay out of it
		cfg.Ports[0].Input, cfg.Ports[0].Output, cfg.Ports[0].TXTail = input, output, 100
	})
	m := links.New(links.Options{Air: airAccess{s}, Params: s.Config().Link.Params, Policy: func(int) links.Policy { return links.Policy{} }})
	events, random := s.Subscribe(), rand.New(rand.NewPCG(uint64(input[len(input)-2]), 0))
	s.group.Go(func() { m.Run(s.group.Context()) })
	go func() {
		for e := range events.Events() {
			if e.Frame != nil && e.Frame.Certain() && random.IntN(100) >= c.lossPercent {
				m.Hear(*e.Frame)
			}
		}
	}()
	return m
}

func (c goodputCase) ourPair(t *testing.T) func([]byte) time.Duration {
	near, far := c.lossyLinks(t, "Monitor of air_rx", "air_tx"), c.lossyLinks(t, "Monitor of air_tx", "air_rx")
	listener, err := far.Listen(peerCall)
	if err != nil {
		t.Fatal(err)
	}
	return func(data []byte) time.Duration {
		caller, err := near.Open(1, link.Route{Local: nearCall, Remote: peerCall})
		if err == nil {
			err = caller.Ready(t.Context())
		}
		if err != nil {
			t.Fatal(err)
		}
		start := time.Now()
		mustWrite(t, caller, data)
		called, err := listener.AcceptConn()
		if err != nil {
			t.Fatal(err)
		}
		mustRead(t, called, data)
		took := time.Since(start)
		caller.Close()
		<-caller.Done()
		return took
	}
}

func (c goodputCase) startDireWolf(t *testing.T, devices string, port int, local, remote ax25.Addr) *direWolfEnd {
	path := filepath.Join(t.TempDir(), "direwolf.conf")
	text := fmt.Sprintf("ADEVICE %s\nARATE 48000\nCHANNEL 0\nMYCALL %v\n%s\nAGWPORT %d\nKISSPORT 0\n", devices, local, modemLine(c.baud), port)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	args := []string{"-t", "0", "-c", path}
	if c.lossPercent > 0 {
		args = append(args, "-E", fmt.Sprint("R", c.lossPercent))
	}
	ctx, stop := context.WithCancel(context.Background())
	cmd := exec.CommandContext(ctx, "direwolf", args...)
	t.Cleanup(func() {
		stop()
		_ = cmd.Wait() // it was killed
	})
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	return newDireWolfEnd(t, fmt.Sprint("127.0.0.1:", port), local, remote)
}

func (c goodputCase) direWolfPair(t *testing.T) func([]byte) time.Duration {
	caller := c.startDireWolf(t, "pulse:air_rx.monitor pulse:air_tx", 8000, nearCall, peerCall)
	called := c.startDireWolf(t, "pulse:air_tx.monitor pulse:air_rx", 8010, peerCall, nearCall)
	return func(data []byte) time.Duration {
		caller.request(agw.Connect, nil)
		caller.await(agw.Connect)
		start := time.Now()
		mustWrite(t, caller, data)
		called.await(agw.Connect)
		mustRead(t, called, data)
		took := time.Since(start)
		caller.request(agw.Disconnect, nil)
		caller.await(agw.Disconnect)
		called.await(agw.Disconnect)
		return took
	}
}
