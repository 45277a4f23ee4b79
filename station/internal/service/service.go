// Package service runs a program for a station that has called, as ax25d did.
// Of this module it may import only config, ax25, air, links, session and task.
package service

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/links"
	"markspace/station/internal/session"
	"markspace/station/internal/task"
)

const (
	// grace is how long a program has to end by itself once its caller has gone, and again after SIGHUP.
	grace = time.Second
	// keptComplaint is how many bytes of a failed program's standard error the operator is shown.
	keptComplaint = 300
)

// Program is a session.Handler that runs a service's command.
type Program struct {
	config.Service
	Folder string // where it runs, and where a relative name starts; empty for the station's own
	Group  *task.Group
	Notify air.Notify
}

// Find returns the program's file, or says why there is none.
func (p Program) Find() (string, error) {
	name := p.Command[0]
	if !filepath.IsAbs(name) && strings.ContainsAny(name, `/\`) {
		name, _ = filepath.Abs(filepath.Join(p.Folder, name)) // if that fails, so does LookPath
	}
	path, err := exec.LookPath(name)
	if err != nil {
		return "", fmt.Errorf("the service on %v cannot run: %w. No shell reads command, so give the program and each argument as a word of its own", p.Call, err)
	}
	return path, nil
}

// Serve joins the link to the program's standard input and output, until either ends.
func (p Program) Serve(ctx context.Context, conn *links.Conn) {
	if err := p.run(ctx, conn); err != nil {
		p.Notify(air.Warning, fmt.Sprintf("The service on %v failed for %v: %v", p.Call, conn.RemoteAddr(), err))
	}
}

func (p Program) run(ctx context.Context, conn *links.Conn) error {
	path, err := p.Find()
	if err != nil {
		return err
	}
	var complaint head
	cmd := exec.Command(path, p.Command[1:]...)
	cmd.Dir, cmd.Env, cmd.Stderr, cmd.WaitDelay = p.Folder, environment(conn.Status()), &complaint, grace
	ownGroup(cmd)
	// The command's own pipe would close when the program ends, with its last words still unsent.
	output, programsEnd, err := os.Pipe()
	if err != nil {
		return err
	}
	defer output.Close()
	cmd.Stdout = programsEnd
	input, err := cmd.StdinPipe()
	if err == nil {
		err = cmd.Start()
	}
	programsEnd.Close()
	if err != nil {
		return err
	}

	p.Group.Go(func() {
		_, _ = io.Copy(input, p.translated(conn, '\n')) // the link or the program has ended
		input.Close()
	})
	sent := make(chan struct{})
	p.Group.Go(func() {
		defer close(sent)
		_, _ = io.Copy(conn, p.translated(output, '\r'))
	})
	err = p.await(ctx, cmd, conn)
	select {
	case <-sent:
	case <-conn.Done():
	case <-ctx.Done():
	}
	if err != nil && !errors.Is(err, exec.ErrWaitDelay) {
		return fmt.Errorf("%w. %s", err, strings.TrimSpace(string(complaint)))
	}
	return nil
}

// await returns when the program and all that it started have ended. It reports only a failure of the
// program's own.
func (p Program) await(ctx context.Context, cmd *exec.Cmd, conn *links.Conn) error {
	defer kill(cmd.Process)
	var failure error
	exited := make(chan struct{})
	p.Group.Go(func() {
		failure = cmd.Wait()
		close(exited)
	})
	select {
	case <-exited:
		return failure
	case <-ctx.Done():
	case <-conn.Done():
		select { // it may yet be reading the caller's last words
		case <-exited:
			return nil
		case <-ctx.Done():
		case <-time.After(grace):
		}
	}
	hangUp(cmd.Process)
	select {
	case <-exited:
	case <-time.After(grace):
	}
	return nil
}

func (p Program) translated(r io.Reader, lineEnd byte) io.Reader {
	if p.Raw {
		return r
	}
	return session.WithLineEnds(r, lineEnd)
}

func environment(link links.Status) []string {
	var via []string
	for _, hop := range link.Via {
		via = append(via, hop.String())
	}
	return append(os.Environ(),
		"MARKSPACE_CALLER="+link.Remote.String(), "MARKSPACE_CALLED="+link.Local.String(),
		"MARKSPACE_PORT="+strconv.Itoa(link.Port), "MARKSPACE_VIA="+strings.Join(via, ","))
}

// head keeps the start of what is written to it.
type head []byte

func (h *head) Write(p []byte) (int, error) {
	*h = append(*h, p[:min(len(p), keptComplaint-len(*h))]...)
	return len(p), nil
}
