package service

import (
	"os"
	"os/exec"
	"syscall"
)

// ownGroup keeps the operator's Ctrl+C from the program.
func ownGroup(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}

func hangUp(p *os.Process) { kill(p) }      // Windows has no gentler way
func kill(p *os.Process)   { _ = p.Kill() } // it may have ended already
