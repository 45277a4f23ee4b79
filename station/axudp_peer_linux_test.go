package station

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/ax25/testenv"
	"markspace/config"
)

// A caller on a KISS line reaches the mailbox through ax25ipd, which makes and checks each FCS.
func TestMailThroughAX25IPD(t *testing.T) {
	program := testenv.Program(t, "ax25ipd")
	if !testenv.OnAir(t, testenv.NoPeer) {
		return
	}
	r, dir := &rig{t: t}, t.TempDir()
	settings := filepath.Join(dir, "ax25ipd.conf")
	r.must(os.WriteFile(settings, []byte("socket udp 10093\nmode tnc\ndevice /dev/ptmx\nspeed 9600\nroute N0OUR-1 127.0.0.1 udp 10094\n"), 0o600))
	peer := exec.CommandContext(t.Context(), "stdbuf", "-oL", program, "-f", "-c", settings)
	said, err := peer.StdoutPipe()
	r.must(err)
	r.must(peer.Start())
	t.Cleanup(func() { _ = peer.Wait() })
	lines := bufio.NewScanner(said)
	for lines.Scan() && !strings.HasPrefix(lines.Text(), "/dev/pts/") {
		t.Log(lines.Text())
	}

	start := func(call, tnc string) *Station {
		cfg := config.Default()
		cfg.Call.Call, cfg.Mailbox.Enabled = call, true
		st, err := Start(t.Context(), cfg, Options{StateDir: filepath.Join(dir, call)})
		r.must(err)
		t.Cleanup(func() { st.Close() })
		r.must(st.Set("port.1", fmt.Sprintf(`{ tnc = %q, mode = "g3ruh9600", txdelay_ms = 10 }`, tnc)))
		return st
	}
	start("N0OUR", "axudp:10094:127.0.0.1:10093")
	conn, err := start("N0FAR", lines.Text()).Dial(t.Context(), ax25.Addr{Call: "N0OUR", SSID: 1})
	r.must(err)
	r.must(conn.SetDeadline(time.Now().Add(time.Minute)))
	_, err = io.WriteString(conn, "S N0OUR\rHello\r\xc0\xdb over UDP\r/EX\rR 1\rB\r")
	r.must(err)
	if got, err := io.ReadAll(conn); err != nil || !strings.Contains(string(got), "Subject: Hello\r\r\xc0\xdb over UDP\r") {
		t.Errorf("%q, %v", got, err)
	}
}
