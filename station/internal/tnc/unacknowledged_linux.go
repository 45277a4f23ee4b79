package tnc

import (
	"net"

	"golang.org/x/sys/unix"
)

// unacknowledged counts the bytes written that the far end has not yet taken, or gives 0 if it cannot.
func unacknowledged(conn *net.TCPConn) (n int) {
	if raw, err := conn.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { n, _ = unix.IoctlGetInt(int(fd), unix.SIOCOUTQ) })
	}
	return n
}
