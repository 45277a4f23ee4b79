//go:build linux

package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"markspace/ax25"
	"markspace/ax25/kiss"
)

// shack is one user's folders, and a stand-in for a TNC to run stations on.
type shack struct {
	testing.TB
	home string
	tnc  net.Listener
}

func newShack(t testing.TB) *shack {
	tnc, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { tnc.Close() })
	return &shack{t, t.TempDir(), tnc}
}

func (s *shack) env() []string {
	return []string{"XDG_CONFIG_HOME=" + s.home, "XDG_STATE_HOME=" + s.home}
}

func (s *shack) program(args ...string) *program {
	p := newProgram(s.TB, "markspace", args...)
	p.Env, p.Dir = append(p.Env, s.env()...), s.home
	return p
}

// run gives the exit status, a space, and all that was printed.
func (s *shack) run(line string) string {
	p := s.program(strings.Fields(line)...)
	_ = p.Run() // the status is what counts
	return fmt.Sprint(p.ProcessState.ExitCode(), " ", p.printed())
}

func (s *shack) expect(line, want string) {
	s.Helper()
	if got := s.run(line); !strings.HasPrefix(got, want) {
		s.Errorf("%s: got %q, want %q", line, got, want)
	}
}

func (s *shack) await(line, want string) {
	s.Helper()
	waitUntil(s.TB, line+" gives "+want, func() bool { return strings.Contains(s.run(line), want) })
}

func (s *shack) write(name, text string) {
	path := filepath.Join(s.home, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600)); err != nil {
		s.Fatal(err)
	}
}

func (s *shack) settings(call string) string {
	return fmt.Sprintf("call = %q\n[[port]]\ntnc = \"tcp:%s\"\n", call, s.tnc.Addr())
}

// start runs a headless station, and returns the TNC's end of its line.
func (s *shack) start(args ...string) (*program, net.Conn) {
	p := s.program(append([]string{"run", "--headless"}, args...)...).launch(s.TB)
	air, err := s.tnc.Accept()
	if err != nil {
		s.Fatal(err)
	}
	s.Cleanup(func() { air.Close() })
	return p, air
}

func (s *shack) hear(air net.Conn, line string) {
	f, _ := ax25.ParseTNC2(line)
	raw, err := f.Encode()
	if err == nil {
		_, err = air.Write(kiss.Frame{Data: raw}.Append(nil))
	}
	if err != nil {
		s.Fatal(err)
	}
}

func TestAScriptWorksAHeadlessStation(t *testing.T) {
	t.Parallel()
	s := newShack(t)
	s.write("markspace/config.toml", s.settings("N0OUR"))
	s.expect("status", "1 markspace: no station is running")
	station, air := s.start()
	s.hear(air, "N0OLD>APZ001:!4903.50N/07201.75W-")
	s.await("cmd where n0old", "0 N0OLD  49.05833, -72.02917")

	follower := s.program("log", "--follow", "--last", "5", "--format", "tnc2", "--call", "N0???").launch(t)
	waitUntil(t, "the past is printed", func() bool { return follower.printed() != "" })
	s.hear(air, "W1XYZ>APZ001:>not wanted")
	s.expect("cmd send hello --port 1 -- --yes", "0 ")
	want := "N0OLD>APZ001:!4903.50N/07201.75W-\nN0OUR>CQ:hello --yes\n"
	waitUntil(t, "log prints "+want, func() bool { return follower.printed() == want })

	s.expect("cmd set port.1.gain_db -3", "0 ")
	s.expect("cmd get port.1.gain_db", "0 -3\n")
	s.expect("cmd set port.1.txdelay_ms soon", "1 markspace: port.1.txdelay_ms")
	s.expect("cmd send hello --confg x", "2 markspace: unknown flag")
	s.expect("cmd --config= stop", "2 ")
	s.expect("cmd export heard.csv", "0 Wrote 2 stations to "+filepath.Join(s.home, "heard.csv"))
	s.write("markspace/config.toml", s.settings("N0NEW"))
	s.expect("cmd reload", "0 Read")
	var status stationJSON
	if err := json.Unmarshal([]byte(s.run("status --format json")[2:]), &status); err != nil || status.Call != "N0NEW" || status.Ports[0].Heard != 2 {
		t.Errorf("got %+v, %v", status, err)
	}
	s.await("status --format prometheus", "\nmarkspace_port_heard_frames_total{port=\"1\"} 2\n")

	s.tnc.Close()
	air.Close()
	s.await("status", "markspace: port 1 has a fault")
	_ = station.Process.Signal(syscall.SIGHUP)
	if err := station.Wait(); err != nil || follower.Wait() == nil {
		t.Errorf("the station ended with %v, and log with %q", err, follower.printed())
	}
}

func TestAHeadlessStationOutlivesAPortThatIsRemoved(t *testing.T) {
	t.Parallel()
	s := newShack(t)
	s.write("markspace/config.toml", s.settings("N0OUR")+"\n[[port]]\noutput = \"sent.wav\"\n")
	station, _ := s.start()
	s.await("cmd get port.2.output", "sent.wav")
	s.expect("cmd set port.2 none", "0 ")
	_ = station.Process.Signal(syscall.SIGHUP) // it looks at each port's advice once more as it stops
	if err := station.Wait(); err != nil {
		t.Errorf("the station ended with %v: %s", err, station.printed())
	}
}

func TestClientsFindTheStationThatIsMeant(t *testing.T) {
	t.Parallel()
	s := newShack(t)
	s.write("markspace/config.toml", s.settings("N0USU"))
	s.write("other.toml", s.settings("N0OTH"))
	other, _ := s.start("--config", "other.toml")
	s.await("cmd get call", "0 N0OTH")
	s.expect("status --config markspace/config.toml", "1 markspace: no station is running from")

	s.start("--call", "N0FLG", "--socket", "flagged")
	s.await("cmd --socket flagged get call", "0 N0FLG")
	s.expect("cmd stop", "1 markspace: several stations are running")
	s.expect("cmd get call --config ./other.toml", "0 N0OTH")

	_ = other.Process.Kill()
	_ = other.Wait()
	s.expect("cmd get call", "0 N0FLG")
	s.start() // on the socket that was left
	s.await("cmd get call", "0 N0USU")
}

func TestAScreenAttachesAndLeavesTheStationRunning(t *testing.T) {
	t.Parallel()
	s := newShack(t)
	s.write("markspace/config.toml", s.settings("N0OUR"))
	station, air := s.start()
	s.hear(air, "N0FAR>APZ001:>before the screen")
	s.await("cmd heard", "N0FAR")

	plain, attached := onTerminal(t, s.env()).watch(), onTerminal(t, s.env(), "attach").watch()
	plain.expect("before the screen")
	plain.press("\x03")
	plain.expect(fmt.Sprintf("still running, as process %d", station.Process.Pid))
	attached.expect("before the screen")
	_ = station.Process.Kill()
	attached.expect("NO STATION")
}
