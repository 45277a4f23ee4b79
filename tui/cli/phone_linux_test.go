package cli

import (
	"bufio"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
)

// A terminal program talks to the modem on a pseudo-terminal and on a serial line.
func TestHayesModemOnBothLines(t *testing.T) {
	serial, device, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	defer serial.Close()
	defer device.Close()
	link := filepath.Join(t.TempDir(), "modem")
	p := newProgram(t, "markspace", "run", "--headless", "--mode", "bell103-originate",
		"--output", filepath.Join(t.TempDir(), "out.wav"), "--hayes-pty", link, "--hayes-serial", device.Name()+":300")
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	defer func() {
		_ = p.Process.Signal(syscall.SIGTERM)
		if err := p.Wait(); err != nil {
			t.Errorf("it ended with %v: %s", err, &p.output)
		}
	}()
	var terminal *os.File
	waitUntil(t, "the link is there", func() bool {
		terminal, _ = os.OpenFile(link, os.O_RDWR|syscall.O_NOCTTY, 0)
		return terminal != nil
	})
	defer terminal.Close()
	defer time.AfterFunc(time.Minute, func() { _ = p.Process.Kill() }).Stop() // ends the reads of a test that has failed
	readers := map[*os.File]*bufio.Reader{terminal: bufio.NewReader(terminal), serial: bufio.NewReader(serial)}
	say := func(line *os.File, text, want string) {
		t.Helper()
		_, err := line.WriteString(text)
		for got := ""; !strings.HasSuffix(got, want); {
			if err != nil {
				t.Fatalf("after %q: got %q and %v, want %q", text, got, err, want)
			}
			var more string
			more, err = readers[line].ReadString('\n')
			got += more
		}
	}
	say(terminal, "ATZ\r", "ATZ\r\r\nOK\r\n")
	say(terminal, "AT&T1\r", "\r\nCONNECT\r\n")
	say(terminal, "round\n", "round\n")
	say(serial, "again\n", "again\n")
}
