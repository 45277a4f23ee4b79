//go:build linux

package serialport

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"go.bug.st/serial"
	"golang.org/x/sys/unix"

	"markspace/config"
	"markspace/station/internal/lock"
)

func newPTY(t *testing.T) (*PTY, string) {
	link := filepath.Join(t.TempDir(), "tnc")
	p := must(OpenPTY(link))
	t.Cleanup(func() { p.Close() })
	return p, link
}

func attach(link string) *os.File { return must(os.OpenFile(link, os.O_RDWR|unix.O_NOCTTY, 0)) }

func expect(t *testing.T, from io.Reader, want []byte) {
	t.Helper()
	got := make([]byte, len(want))
	if _, err := io.ReadFull(from, got); err != nil || !bytes.Equal(got, want) {
		t.Fatalf("read %q, %v; want %q", got, err, want)
	}
}

func TestEveryBytePassesUnchanged(t *testing.T) {
	every := make([]byte, 256)
	for i := range every {
		every[i] = byte(i)
	}
	p, link := newPTY(t)
	for _, open := range []func() io.ReadWriteCloser{
		func() io.ReadWriteCloser { return attach(link) }, // a program that sets no modes
		func() io.ReadWriteCloser { return must(Open(config.SerialLine{Device: link, Baud: 9600})) },
	} {
		far := open()
		must(p.Write(every))
		expect(t, far, every)
		must(far.Write(every))
		expect(t, p, every)
		far.Close()
	}
}

func TestAStalledPortCanBeTimedOutAndClosed(t *testing.T) {
	_, link := newPTY(t)
	conn := must(Open(config.SerialLine{Device: link, Baud: 9600}))
	// Handing the port to a child process takes its descriptor, which must not make it block.
	shared := must(duplicate(conn.device.port))
	shared.Fd()
	shared.Close()
	if err := conn.SetWriteDeadline(time.Now().Add(20 * time.Millisecond)); err != nil {
		t.Fatal(err)
	}
	if _, err := conn.Write(make([]byte, 1<<20)); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("a write that nobody reads gave %v", err)
	}
	if flags := must(unix.FcntlInt(uintptr(conn.device.port.(*tty).fd), unix.F_GETFD, 0)); flags&unix.FD_CLOEXEC == 0 {
		t.Error("a child process would inherit the port")
	}
	read := make(chan error)
	go func() { _, err := conn.Read(make([]byte, 1)); read <- err }()
	conn.Close()
	if err := <-read; !errors.Is(err, os.ErrClosed) {
		t.Errorf("a read during Close gave %v", err)
	}
}

func TestOnlyOneUserOfThePortsData(t *testing.T) {
	p, link := newPTY(t)
	defer must(Open(config.SerialLine{Device: link, Baud: 9600})).Close()
	if _, err := Open(config.SerialLine{Device: p.target, Baud: 9600}); !errors.Is(err, errDataInUse) {
		t.Errorf("a second reader under another name got %v", err)
	}
}

// asIfItHadLines opens pseudo-terminals as real ports are opened. Setting a line still fails.
func asIfItHadLines(t *testing.T) {
	openPort = func(path string, mode *serial.Mode) (port, error) {
		p := must(openNative(path, mode))
		p.(*tty).hasLines = true
		return p, nil
	}
	t.Cleanup(func() { openPort = openNative })
}

// catPort is a port as rigctld has set it up. settings returns how it is now.
func catPort(t *testing.T) (link string, settings func() unix.Termios) {
	_, link = newPTY(t)
	rigctld := attach(link)
	t.Cleanup(func() { rigctld.Close() })
	if err := changeTermios(int(rigctld.Fd()), func(s *unix.Termios) {
		s.Cflag = s.Cflag&^unix.CBAUD | unix.B38400 | unix.CSTOPB | unix.CRTSCTS | unix.HUPCL
		s.Cc[unix.VMIN] = 0
	}); err != nil {
		t.Fatal(err)
	}
	return link, func() unix.Termios { return *must(unix.IoctlGetTermios(int(rigctld.Fd()), getTermios)) }
}

func TestKeyingLeavesACATPortAsItIs(t *testing.T) {
	asIfItHadLines(t)
	for line, lost := range map[string]uint32{"dtr": 0, "rts": unix.CRTSCTS} {
		link, settings := catPort(t)
		want := settings()
		want.Cflag &^= lost
		d := must(acquire(link, use{}))
		prepareToKey(d.port, must(config.ParsePTT("serial:"+link+":"+line)))
		exclusive := must(unix.IoctlGetInt(d.port.(*tty).fd, unix.TIOCGEXCL)) != 0
		movesRTS := d.port.SetRTS(false) != nil
		if got := settings(); got != want || exclusive || movesRTS != (line == "rts") {
			t.Errorf("%s: exclusive %v, moves RTS %v, settings %+v, want %+v", line, exclusive, movesRTS, got, want)
		}
		d.release()
	}
}

func TestADataPortIsLeftAsItWasFound(t *testing.T) {
	link, settings := catPort(t)
	found := settings()
	conn := must(Open(config.SerialLine{Device: link, Baud: 4800}))
	during := settings()
	conn.Close()
	if during.Cflag&(unix.CBAUD|unix.CRTSCTS) != unix.B4800 || settings() != found {
		t.Errorf("found %+v, used %+v, left %+v", found, during, settings())
	}
}

func TestAnotherStationsPortIsNotOpened(t *testing.T) {
	opened := fakePorts(t)
	p, link := newPTY(t)
	defer must(new(lock.Owner).Claim(lock.DeviceName(p.target)))()
	_, dataErr := Open(config.SerialLine{Device: link, Baud: 9600})
	_, keyErr := OpenKey(must(config.ParsePTT("serial:" + link + ":dtr")))
	if !errors.Is(dataErr, lock.ErrHeld) || !errors.Is(keyErr, lock.ErrHeld) || len(*opened) > 0 {
		t.Errorf("%d opens; %v; %v", len(*opened), dataErr, keyErr)
	}
}

func TestADigirigIsKnownByItsNeighbour(t *testing.T) {
	root := t.TempDir()
	for usb, vendor := range map[string]string{"1-1/1-1.1": "10c4", "1-1/1-1.2": "0d8c", "1-1/1-1.3": "0403", "1-2/1-2.1": "10c4", "1-3": "10c4", "1-4": "0d8c"} {
		write(t, root+"/sys/usb/"+usb+"/idVendor", vendor+"\n")
		write(t, root+"/sys/usb/"+usb+"/interface/port/uevent", "")
		symlink(t, root+"/sys/usb/"+usb+"/interface/port", root+"/sys/class/tty/tty"+filepath.Base(usb)+"/device")
	}
	for name, want := range map[string]bool{"tty1-1.1": true, "tty1-1.3": false, "tty1-2.1": false, "tty1-3": false, "none": false} {
		if got := mayBeDigirig(root, root+"/dev/"+name); got != want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestClosingDropsTheLinesUnlessThatWouldKey(t *testing.T) {
	asIfItHadLines(t)
	for line, want := range map[string]bool{"rts": true, "-rts": false} {
		_, link := newPTY(t)
		cancel := must(Reserve(must(config.ParsePTT("serial:" + link + ":" + line))))
		d := must(acquire(link, use{}))
		if got := must(unix.IoctlGetTermios(d.port.(*tty).fd, getTermios)).Cflag&unix.HUPCL != 0; got != want {
			t.Errorf("%s: HUPCL is %v", line, got)
		}
		d.release()
		cancel()
	}
}

func TestAPseudoTerminalCannotKey(t *testing.T) {
	_, link := newPTY(t)
	if _, err := OpenKey(must(config.ParsePTT("serial:" + link + ":rts"))); err == nil || !strings.Contains(err.Error(), "no RTS or DTR") {
		t.Errorf("got %v", err)
	}
}

func TestTheNextProgramStartsClean(t *testing.T) {
	p, link := newPTY(t)
	if _, err := p.Write([]byte("to nobody")); !errors.Is(err, ErrDetached) || p.Attached() {
		t.Fatalf("with nobody attached: %v", err)
	}
	first := attach(link)
	must(p.Write([]byte("never read")))
	must(first.WriteString("bye"))
	first.Close()
	if got, err := io.ReadAll(p); string(got) != "bye" || err != nil {
		t.Fatalf("the last words were %q, %v", got, err)
	}
	second := attach(link)
	defer second.Close()
	must(p.Write([]byte("fresh")))
	expect(t, second, []byte("fresh"))
}

func TestAWriteEndsWhenItsReaderLeaves(t *testing.T) {
	p, link := newPTY(t)
	far := attach(link)
	go func() { must(far.Read(make([]byte, 1))); far.Close() }()
	if _, err := p.Write(make([]byte, 1<<20)); !errors.Is(err, ErrDetached) {
		t.Fatalf("got %v", err)
	}
	next := attach(link)
	defer next.Close()
	must(p.Write([]byte("fresh")))
	expect(t, next, []byte("fresh"))
}

func TestTheLinkReplacesOnlyALeftover(t *testing.T) {
	running, link := newPTY(t)
	if _, err := OpenPTY(link); err == nil || must(os.Readlink(link)) != running.target {
		t.Errorf("the link of a running station was taken: %v", err)
	}
	running.Close()
	if _, err := os.Lstat(link); err == nil {
		t.Error("Close left the link")
	}

	symlink(t, "/dev/pts/999999", link)
	must(OpenPTY(link)).Close()

	write(t, link, "precious")
	symlink(t, link, link+"2")
	for _, name := range []string{link, link + "2"} {
		if _, err := OpenPTY(name); err == nil || string(must(os.ReadFile(name))) != "precious" {
			t.Errorf("%s was replaced: %v", name, err)
		}
	}
}

func symlink(t *testing.T, target, link string) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(link), 0o755), os.Symlink(target, link)); err != nil {
		t.Fatal(err)
	}
}

func TestListReadsOnlySysfs(t *testing.T) {
	opened := fakePorts(t)
	root := t.TempDir()
	for path, text := range map[string]string{
		"sys/usb/1-1/idVendor": "10c4\n", "sys/usb/1-1/idProduct": "ea60\n", "sys/usb/1-1/product": "CP2102N\n",
		"sys/usb/1-1/1-1:1.0/ttyUSB0/uevent": "", "dev/ttyUSB0": "",
		"sys/class/tty/ttyS0/type": "4\n", "sys/class/tty/ttyS0/device/uevent": "",
		"sys/class/tty/ttyS1/type": "0\n", "sys/class/tty/ttyS1/device/uevent": "",
		"sys/class/tty/tty1/uevent": "", "sys/class/tty/rfcomm0/uevent": "",
	} {
		write(t, filepath.Join(root, path), text)
	}
	symlink(t, root+"/sys/usb/1-1/1-1:1.0/ttyUSB0", root+"/sys/class/tty/ttyUSB0/device")
	symlink(t, "../../ttyUSB0", root+"/dev/serial/by-id/usb-CP2102N")
	want := []Port{
		{root + "/dev/rfcomm0", "Bluetooth serial port"},
		{root + "/dev/ttyS0", "built-in serial port"},
		{root + "/dev/serial/by-id/usb-CP2102N", "CP2102N (USB 10c4:ea60), now ttyUSB0"},
	}
	if got := must(listSysfs(root)); !slices.Equal(got, want) || len(*opened) != 0 {
		t.Errorf("got %q after %d opens, want %q", got, len(*opened), want)
	}
}
