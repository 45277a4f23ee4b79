//go:build linux

package cli

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"

	"markspace/ax25/testenv"
)

func aprsConfig(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "config.toml")
	if err := os.WriteFile(path, []byte("version = 1\n[aprs]\n"+text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// nmeaLine returns a serial line on which a GPS receiver talks until the test ends.
func nmeaLine(t *testing.T) string {
	receiver, line, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { receiver.Close(); line.Close() })
	go func() { _, _ = io.Copy(io.Discard, receiver) }()
	go func() {
		for now := range time.Tick(200 * time.Millisecond) {
			body := "GPGGA," + now.UTC().Format("150405.00") + ",4237.1400,N,07120.8300,W,1,08,0.9,50.0,M,0.0,M,,"
			var sum byte
			for i := range len(body) {
				sum ^= body[i]
			}
			if _, err := fmt.Fprintf(receiver, "$%s*%02X\r\n", body, sum); err != nil {
				return
			}
		}
	}()
	return line.Name()
}

const gpsBeacon = "N0OUR-9>APZMKS,WIDE1-1,WIDE2-1:=4237.14N/07120.83W>/A=000164"

func TestABeaconFromGpsdIsMarkedAsRepeatedByDireWolf(t *testing.T) {
	t.Parallel()
	gpsd := testenv.Program(t, "gpsd")
	if !testenv.OnAir(t, "DIGIPEAT 0 0 ^WIDE[3-7]-[1-7]$ ^WIDE[12]-[12]$") {
		return
	}
	// The station starts first, so that it must find gpsd by itself.
	term := onTerminal(t, nil, "run", "--config", aprsConfig(t, `gps = "gpsd"`), "--call", "N0OUR-9",
		"--input", os.Getenv("AIR_INPUT"), "--output", os.Getenv("AIR_OUTPUT")).watch()
	term.expect("Beacon")
	term.press("4")
	term.expect("the GPS has no fix")
	term.press("\t")
	newProgram(t, gpsd, "-N", "-n", "-b", nmeaLine(t)).launch(t)
	term.expect(gpsBeacon)
	term.press("b")
	term.expect("Transmit this position now?")
	term.press("y")
	term.expect("repeated by N0PEER in ")
	if log, _ := os.ReadFile(os.Getenv("AIR_PEER_LOG")); !strings.Contains(string(log), "N 42 37.1400, W 071 20.8300") {
		t.Errorf("Dire Wolf read:\n%s", log)
	}
}

func TestABeaconFromASerialGPS(t *testing.T) {
	t.Parallel()
	settings := aprsConfig(t, fmt.Sprintf("gps = %q\nbeacon.enabled = true", nmeaLine(t)+":4800"))
	station := newProgram(t, "markspace", "run", "--headless", "--config", settings, "--call", "N0OUR-9",
		"--output", filepath.Join(t.TempDir(), "out.wav")).launch(t)
	waitUntil(t, "the beacon is announced", func() bool { return strings.Contains(station.printed(), gpsBeacon) })
}

func aprsListener(t *testing.T) net.Listener {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { l.Close() })
	_ = l.(*net.TCPListener).SetDeadline(time.Now().Add(time.Minute))
	return l
}

func acceptOne(t *testing.T, l net.Listener) net.Conn {
	conn, err := l.Accept()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(time.Minute))
	return conn
}

func TestTheIGateBetweenATNCAndAServer(t *testing.T) {
	t.Parallel()
	server, tncPort := aprsListener(t), aprsListener(t)
	args := []string{
		"run", "--headless", "--config", aprsConfig(t, "igate.transmit = true"),
		"--igate", server.Addr().String(), "--tnc", "tcp:" + tncPort.Addr().String(), "--call",
	}
	station := newProgram(t, "markspace", append(args, "N0OUR-10")...).launch(t)
	tnc := &kissPeer{t: t, conn: acceptOne(t, tncPort)}
	var conn net.Conn
	for range 2 { // the second time, after the server has hung up
		if conn != nil {
			conn.Close()
		}
		conn = acceptOne(t, server)
		lines := bufio.NewReader(conn)
		if login, _ := lines.ReadString('\n'); !strings.HasPrefix(login, "user N0OUR-10 pass 8327 vers markspace ") {
			t.Fatalf("logged in with %q", login)
		}
		tnc.send("N0FAR>APZ001,NOGATE:>private", "N0FAR>APZ001:>a<0x00>b<0xff> <0x0d>more")
		if line, _ := lines.ReadString('\n'); line != "N0FAR>APZ001,qAR,N0OUR-10:>a\x00b\xff \r\n" {
			t.Fatalf("gated %q", line)
		}
	}
	fmt.Fprint(conn, "N0NET>APZ001,TCPIP*,qAC,SERVER::N0GONE   :no\r\nN0NET>APZ001,TCPIP*,qAC,SERVER::N0FAR    :yes{1\r\n")
	waitUntil(t, "the message is on the air", func() bool {
		return strings.Contains(station.printed(), "}N0NET>APZ001,TCPIP,N0OUR-10*::N0FAR    :yes{1")
	})
	if strings.Contains(station.printed(), "N0GONE") {
		t.Error("a message went out for a station that was never heard")
	}

	placeholder := newProgram(t, "markspace", append(args, "N0CALL-10")...)
	if err := placeholder.Run(); err == nil || !strings.Contains(placeholder.printed(), "cannot log in as N0CALL") {
		t.Errorf("N0CALL gave %v: %s", err, placeholder.printed())
	}
}
