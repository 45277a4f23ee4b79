package serialport

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"go.bug.st/serial"

	"markspace/config"
)

// fakePort has the control lines that a pseudo-terminal lacks.
type fakePort struct {
	serial.Port
	lines   serial.ModemOutputBits
	history []serial.ModemOutputBits
	fault   error
	closed  bool
}

func (p *fakePort) SetRTS(on bool) error { p.lines.RTS = on; return p.record() }
func (p *fakePort) SetDTR(on bool) error { p.lines.DTR = on; return p.record() }
func (p *fakePort) Close() error         { p.closed = true; return nil }

func (p *fakePort) GetModemStatusBits() (*serial.ModemStatusBits, error) { return nil, p.fault }

// SetMode raises both lines, as some drivers do.
func (p *fakePort) SetMode(*serial.Mode) error {
	p.lines = serial.ModemOutputBits{RTS: true, DTR: true}
	return p.fault
}

func (p *fakePort) record() error {
	p.history = append(p.history, p.lines)
	return p.fault
}

// fakePorts returns the ports that get opened. As on Linux, both lines start on unless told otherwise.
func fakePorts(t *testing.T) *[]*fakePort {
	opened := new([]*fakePort)
	openPort = func(_ string, mode *serial.Mode) (port, error) {
		p := &fakePort{lines: serial.ModemOutputBits{RTS: true, DTR: true}}
		if mode.InitialStatusBits != nil {
			p.lines = *mode.InitialStatusBits
		}
		*opened = append(*opened, p)
		return p, p.record()
	}
	t.Cleanup(func() {
		openPort = openNative
		if n := len(registry.devices) + len(registry.reserved); n != 0 {
			t.Errorf("%d entries are left in the registry", n)
		}
	})
	return opened
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func lines(text string) config.PTT { return must(config.ParsePTT("serial:FAKE1:" + text)) }

func TestEveryWayToKey(t *testing.T) {
	type bits = serial.ModemOutputBits
	for text, want := range map[string]struct{ idle, keyed bits }{
		"rts":      {bits{}, bits{RTS: true}},
		"dtr":      {bits{}, bits{DTR: true}},
		"-rts":     {bits{RTS: true}, bits{}},
		"-dtr":     {bits{DTR: true}, bits{}},
		"rts,dtr":  {bits{}, bits{RTS: true, DTR: true}},
		"dtr,-rts": {bits{RTS: true}, bits{DTR: true}},
	} {
		t.Run(text, func(t *testing.T) {
			opened := fakePorts(t)
			key := must(OpenKey(lines(text)))
			defer key.Close()
			port := (*opened)[0]
			if slices.ContainsFunc(port.history, func(b bits) bool { return b != want.idle }) {
				t.Errorf("opening left idle: %v", port.history)
			}
			if err := key.Set(true); err != nil || port.lines != want.keyed {
				t.Errorf("keyed: %+v, %v", port.lines, err)
			}
			if err := key.Set(false); err != nil || port.lines != want.idle {
				t.Errorf("unkeyed: %+v, %v", port.lines, err)
			}
		})
	}
}

func TestLinesAreIdleOnAPortOpenedForData(t *testing.T) {
	opened := fakePorts(t)
	must(acquire("FAKE1", use{baud: 9600})).release()
	cancel := must(Reserve(lines("-dtr")))
	must(acquire("FAKE1", use{baud: 9600})).release()
	cancel()
	for i, idle := range []serial.ModemOutputBits{{}, {DTR: true}} {
		if history := slices.Compact((*opened)[i].history); len(history) != 1 || history[0] != idle {
			t.Errorf("the lines went %+v, want only %+v", history, idle)
		}
	}
}

func TestATNCsLinesStayOnUnlessThePortKeys(t *testing.T) {
	opened := fakePorts(t)
	tnc := use{baud: 9600, linesOn: true}
	must(acquire("FAKE1", tnc)).release()
	defer must(Reserve(lines("rts")))()
	must(acquire("FAKE1", tnc)).release()
	for i, want := range []serial.ModemOutputBits{{RTS: true, DTR: true}, {}} {
		if history := slices.Compact((*opened)[i].history); len(history) != 1 || history[0] != want {
			t.Errorf("the lines went %+v, want only %+v", history, want)
		}
	}
}

func TestTwoRadiosAndDataShareAPort(t *testing.T) {
	opened := fakePorts(t)
	first := must(OpenKey(lines("rts")))
	if err := first.Set(true); err != nil {
		t.Fatal(err)
	}
	second, data := must(OpenKey(lines("dtr"))), must(acquire("FAKE1", use{baud: 4800}))
	second.Close()
	data.release()
	if port := (*opened)[0]; len(*opened) != 1 || !port.lines.RTS || port.lines.DTR || port.closed {
		t.Errorf("the others disturbed a transmission: %d opens, %+v", len(*opened), port)
	}
	if first.Close(); !(*opened)[0].closed {
		t.Error("the last user left the port open")
	}
}

func TestSettingTheSpeedForDataLeavesTheRadioUnkeyed(t *testing.T) {
	for text, idle := range map[string]serial.ModemOutputBits{"rts": {}, "dtr,-rts": {RTS: true}} {
		t.Run(text, func(t *testing.T) {
			opened := fakePorts(t)
			defer must(OpenKey(lines(text))).Close()
			defer must(acquire("FAKE1", use{baud: 4800})).release()
			if got := (*opened)[0].lines; got != idle {
				t.Errorf("the lines are %+v", got)
			}
		})
	}
}

func TestAReturningPortIsOpenedAfresh(t *testing.T) {
	opened := fakePorts(t)
	unaware := must(OpenKey(lines("rts")))
	defer unaware.Close()
	(*opened)[0].fault = errors.New("input/output error")
	again := must(OpenKey(lines("dtr")))
	defer again.Close()
	if len(*opened) != 2 || unaware.Check() == nil || again.Check() != nil {
		t.Errorf("%d opens; old: %v; new: %v", len(*opened), unaware.Check(), again.Check())
	}
}

func TestErrorsNameTheCure(t *testing.T) {
	file := filepath.Join(t.TempDir(), "notes")
	write(t, file, "")
	_, missing := Open(config.SerialLine{Device: file + "-not", Baud: 9600})
	_, plain := Open(config.SerialLine{Device: file, Baud: 9600})
	for want, err := range map[string]error{
		"plug it in": missing, "markspace devices": plain,
		"dialout": explain("ttyX", fs.ErrPermission), "ModemManager": explain("ttyX", syscall.EBUSY),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a mention of %q", err, want)
		}
	}
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
		t.Fatal(err)
	}
}
