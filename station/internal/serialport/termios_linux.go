package serialport

import "golang.org/x/sys/unix"

const (
	getTermios = unix.TCGETS
	setTermios = unix.TCSETS
)

func discard(fd, queue int) error { return unix.IoctlSetInt(fd, unix.TCFLSH, queue) }
