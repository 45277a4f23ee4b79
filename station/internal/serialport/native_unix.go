//go:build unix

package serialport

import (
	"errors"
	"os"
	"syscall"

	"go.bug.st/serial"
	"golang.org/x/sys/unix"

	"markspace/config"
)

// tty is a serial port that we opened ourselves. The library cannot open one without setting its
// speed, ending its flow control and shutting out other programs, and a port that only keys may be
// rigctld's too. It also hides the descriptor, which deadlines and the guardian need.
type tty struct {
	path      string
	fd        int
	hasLines  bool          // false for a pseudo-terminal
	handshake bool          // RTS is another program's flow control, and not ours to move
	found     *unix.Termios // the settings to put back, once we have set our own
}

// openNative leaves the port's settings alone if mode has no speed.
func openNative(path string, mode *serial.Mode) (port, error) {
	fd, err := unix.Open(path, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	settings, err := unix.IoctlGetTermios(fd, getTermios)
	if err != nil {
		unix.Close(fd)
		return nil, err
	}
	t := &tty{path: path, fd: fd, handshake: settings.Cflag&unix.CRTSCTS != 0}
	_, err = t.GetModemStatusBits()
	t.hasLines = err == nil
	if mode.BaudRate == 0 {
		return t, nil
	}
	if err := t.SetMode(mode); err != nil {
		t.Close()
		return nil, err
	}
	return t, nil
}

// SetMode makes the port ours for data. The library's settings outlast its handle, as ours stays open.
func (t *tty) SetMode(mode *serial.Mode) error {
	if t.found == nil {
		t.found, _ = unix.IoctlGetTermios(t.fd, getTermios) // if this fails, so does the rest
	}
	if !t.hasLines {
		mode = &serial.Mode{BaudRate: mode.BaudRate}
	}
	_ = unix.IoctlSetInt(t.fd, unix.TIOCNXCL, 0)
	syscall.ForkLock.RLock() // the library does not keep its handle from child processes
	defer syscall.ForkLock.RUnlock()
	setter, err := serial.Open(t.path, mode)
	if err != nil {
		return err
	}
	setter.Close()
	t.handshake = false
	if t.hasLines { // on a pseudo-terminal this would outlast a station that is killed
		_ = unix.IoctlSetInt(t.fd, unix.TIOCEXCL, 0)
	}
	return nil
}

func (t *tty) SetRTS(on bool) error {
	if t.handshake && t.hasLines {
		return nil
	}
	return setLine(t.fd, unix.TIOCM_RTS, on)
}

func (t *tty) SetDTR(on bool) error { return setLine(t.fd, unix.TIOCM_DTR, on) }

// setLine moves one line, where writing them all could undo another program's change.
func setLine(fd, line int, on bool) error {
	if on {
		return unix.IoctlSetPointerInt(fd, unix.TIOCMBIS, line)
	}
	return unix.IoctlSetPointerInt(fd, unix.TIOCMBIC, line)
}

// GetModemStatusBits returns only an error, which is all that we ask it for.
func (t *tty) GetModemStatusBits() (*serial.ModemStatusBits, error) {
	_, err := unix.IoctlGetInt(t.fd, unix.TIOCMGET)
	return nil, err
}

func (t *tty) ResetOutputBuffer() error { return discard(t.fd, unix.TCOFLUSH) }

// Close puts back the settings that it found, unless an inverted line rests on: a change of
// settings may move the lines, which only the drop at closing would put right.
func (t *tty) Close() error {
	if t.found != nil {
		_ = changeTermios(t.fd, func(now *unix.Termios) {
			switch {
			case !t.hasLines:
				*now = *t.found
			case now.Cflag&unix.HUPCL != 0:
				*now = *t.found
				now.Cflag |= unix.HUPCL
			}
		})
		_ = unix.IoctlSetInt(t.fd, unix.TIOCNXCL, 0)
	}
	return unix.Close(t.fd)
}

// prepareToKey changes only what keying cannot do without. Flow control would move RTS by itself,
// and an echo would send a radio's own words back to it as commands; no CAT program leaves either so.
func prepareToKey(p port, spec config.PTT) {
	t, ok := p.(*tty)
	if !ok || !t.hasLines {
		return
	}
	t.handshake = t.handshake && spec.RTS == config.Unused
	_ = changeTermios(t.fd, func(settings *unix.Termios) { // best effort: the port keys without
		settings.Lflag &^= unix.ECHO
		if !t.handshake {
			settings.Cflag &^= unix.CRTSCTS
		}
	})
}

// dropLinesOnClose chooses whether the kernel turns RTS and DTR off at the last close, even after
// kill -9. That unkeys a radio, but would key one whose line is inverted.
func dropLinesOnClose(p port, drop bool) {
	t, ok := p.(*tty)
	if !ok || !t.hasLines {
		return
	}
	_ = changeTermios(t.fd, func(settings *unix.Termios) { // best effort: the port works without
		settings.Cflag &^= unix.HUPCL
		if drop {
			settings.Cflag |= unix.HUPCL
		}
	})
}

// changeTermios writes nothing unless there is a change, since a write may disturb the line.
func changeTermios(fd int, change func(*unix.Termios)) error {
	t, err := unix.IoctlGetTermios(fd, getTermios)
	if err != nil {
		return err
	}
	before := *t
	change(t)
	if *t == before {
		return nil
	}
	return unix.IoctlSetTermios(fd, setTermios, t)
}

func duplicate(p port) (*os.File, error) { return pollable(p.(*tty).fd, "serial port") }

func newStream(p port) (stream, error) { return duplicate(p) }

// pollable copies a descriptor into a file that has deadlines, and whose Close interrupts I/O.
func pollable(fd int, name string) (*os.File, error) {
	copied, err := unix.FcntlInt(uintptr(fd), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	if err := unix.SetNonblock(copied, true); err != nil {
		unix.Close(copied)
		return nil, err
	}
	return os.NewFile(uintptr(copied), name), nil
}

// UnkeyFile sets idle the lines of spec, on a port that came from Key.File.
func UnkeyFile(file *os.File, spec config.PTT) error {
	idle := func(line int, polarity config.Polarity) error {
		if polarity == config.Unused {
			return nil
		}
		return setLine(int(file.Fd()), line, polarity.Level(false))
	}
	return errors.Join(idle(unix.TIOCM_RTS, spec.RTS), idle(unix.TIOCM_DTR, spec.DTR))
}
