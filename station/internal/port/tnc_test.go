package port

import (
	"bufio"
	"bytes"
	"errors"
	"net"
	"testing"
	"time"

	"markspace/config"
	"markspace/station/internal/air"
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
