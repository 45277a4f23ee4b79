package ptt

import (
	"syscall"

	"golang.org/x/sys/windows"
)

// detached gives the guardian no console, so that Ctrl+C and a closed window miss it.
func detached() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: windows.DETACHED_PROCESS | windows.CREATE_NEW_PROCESS_GROUP}
}
