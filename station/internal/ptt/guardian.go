package ptt

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"time"

	"markspace/config"
	"markspace/station/internal/task"
)

// The guardian reads single bytes on its standard input, and writes one when it has had to act.
const (
	guardianVariable = "MARKSPACE_PTT_GUARDIAN" // holds the PTT setting, and makes a process a guardian
	inheritsVariable = "MARKSPACE_PTT_INHERITS" // "true" if it is given the station's handle

	msgKeyed   = 'K' // sent before keying, and then as the heartbeat
	msgUnkeyed = 'U'

	heartbeat = 200 * time.Millisecond
	patience  = 1250 * time.Millisecond // of silence, before the guardian unkeys
	lastWords = 5 * time.Second         // how long it goes on trying once the station has gone
)

// guardian is the station's side of the guardian process. Its methods do nothing on nil.
type guardian struct {
	group  *task.Group
	limit  time.Duration
	input  *os.File
	leave  context.CancelFunc
	exited chan struct{}
	rescue task.Bell // rung when the guardian has had to unkey

	stopBeating func() // nil unless armed
}

// bellWriter rings for whatever is written to it.
type bellWriter struct{ task.Bell }

func (w bellWriter) Write(p []byte) (int, error) {
	w.Ring()
	return len(p), nil
}

// startGuardian returns nil, and no error, where a device cannot be shared with another process.
func startGuardian(g *task.Group, spec config.PTT, d driver, limit time.Duration) (*guardian, error) {
	device, err := d.handle()
	if errors.Is(err, errors.ErrUnsupported) {
		return nil, nil // nothing that the operator could mend
	} else if err != nil {
		return nil, err
	}
	defer device.Close()
	if adapter, ok := d.(*cm108); ok {
		spec = adapter.spec
	}
	self, err := executable()
	if err != nil {
		return nil, err
	}
	heard, input, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer heard.Close()

	// Not the group's context: the guardian must outlast the guard's last attempt to unkey.
	ctx, leave := context.WithCancel(context.Background())
	gd := &guardian{group: g, limit: limit, input: input, leave: leave, exited: make(chan struct{}), rescue: task.NewBell()}
	cmd := exec.CommandContext(ctx, self)
	cmd.Args = []string{"ptt-guardian", spec.String()} // for ps
	cmd.Env = append(os.Environ(), guardianVariable+"="+spec.String(), inheritsVariable+"="+strconv.FormatBool(device != nil), "GOMAXPROCS=1")
	cmd.Stdin, cmd.Stdout = heard, bellWriter{gd.rescue}
	cmd.SysProcAttr = detached()
	cmd.Cancel, cmd.WaitDelay = input.Close, lastWords
	if device != nil {
		cmd.ExtraFiles = []*os.File{device}
	}
	if err := cmd.Start(); err != nil {
		leave()
		input.Close()
		return nil, err
	}
	g.Go(func() {
		defer close(gd.exited)
		_ = cmd.Wait() // however it ended, the next transmission starts another
		input.Close()
		leave()
	})
	return gd, nil
}

func executable() (string, error) {
	// This name still works after an upgrade, and "killall markspace" does not match it.
	const self = "/proc/self/exe"
	if _, err := os.Stat(self); err == nil && runtime.GOOS == "linux" {
		return self, nil
	}
	return os.Executable()
}

func (gd *guardian) running() bool {
	if gd == nil {
		return false
	}
	select {
	case <-gd.exited:
		return false
	default:
		return true
	}
}

// acted receives when the guardian has unkeyed the present transmission.
func (gd *guardian) acted() <-chan struct{} {
	if gd == nil {
		return nil
	}
	return gd.rescue
}

// arm starts the heartbeat. It stops by itself at the limit, so that the guardian also backs up a
// watchdog that is held up in a device driver.
func (gd *guardian) arm() {
	if gd == nil {
		return
	}
	gd.rescue.Clear() // of an earlier transmission
	gd.send(msgKeyed)
	ctx, cancel := context.WithTimeout(gd.group.Context(), gd.limit)
	stopped := make(chan struct{})
	gd.stopBeating = func() { cancel(); <-stopped }
	gd.group.Go(func() {
		defer close(stopped)
		for beats := time.Tick(heartbeat); ; {
			select {
			case <-beats:
				gd.send(msgKeyed)
			case <-ctx.Done():
				return
			}
		}
	})
}

func (gd *guardian) disarm() {
	if gd != nil {
		gd.silence()
		gd.send(msgUnkeyed)
	}
}

func (gd *guardian) silence() {
	if gd.stopBeating != nil {
		gd.stopBeating()
		gd.stopBeating = nil
	}
}

// send gives up quickly: a guardian that is dead or frozen must not hold up the guard.
func (gd *guardian) send(message byte) {
	_ = gd.input.SetWriteDeadline(time.Now().Add(heartbeat))
	_, _ = gd.input.Write([]byte{message})
}

// dismiss ends the guardian. If it is armed it unkeys first; if not, dismiss waits for it to let
// go of the device.
func (gd *guardian) dismiss() {
	if gd == nil {
		return
	}
	armed := gd.stopBeating != nil
	gd.silence()
	gd.leave()
	if !armed {
		<-gd.exited
	}
}
