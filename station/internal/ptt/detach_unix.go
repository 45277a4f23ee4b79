//go:build unix

package ptt

import "syscall"

// detached gives the guardian a session of its own, so that Ctrl+Z and a closed terminal miss it.
func detached() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setsid: true} }
