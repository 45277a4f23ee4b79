package kisshost

import (
	"bytes"
	"io"
	"path/filepath"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"markspace/ax25/kiss"
	"markspace/config"
	"markspace/station/internal/serialport"
)

func TestWhatALineEchoesIsNotTransmitted(t *testing.T) {
	link := filepath.Join(t.TempDir(), "ttyUSB0")
	far := must(serialport.OpenPTY(link))
	defer far.Close()
	b := newBench(t, config.KISS{Serial: link})
	b.wantClients(1)
	for i, spoil := range []func([]byte) []byte{
		func(wire []byte) []byte { return bytes.ReplaceAll(wire, []byte("\r"), []byte("\r\n")) },
		func(wire []byte) []byte { return wire },
		func(wire []byte) []byte { return bytes.Replace(wire, []byte("heard"), []byte("hd"), 1) },
	} {
		heard := ui("heard<0x0d>")
		b.hear(1, heard)
		wire := make([]byte, len(data(heard)))
		must(io.ReadFull(far, wire))
		must(far.Write(append(spoil(wire), data(numbered(i))...)))
		b.wantSent(1, numbered(i))
	}
	if b.toldOf("echoes") != 1 {
		t.Errorf("told %q", b.told)
	}
}

func TestATerminalsEchoIsNoticed(t *testing.T) {
	for _, flags := range []uint32{unix.ECHO, unix.ECHO | unix.ECHOCTL | unix.ICANON} {
		link := filepath.Join(t.TempDir(), "tnc")
		b := newBench(t, config.KISS{PTY: link})
		client := attach(t, link)
		settings := must(unix.IoctlGetTermios(int(client.Fd()), unix.TCGETS))
		settings.Lflag = flags
		if err := unix.IoctlSetTermios(int(client.Fd()), unix.TCSETS, settings); err != nil {
			t.Fatal(err)
		}
		b.hear(1, ui("heard"))
		eventually(t, "the echo is reported", func() bool { return b.toldOf("echoes") == 1 })
		must(client.Write(data(ui("own"))))
		b.wantSent(1, ui("own"))
	}
}

func TestAClientsOwnFramesAreNoEcho(t *testing.T) {
	start, frame := time.Now(), kiss.Frame{Data: ui("again")}
	for name, isEcho := range map[string]func(*echoes) bool{
		"on another port": func(e *echoes) bool {
			e.writing(start, frame.Append(nil))
			return e.isEcho(start, kiss.Frame{Port: 1, Data: frame.Data})
		},
		"much later": func(e *echoes) bool {
			e.writing(start, frame.Append(nil))
			return e.isEcho(start.Add(2*echoDelay), frame)
		},
		"heard back, and sent again": func(e *echoes) bool {
			first := e.isEcho(start, frame)
			e.writing(start, frame.Append(nil))
			return first || e.isEcho(start, frame)
		},
	} {
		if isEcho(new(echoes)) {
			t.Errorf("a frame %s was taken for an echo", name)
		}
	}
}
