//go:build unix

package serialport

import (
	"errors"
	"os"
	"reflect"
	"syscall"

	"go.bug.st/serial"
	"golang.org/x/sys/unix"

	"markspace/config"
)

// openNative keeps the port from child processes, which the library does not.
func openNative(path string, mode *serial.Mode) (serial.Port, error) {
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	port, err := serial.Open(path, mode)
	if err != nil {
		return nil, err
	}
	unix.CloseOnExec(descriptor(port))
	return port, nil
}

// descriptor returns the library's file descriptor, or -1. The library hides it, yet without it a
// write can be neither timed out nor interrupted. Every test of Open fails if the field moves.
func descriptor(port serial.Port) int {
	if v := reflect.Indirect(reflect.ValueOf(port)); v.Kind() == reflect.Struct {
		if field := v.FieldByName("handle"); field.CanInt() {
			return int(field.Int())
		}
	}
	return -1
}

func duplicate(port serial.Port) (*os.File, error) { return pollable(descriptor(port), "serial port") }

func newStream(port serial.Port) (stream, error) { return duplicate(port) }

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

// dropLinesOnClose chooses whether the kernel turns RTS and DTR off at the last close, even after
// kill -9. That unkeys a radio, but would key one whose line is inverted.
func dropLinesOnClose(port serial.Port, drop bool) {
	_ = changeTermios(descriptor(port), func(t *unix.Termios) { // best effort: the port works without
		t.Cflag &^= unix.HUPCL
		if drop {
			t.Cflag |= unix.HUPCL
		}
	})
}

func changeTermios(fd int, change func(*unix.Termios)) error {
	t, err := unix.IoctlGetTermios(fd, getTermios)
	if err != nil {
		return err
	}
	change(t)
	return unix.IoctlSetTermios(fd, setTermios, t)
}

// UnkeyFile sets idle the lines of spec, on a port that came from Key.File.
func UnkeyFile(port *os.File, spec config.PTT) error {
	idle := func(bit int, polarity config.Polarity) error {
		switch polarity {
		case config.ActiveHigh:
			return unix.IoctlSetPointerInt(int(port.Fd()), unix.TIOCMBIC, bit)
		case config.ActiveLow:
			return unix.IoctlSetPointerInt(int(port.Fd()), unix.TIOCMBIS, bit)
		default:
			return nil
		}
	}
	return errors.Join(idle(unix.TIOCM_RTS, spec.RTS), idle(unix.TIOCM_DTR, spec.DTR))
}
