package kisshost

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"markspace/ax25/kiss"
	"markspace/ax25/testenv"
	"markspace/config"
	"markspace/station/internal/serialport"
)

func attach(t *testing.T, link string) *os.File {
	f := must(os.OpenFile(link, os.O_RDWR|syscall.O_NOCTTY, 0))
	_ = f.SetDeadline(time.Now().Add(patience))
	t.Cleanup(func() { f.Close() })
	return f
}

func TestAPseudoTerminalThatNobodyHasOpen(t *testing.T) {
	link := filepath.Join(t.TempDir(), "tnc")
	b := newBench(t, config.KISS{PTY: link})
	for i := range 10_000 {
		b.hear(1, numbered(i))
	}
	eventually(t, "all are dropped", func() bool { return b.Dropped() == 10_000 })
	if b.toldOf("being dropped") != 1 || b.Clients() != 0 {
		t.Errorf("%d clients; told %q", b.Clients(), b.told)
	}
	reader := attach(t, link)
	b.wantClients(1)
	b.hear(1, ui("fresh"))
	if err := expect(reader, data(ui("fresh"))); err != nil {
		t.Error(err)
	}
}

func TestAPseudoTerminalThatIsNotReadLosesWholeFrames(t *testing.T) {
	link := filepath.Join(t.TempDir(), "tnc")
	b := newBench(t, config.KISS{PTY: link})
	reader := attach(t, link)
	const frames = 10_000
	for i := range frames {
		b.hear(1, numbered(i))
	}
	kept := frames - b.Dropped()
	if kept*len(numbered(0)) > 2*serialBacklog || b.toldOf("being dropped") != 1 {
		t.Errorf("%d frames were kept; told %q", kept, b.told)
	}
	wire := make([]byte, kept*len(data(numbered(0))))
	must(io.ReadFull(reader, wire))
	var last []byte
	for f, err := range new(kiss.Decoder).Decode(wire) {
		if kept--; err != nil || len(f.Data) != len(numbered(0)) || bytes.Compare(f.Data, last) <= 0 {
			t.Fatalf("after %q came %q, %v", last, f.Data, err)
		}
		last = f.Data
	}
	if kept != 0 {
		t.Errorf("%d frames are missing", kept)
	}
}

func TestTheNextProgramOnAPseudoTerminalInheritsNothing(t *testing.T) {
	link := filepath.Join(t.TempDir(), "tnc")
	b := newBench(t, config.KISS{PTY: link})
	session := func() *session {
		b.Server.mu.Lock()
		defer b.Server.mu.Unlock()
		return append(slices.Clone(b.sessions), nil)[0]
	}
	first, before := attach(t, link), session()
	must(first.Write(slices.Concat(unhex("c0 0c 1234"), ui("first"), data(ui("cut short"))[:22])))
	first.Close()
	pending := b.wantSent(1, ui("first"))
	eventually(t, "its leaving is noticed", func() bool { now := session(); return now != before && now != nil })

	second := attach(t, link)
	pending.Done(nil)
	must(second.Write(data(ui("second"))))
	b.wantSent(1, ui("second"))
	b.hear(1, ui("fresh"))
	if err := expect(second, data(ui("fresh"))); err != nil {
		t.Error(err)
	}
}

func TestASerialLineComesBack(t *testing.T) {
	t.Parallel()
	link := filepath.Join(t.TempDir(), "ttyUSB0")
	b := newBench(t, config.KISS{Serial: link + ":19200"})
	eventually(t, "it is reported", func() bool { return b.toldOf("no serial port") == 1 })
	for range 2 {
		far := must(serialport.OpenPTY(link))
		b.wantClients(1)
		must(far.Write(data(ui("up"))))
		b.wantSent(1, ui("up"))
		b.hear(1, ui("down"))
		if err := expect(far, data(ui("down"))); err != nil {
			t.Error(err)
		}
		far.Close()
		b.wantClients(0)
	}
	if b.toldOf("no serial port") != 1 || b.toldOf("lost") == 0 {
		t.Errorf("told %q", b.told)
	}
}

// It is not parallel: a child forked while a pseudo-terminal is being made holds the far end until
// it execs, and would be taken for the client.
func TestKissutil(t *testing.T) {
	for _, way := range []string{"tcp", "pty"} {
		t.Run(way, func(t *testing.T) {
			link := filepath.Join(t.TempDir(), "tnc")
			b := newBench(t, config.KISS{TCP: "0", PTY: link})
			args := []string{"-p", must(os.Readlink(link))} // it cuts a long name short
			if host, port, _ := net.SplitHostPort(b.TCPAddr().String()); way == "tcp" {
				args = []string{"-h", host, "-p", port}
			}
			cmd := exec.CommandContext(t.Context(), testenv.Program(t, "kissutil"), args...)
			typed, printed := must(cmd.StdinPipe()), must(cmd.StdoutPipe())
			if err := cmd.Start(); err != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() { _ = cmd.Wait() })
			defer time.AfterFunc(patience, func() { typed.Close() }).Stop()
			lines := bufio.NewReader(printed)
			wantLine := func(want string) {
				t.Helper()
				for line, err := "", error(nil); !strings.Contains(line, want); line, err = lines.ReadString('\n') {
					if err != nil {
						t.Fatalf("kissutil never printed %q", want)
					}
				}
			}
			b.wantClients(1)
			b.hear(2, ui("heard <0xc0><0xdb>."))
			wantLine("[1] N0CALL>APRS:heard \xc0\xdb.")

			fmt.Fprint(typed, "d 25\np 128\ns 7\nt 4\nf 1\nh TNC:\n[1] N0CALL>APRS:sent <0xc0><0xdb>.\n")
			wantLine("TNC:markspace")
			if got := <-b.queue; got.Port != 2 || !bytes.HasSuffix(got.Raw, []byte("\x03\xf0sent \xc0\xdb.")) {
				t.Errorf("sent %q on port %d", got.Raw, got.Port)
			}
			if p := b.port(1); p.TXDelay != 250 || p.Persistence != 128 || p.SlotTime != 70 || p.TXTail != 40 || !p.FullDuplex {
				t.Errorf("the port is %+v", p)
			}
		})
	}
}
