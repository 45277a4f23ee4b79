//go:build unix

package service

import (
	"os"
	"os/exec"
	"syscall"
)

// ownGroup gives the program a session of its own: it cannot reach the operator's terminal, and one
// signal reaches all that it starts.
func ownGroup(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true} }

func hangUp(p *os.Process) { _ = syscall.Kill(-p.Pid, syscall.SIGHUP) }  // it may have ended already
func kill(p *os.Process)   { _ = syscall.Kill(-p.Pid, syscall.SIGKILL) } // likewise
