//go:build linux

package cli

import (
	"bufio"
	"fmt"
	"net"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"
)

// pause stops the program for a time, and runs meanwhile at the start of it.
func (p *program) pause(t *testing.T, length time.Duration, meanwhile func()) {
	t.Helper()
	if err := p.Process.Signal(syscall.SIGSTOP); err != nil {
		t.Fatal(err)
	}
	over := time.After(length)
	if meanwhile != nil {
		var status syscall.WaitStatus
		_, _ = syscall.Wait4(p.Process.Pid, &status, syscall.WUNTRACED, nil) // until it has stopped
		meanwhile()
	}
	<-over
	if err := p.Process.Signal(syscall.SIGCONT); err != nil {
		t.Fatal(err)
	}
}

func (p *program) await(t *testing.T, words string) {
	t.Helper()
	waitUntil(t, "it prints "+words, func() bool { return strings.Contains(p.printed(), words) })
}

// relayInput gives a station its flags, and once it runs, a way to make it hear a packet.
type relayInput func(t *testing.T, station *program) (connect func() (hear func(line string)))

func relayFromTNC(t *testing.T, station *program) func() func(string) {
	port := aprsListener(t)
	station.Args = append(station.Args, "--tnc", "tcp:"+port.Addr().String())
	return func() func(string) {
		tnc := &kissPeer{t: t, conn: acceptOne(t, port)}
		return func(line string) { tnc.send(line) }
	}
}

func relayFromPipe(t *testing.T, station *program) func() func(string) {
	station.Args = append(station.Args, "--input", "-", "--rate", "8000", "--output", t.TempDir()+"/out.wav")
	pipe, err := station.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	return func() func(string) {
		return func(line string) {
			encode := exec.Command("markspace", "encode", "--rate", "8000", "--output", "-")
			encode.Stdin = strings.NewReader(line + "\n")
			wav, err := encode.Output()
			if err != nil {
				t.Fatal(err)
			}
			const header = 44
			_, _ = pipe.Write(append(wav[header:], make([]byte, 4000)...)) // a failure shows as a missing packet
		}
	}
}

func TestWhatArrivesDuringAPauseIsShownButNotRelayed(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs in real time")
	}
	t.Parallel()
	for name, input := range map[string]relayInput{"TNC": relayFromTNC, "pipe": relayFromPipe} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := aprsListener(t)
			station := newProgram(t, "markspace", "run", "--headless", "--call", "N0OUR-10", "--igate", server.Addr().String(),
				"--config", aprsConfig(t, "digipeater.enabled = true\nigate.transmit = true"))
			connect := input(t, station)
			station.launch(t)
			relayAcrossAPause(t, station, connect(), acceptOne(t, server))
		})
	}
}

func relayAcrossAPause(t *testing.T, station *program, hear func(string), internet net.Conn) {
	gated := bufio.NewScanner(internet)
	gated.Scan() // the login
	relay := func(text string) {
		hear("N0FAR>APZ001,WIDE1-1:>" + text)
		if gated.Scan(); !strings.HasSuffix(gated.Text(), ":>"+text) {
			t.Fatalf("gated %q, want %s", gated.Text(), text)
		}
		station.await(t, "N0FAR>APZ001,N0OUR-10*:>"+text)
	}
	relay("before")
	station.pause(t, 15*time.Second, func() {
		hear("N0FAR>APZ001,WIDE1-1:>stale 1")
		hear("N0FAR>APZ001,WIDE1-1:>stale 2")
		fmt.Fprint(internet, "N0NET>APZ001,TCPIP*,qAC,SERVER::N0FAR    :stale{1\r\n")
	})
	station.await(t, "WIDE1-1:>stale 2")
	<-time.After(time.Second)
	relay("after")
	if out := station.printed(); strings.Count(out, "stale") != 2 {
		t.Errorf("a stale packet was relayed")
	}
}
