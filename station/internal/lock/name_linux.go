package lock

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/user"
	"strconv"
	"strings"
	"time"
	"unicode"

	"golang.org/x/sys/unix"
)

// forkTime is how long a name that we have released may linger in a child of ours that is starting.
const forkTime = 200 * time.Millisecond

// holdName listens on an abstract socket, which needs no folder that all users can write to: a
// service has a /tmp of its own. Nothing is ever accepted on it.
func holdName(name string) (io.Closer, error) {
	address := &unix.SockaddrUnix{Name: "@" + name}
	for start := time.Now(); ; time.Sleep(poll) {
		fd, err := newSocket()
		if err != nil {
			return nil, nil
		}
		if err = unix.Bind(fd, address); err == nil {
			_ = unix.Listen(fd, unix.SOMAXCONN) // only so that others can ask who we are
			return os.NewFile(uintptr(fd), name), nil
		}
		unix.Close(fd)
		if !errors.Is(err, unix.EADDRINUSE) {
			return nil, nil
		}
		holder := holderOf(address)
		if holder != nil && int(holder.Pid) != os.Getpid() || time.Since(start) > forkTime {
			return nil, fmt.Errorf("%w%s", ErrHeld, describe(holder))
		}
	}
}

func newSocket() (int, error) {
	return unix.Socket(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, 0)
}

// holderOf asks the kernel, so it works on a frozen holder too. It returns nil if it cannot tell.
func holderOf(address *unix.SockaddrUnix) *unix.Ucred {
	fd, err := newSocket()
	if err != nil {
		return nil
	}
	defer unix.Close(fd)
	if unix.Connect(fd, address) != nil {
		return nil
	}
	holder, err := unix.GetsockoptUcred(fd, unix.SOL_SOCKET, unix.SO_PEERCRED)
	if err != nil {
		return nil
	}
	return holder
}

func describe(holder *unix.Ucred) string {
	if holder == nil {
		return ""
	}
	name := strconv.FormatUint(uint64(holder.Uid), 10)
	if account, err := user.LookupId(name); err == nil {
		name = account.Username
	}
	command, _ := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", holder.Pid)) // may be hidden from us
	words := strings.FieldsFunc(string(command), func(r rune) bool { return !unicode.IsPrint(r) })
	if len(words) == 0 {
		return fmt.Sprintf(" (process %d of user %s)", holder.Pid, name)
	}
	return fmt.Sprintf(" (process %d of user %s: %.200s)", holder.Pid, name, strings.Join(words, " "))
}
