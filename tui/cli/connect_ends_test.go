//go:build linux

package cli

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/ax25/kiss"
)

// farEnd is a KISS TNC with a version 2.0 station behind it, which answers at once.
type farEnd struct {
	listener net.Listener
	conn     net.Conn
}

func (e *farEnd) send(f ax25.Frame) {
	f.Source, f.Dest, f.PID = ax25.Addr{Call: "N0FAR"}, ax25.Addr{Call: "N0NEAR"}, ax25.PIDNone
	raw, _ := f.Encode()
	_, _ = e.conn.Write(kiss.Frame{Data: raw}.Append(nil)) // the command's output shows a failure
}

func (e *farEnd) answer(kind ax25.Kind) {
	e.send(ax25.Frame{Kind: kind, Role: ax25.Response, PollFinal: true})
}

// data sends the I frames of these numbers. The first holds "a", the second "b", and so on.
func (e *farEnd) data(numbers ...uint8) {
	for _, n := range numbers {
		e.send(ax25.Frame{Kind: ax25.I, NS: n, Info: []byte{'a' + n}})
	}
}

func (e *farEnd) unplug() {
	e.listener.Close()
	e.conn.Close()
}

// serve accepts a SABM, and then leaves each frame to react, the SABM included.
func (e *farEnd) serve(react func(*farEnd, ax25.Kind)) {
	var err error
	if e.conn, err = e.listener.Accept(); err != nil {
		return
	}
	defer e.conn.Close()
	var decoder kiss.Decoder
	buf := make([]byte, 4096)
	for n, err := e.conn.Read(buf); err == nil; n, err = e.conn.Read(buf) {
		for wrapped, broken := range decoder.Decode(buf[:n]) {
			f, err := ax25.Parse(wrapped.Data)
			if broken != nil || err != nil || wrapped.Command != kiss.Data {
				continue
			}
			if f.Kind == ax25.SABM {
				e.answer(ax25.UA)
			}
			react(e, f.Kind)
		}
	}
}

// download sends frames after the UA, and then does as told for one kind of frame.
func download(numbers []uint8, on ax25.Kind, act func(*farEnd)) func(*farEnd, ax25.Kind) {
	return func(e *farEnd, heard ax25.Kind) {
		if heard == ax25.SABM {
			e.data(numbers...)
		}
		if heard == on {
			act(e)
		}
	}
}

func TestConnectSucceedsOnlyAfterAnOrderlyEnd(t *testing.T) {
	t.Parallel()
	whole, gapped := []uint8{0, 1}, []uint8{0, 2}
	answers := func(kind ax25.Kind) func(*farEnd) { return func(e *farEnd) { e.answer(kind) } }
	commands := func(kind ax25.Kind) func(*farEnd) {
		return func(e *farEnd) { e.send(ax25.Frame{Kind: kind, PollFinal: true}) }
	}
	for name, tt := range map[string]struct {
		react    func(*farEnd, ax25.Kind)
		input    string
		fullDisk bool
		want     string // in the reason; empty for success
	}{
		"we disconnect":           {react: download(whole, ax25.DISC, answers(ax25.UA))},
		"it disconnects":          {react: download(whole, ax25.SABM, commands(ax25.DISC))},
		"it vanishes":             {react: download(whole, ax25.DISC, func(*farEnd) {}), want: "did not answer"},
		"it has forgotten us":     {react: download(whole, ax25.DISC, answers(ax25.DM)), want: "dropped the link"},
		"it says DM":              {react: download(whole, ax25.SABM, answers(ax25.DM)), want: "dropped the link"},
		"it leaves a gap":         {react: download(gapped, ax25.SABM, commands(ax25.DISC)), want: "never arrived"},
		"it never fills a gap":    {react: download(gapped, ax25.DISC, answers(ax25.UA)), want: "never arrived"},
		"it resets a download":    {react: download(whole, ax25.SABM, answers(ax25.UA)), want: "reset the link"},
		"it resets an upload":     {react: download(nil, ax25.I, commands(ax25.SABM)), input: "x", want: "reset the link"},
		"TNC lost in a download":  {react: download(whole, ax25.DISC, (*farEnd).unplug), want: "could not transmit"},
		"TNC lost in an upload":   {react: download(nil, ax25.I, (*farEnd).unplug), input: "x", want: "could not transmit"},
		"the output's disk fills": {react: download(whole, ax25.DISC, answers(ax25.UA)), input: "x", fullDisk: true, want: "no space left"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			cmd := connectThrough(t, tt.react)
			var stdout, stderr bytes.Buffer
			cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(tt.input), &stdout, &stderr
			if tt.fullDisk {
				full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
				if err != nil {
					t.Skip(err)
				}
				defer full.Close()
				cmd.Stdout = full
			}
			err := cmd.Run()
			succeeded := err == nil && stdout.String() == "ab"
			failed := cmd.ProcessState.ExitCode() == 1 && strings.Contains(stderr.String(), tt.want)
			if tt.want == "" && !succeeded || tt.want != "" && !failed {
				t.Errorf("printed %q and %q, with %v; want %q", &stdout, &stderr, err, tt.want)
			}
		})
	}
}

func TestConnectNamesTheSignalThatEndsIt(t *testing.T) {
	t.Parallel()
	uploading := make(chan struct{})
	cmd := connectThrough(t, download(nil, ax25.I, func(*farEnd) { uploading <- struct{}{} }))
	var stderr bytes.Buffer
	cmd.Stdin, cmd.Stderr = strings.NewReader("x"), &stderr
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	select {
	case <-uploading:
	case <-time.After(time.Minute):
	}
	_ = cmd.Process.Signal(syscall.SIGHUP) // Wait shows a failure
	if err := cmd.Wait(); err == nil || !strings.Contains(stderr.String(), "stopped by a signal (hangup)") {
		t.Errorf("printed %q, with %v", &stderr, err)
	}
}

// connectThrough returns a connect command with short timers, whose TNC is a farEnd.
func connectThrough(t *testing.T, react func(*farEnd, ax25.Kind)) *exec.Cmd {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	go (&farEnd{listener: listener}).serve(react)
	dir := t.TempDir()
	file := filepath.Join(dir, "config.toml")
	settings := fmt.Sprintf("call = 'N0NEAR'\n[link]\nretries = 1\nv20_only = true\n"+
		"[[port]]\ntnc = 'tcp:%v'\nmode = 'g3ruh9600'\ntxdelay_ms = 20\nslot_time_ms = 10\n", listener.Addr())
	if err := os.WriteFile(file, []byte(settings), 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, "markspace", "connect", "N0FAR", "--linger", "0.5", "--config", file)
	cmd.Env = append(os.Environ(), "XDG_CONFIG_HOME="+dir, "XDG_STATE_HOME="+dir)
	return cmd
}
