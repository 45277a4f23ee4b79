package port

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"net"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/serialport"
	"markspace/station/internal/task"
)

func TestAStopKeepsFromATNCWhatItDoesNotYetHave(t *testing.T) {
	r := &rig{t: t, cfg: config.DefaultPort()}
	server, err := net.Listen("tcp", "127.0.0.1:0")
	r.must(err)
	defer server.Close()
	group := task.NewGroup(t.Context())
	defer func() {
		group.Stop()
		r.must(group.Wait())
	}()
	r.cfg.Input, r.cfg.Mode, r.cfg.TNC = "", "afsk300", "tcp:"+server.Addr().String()
	r.Port, err = Start(group, 1, r.cfg, r.station())
	r.must(err)
	var results [2]chan error
	for i := range results { // of 27 s each
		results[i] = make(chan error, 1)
		r.must(r.Send(air.Outgoing{Port: 1, Raw: bytes.Repeat([]byte{'a' + byte(i)}, 1000), Done: func(err error) { results[i] <- err }}))
	}

	conn, err := server.Accept()
	r.must(err)
	defer conn.Close()
	r.must(conn.SetReadDeadline(time.Now().Add(time.Minute)))
	_, err = bufio.NewReader(conn).ReadBytes('a')
	r.must(err)
	r.Stop()
	first, second := <-results[0], <-results[1]
	if st := r.Status(); first != nil || !errors.Is(second, air.ErrStopped) || st.Sent != 1 || st.DroppedFrames != 1 {
		t.Errorf("the senders were told %v and %v: %+v", first, second, st)
	}
}

func TestAFrameThatALostTNCHeldIsNotSent(t *testing.T) {
	server, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	type tnc struct {
		length int // of the frame
		accept func() (io.ReadCloser, error)
	}
	tncs := map[string]tnc{"tcp:" + server.Addr().String(): {4000, func() (io.ReadCloser, error) { return server.Accept() }}}
	if runtime.GOOS != "windows" { // a Bluetooth port that hangs up after the frame's airtime
		name := filepath.Join(t.TempDir(), "rfcomm0")
		far, err := serialport.OpenPTY(name)
		tncs[name] = tnc{20, func() (io.ReadCloser, error) { return far, err }}
	}
	for setting, tnc := range tncs {
		r := &rig{t: t, cfg: config.DefaultPort()}
		group := task.NewGroup(t.Context())
		r.cfg.Input, r.cfg.TNC, r.cfg.TXDelay = "", setting, 10
		r.Port, err = Start(group, 1, r.cfg, r.station())
		r.must(err)
		result := make(chan error, 1)
		r.must(r.Send(air.Outgoing{Port: 1, Raw: bytes.Repeat([]byte{'a'}, tnc.length), Done: func(err error) { result <- err }}))
		far, err := tnc.accept()
		r.must(err)
		_, err = bufio.NewReader(far).ReadBytes('a')
		r.must(err)
		time.AfterFunc(500*time.Millisecond, func() { far.Close() })
		if err := <-result; err == nil || r.Status().Sent != 0 || !r.told("not sent: the TNC was lost") {
			t.Errorf("%s: the sender was told %v: %+v", setting, err, r.Status())
		}
		group.Stop()
		r.must(group.Wait())
	}
}

func TestATNCGetsNoTimingFromAListener(t *testing.T) {
	r := &rig{t: t, cfg: config.DefaultPort()}
	server, err := net.Listen("tcp", "127.0.0.1:0")
	r.must(err)
	defer server.Close()
	group := task.NewGroup(t.Context())
	defer group.Stop()
	heard := make(chan air.Frame)
	env := r.station()
	env.Permit, env.Hear = func() error { return air.ErrNoCall }, func(f air.Frame) { heard <- f }
	r.cfg.Input, r.cfg.TNC = "", "tcp:"+server.Addr().String()
	_, err = Start(group, 1, r.cfg, env)
	r.must(err)
	conn, err := server.Accept()
	r.must(err)
	defer conn.Close()
	_, err = io.WriteString(conn, "\xc0\x00frame\xc0")
	r.must(err)
	<-heard
	group.Stop()
	r.must(group.Wait())
	if got, _ := io.ReadAll(conn); len(got) > 0 {
		t.Errorf("the TNC got % x", got)
	}
}
