package ptt

import (
	"bufio"
	"context"
	"fmt"
	"math"
	"net"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"markspace/ax25/testenv"
	"markspace/config"
	"markspace/station/internal/task"
)

// scriptedRig is a rigctld in memory, which answers as a test's function says.
type scriptedRig struct {
	answer func(command string) string
	mu     sync.Mutex
	heard  []string // "connect", and each command
}

func (r *scriptedRig) log(event string) []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	if event != "" {
		r.heard = append(r.heard, event)
	}
	return slices.Clone(r.heard)
}

func (r *scriptedRig) dial() (driver, error) {
	ours, theirs := net.Pipe()
	r.log("connect")
	commands := make(chan string, 10) // as a socket's buffer
	go func() {
		defer close(commands)
		for lines := bufio.NewScanner(theirs); lines.Scan(); commands <- lines.Text() {
			r.log(lines.Text())
		}
	}()
	go func() {
		for command := range commands {
			if answer := r.answer(command); answer != "" {
				fmt.Fprintln(theirs, answer)
			}
		}
	}()
	return &rigctld{address: "rig", conn: ours, replies: bufio.NewReader(ours)}, nil
}

func TestRigctldFailsToKey(t *testing.T) {
	for want, answerKey := range map[string]func() string{
		"RPRT -5: the radio does not answer": func() string { return "RPRT -5" },
		"-P RIG":                             func() string { return "RPRT -1" },
		"did not answer":                     func() string { return "" },
		"did not answer \"T 1\"":             func() string { time.Sleep(rigctldTimeout + time.Second); return "RPRT 0" },
		"is not rigctld":                     func() string { return "HTTP/1.1 400 Bad Request" },
	} {
		synctest.Test(t, func(t *testing.T) {
			rig := &scriptedRig{answer: func(command string) string {
				if command == "T 1" {
					return answerKey()
				}
				return "RPRT 0"
			}}
			var notices noticeLog
			guard := open(task.NewGroup(t.Context()), config.PTT{Method: config.Rigctld}, Options{Notify: notices.notify}, method{rig.dial, nameless})
			defer guard.Close()
			if _, err := guard.Key(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
			pass(5 * time.Second)
			dialogue := []string{"connect", "T 0", "T 1", "T 0", "connect", "T 0"}
			if got := rig.log(""); len(got) < len(dialogue) || !slices.Equal(got[:len(dialogue)], dialogue) || guard.Keyed() {
				t.Errorf("%s: rigctld heard %q; keyed %v", want, got, guard.Keyed())
			}
			notices.want(t, "cannot transmit", 1)
		})
	}
}

func TestTuningWaitsForTheTransmissionToEnd(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		rig := &scriptedRig{answer: func(string) string { return "RPRT 0" }}
		guard := open(task.NewGroup(t.Context()), config.PTT{Method: config.Rigctld}, Options{}, method{rig.dial, nameless})
		defer guard.Close()
		must(guard.Key(t.Context()))
		time.AfterFunc(time.Second, guard.Unkey)
		err := guard.SetFrequency(t.Context(), 144.39e6)
		if got := rig.log(""); err != nil || !slices.Equal(got, []string{"connect", "T 0", "T 1", "T 0", "F 144390000"}) {
			t.Errorf("rigctld heard %q, %v", got, err)
		}
		for _, hz := range []float64{0, -1, 301e9, math.NaN()} {
			if err := guard.SetFrequency(t.Context(), hz); err == nil || !strings.Contains(err.Error(), "not a radio frequency") {
				t.Errorf("%v Hz gave %v", hz, err)
			}
		}
	})
}

// hamlib is a real rigctld with its dummy radio.
type hamlib struct {
	t       *testing.T
	address string
	daemon  *exec.Cmd
}

func startHamlib(t *testing.T) *hamlib {
	free := must(net.Listen("tcp", "127.0.0.1:0"))
	free.Close()
	h := &hamlib{t: t, address: free.Addr().String()}
	h.start()
	t.Cleanup(h.stop)
	return h
}

func (h *hamlib) start() {
	host, port, _ := net.SplitHostPort(h.address)
	h.daemon = exec.Command(testenv.Program(h.t, "rigctld"), "-m", "1", "-P", "RIG", "-T", host, "-t", port)
	if err := h.daemon.Start(); err != nil {
		h.t.Fatal(err)
	}
	eventually(h.t, "rigctld listens", func() bool { return h.ask("t") != "" })
}

func (h *hamlib) stop() {
	_ = h.daemon.Process.Kill()
	_ = h.daemon.Wait()
}

func (h *hamlib) ask(command string) string {
	conn, err := net.Dial("tcp", h.address)
	if err != nil {
		return ""
	}
	defer conn.Close()
	fmt.Fprintln(conn, command)
	answer, _ := bufio.NewReader(conn).ReadString('\n')
	return strings.TrimSpace(answer)
}

func (h *hamlib) want(command, answer string) {
	h.t.Helper()
	eventually(h.t, fmt.Sprintf("rigctld answers %q with %q", command, answer), func() bool { return h.ask(command) == answer })
}

// eventually waits on another process, whose time cannot be simulated.
func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	timeout := time.After(20 * time.Second)
	for poll := time.Tick(20 * time.Millisecond); !done(); {
		select {
		case <-poll:
		case <-timeout:
			t.Fatalf("timed out waiting until %s", what)
		}
	}
}

func TestRealRigctld(t *testing.T) {
	t.Parallel()
	rig := startHamlib(t)
	rig.want("T 1", "RPRT 0")
	var notices noticeLog
	g := task.NewGroup(t.Context())
	guard := Open(g, must(config.ParsePTT("rigctld:"+rig.address)), Options{Notify: notices.notify, Guardian: true})
	rig.want("t", "0")
	if err := guard.SetFrequency(t.Context(), 144.8e6); err != nil {
		t.Error(err)
	}
	rig.want("f", "144800000")

	keyed := must(guard.Key(t.Context()))
	rig.want("t", "1")
	rig.stop()
	<-keyed.Done()
	if cause := context.Cause(keyed); !strings.Contains(cause.Error(), "lost the connection") {
		t.Errorf("the transmission ended with %v", cause)
	}
	notices.want(t, "MAY STILL BE KEYED", 1)
	rig.start()
	eventually(t, "the guard has recovered", func() bool { return guard.Err() == nil })

	must(guard.Key(t.Context()))
	rig.want("t", "1")
	g.Stop()
	if err := g.Wait(); err != nil || rig.ask("t") != "0" {
		t.Errorf("after stopping: %v, PTT %s", err, rig.ask("t"))
	}
}
