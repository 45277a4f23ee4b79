//go:build unix

package serialport

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

// PTY is our end of a raw pseudo-terminal, which other programs open in turn through a link.
// One goroutine may read while another writes.
type PTY struct {
	link, target string
	master       *os.File
	raw          syscall.RawConn
	// held keeps the far end open where the system resets a pseudo-terminal that nobody has open.
	// There a program always seems to be attached. It is nil on Linux.
	held *os.File

	heard  bool        // the present program has written something
	unread atomic.Bool // we have written something that the next program must not get
	closed sync.Once
}

// OpenPTY makes a pseudo-terminal and a symbolic link to it. It replaces a link that an earlier
// run left behind, and nothing else.
func OpenPTY(link string) (*PTY, error) {
	master, far, err := pty.Open()
	if err != nil {
		return nil, fmt.Errorf("cannot make a pseudo-terminal: %w", err)
	}
	defer master.Close()
	p := &PTY{link: link, target: far.Name(), held: far}
	err = makeRaw(int(far.Fd()))
	if err == nil {
		p.master, err = pollable(int(master.Fd()), link)
	}
	if err == nil {
		p.raw, err = p.master.SyscallConn()
	}
	if runtime.GOOS == "linux" {
		far.Close()
		p.held = nil
	}
	if err == nil {
		err = makeLink(link, p.target)
	}
	if err != nil {
		p.master.Close()
		p.held.Close()
		return nil, err
	}
	return p, nil
}

func makeRaw(fd int) error {
	return changeTermios(fd, func(t *unix.Termios) {
		t.Iflag, t.Oflag, t.Lflag = 0, 0, 0
		t.Cflag = t.Cflag&^(unix.CSIZE|unix.PARENB) | unix.CS8
		t.Cc[unix.VMIN], t.Cc[unix.VTIME] = 1, 0
	})
}

var ptyName = regexp.MustCompile(`^/dev/(pts/|ttys)\d+$`)

func makeLink(link, target string) error {
	if old, err := os.Readlink(link); err == nil && ptyName.MatchString(old) {
		if old != target && inUse(link) {
			return fmt.Errorf("%s belongs to a program that is still running: stop it, or choose another name", link)
		}
		os.Remove(link)
	}
	switch err := os.Symlink(target, link); {
	case err == nil:
		return nil
	case errors.Is(err, fs.ErrExist):
		return fmt.Errorf("%s already exists, and is not a link to a pseudo-terminal: remove it, or choose another name", link)
	default:
		return fmt.Errorf("cannot make the link %s (%w): choose a name in a folder that you can write to, such as %s",
			link, errors.Unwrap(err), filepath.Join(os.TempDir(), "kisstnc"))
	}
}

// inUse reports whether a link still leads to the pseudo-terminal that it was made for. Numbers
// are used again, but a pseudo-terminal that is younger than the link is not the link's own.
func inUse(link string) bool {
	var made, terminal unix.Stat_t
	if runtime.GOOS != "linux" || unix.Lstat(link, &made) != nil || unix.Stat(link, &terminal) != nil {
		return false
	}
	return terminal.Ctim.Nano() <= made.Ctim.Nano()
}

// Read waits for a program to write, through any time when none is attached. It returns io.EOF
// once when a program that has written closes its end, and can then be called again.
func (p *PTY) Read(buf []byte) (n int, err error) {
	waitErr := p.raw.Read(func(fd uintptr) (done bool) {
		n, err = unix.Read(int(fd), buf)
		switch {
		case n > 0:
			p.heard = true
			return true
		case err != nil && !errors.Is(err, unix.EIO):
			return !errors.Is(err, unix.EAGAIN)
		}
		// Nobody has it open, which Linux reports as EIO and other systems as the end of a file.
		p.reset()
		spoke := p.heard
		p.heard, err = false, io.EOF
		return spoke
	})
	if waitErr != nil {
		return 0, waitErr
	}
	return max(n, 0), err
}

// Write waits until the attached program has room for all of buf. It returns ErrDetached if there
// is none or if it leaves, and the next program then sees no part of buf.
func (p *PTY) Write(buf []byte) (n int, err error) {
	waitErr := p.raw.Write(func(fd uintptr) (done bool) {
		for n < len(buf) {
			if !attached(fd) {
				p.reset()
				err = ErrDetached
				return true
			}
			wrote, writeErr := unix.Write(int(fd), buf[n:])
			if errors.Is(writeErr, unix.EAGAIN) {
				return false
			}
			if err = writeErr; err != nil {
				return true
			}
			n += wrote
			p.unread.Store(true)
		}
		return true
	})
	return n, cmp.Or(waitErr, err)
}

// reset discards what the program that has left did not read, and undoes its settings: with echo
// left on, the frames that we hear would come back as frames to send.
func (p *PTY) reset() {
	if !p.unread.Swap(false) {
		return
	}
	if fd, err := unix.Open(p.target, unix.O_RDWR|unix.O_NOCTTY|unix.O_CLOEXEC, 0); err == nil {
		_, _ = discard(fd, unix.TCIFLUSH), makeRaw(fd) // best effort
		unix.Close(fd)
	}
}

// Attached reports whether a program has the pseudo-terminal open.
func (p *PTY) Attached() (yes bool) {
	_ = p.raw.Control(func(fd uintptr) { yes = attached(fd) }) // fails only when closed
	return yes
}

func attached(master uintptr) bool {
	if runtime.GOOS != "linux" {
		return true
	}
	state := []unix.PollFd{{Fd: int32(master)}}
	_, _ = unix.Poll(state, 0) // on failure it seems attached, which harms nothing
	return state[0].Revents&unix.POLLHUP == 0
}

// Close removes the link, and interrupts Read and Write.
func (p *PTY) Close() (err error) {
	p.closed.Do(func() {
		if target, _ := os.Readlink(p.link); target == p.target {
			os.Remove(p.link)
		}
		p.held.Close()
		err = p.master.Close()
	})
	return err
}
