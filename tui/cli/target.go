package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/pflag"

	"markspace/config"
	"markspace/station/control"
)

// serviceSocket is that of the packaged service. It is only ever suggested, so that a command meant
// for a user's own station cannot reach it.
const serviceSocket = "/run/markspace/control"

// target is the flags that choose among the running stations.
type target struct {
	set            *pflag.FlagSet
	config, socket string
}

func addTargetFlags(set *pflag.FlagSet) *target {
	t := &target{set: set}
	set.StringVar(&t.config, "config", "", "the station that runs from this `FILE`")
	set.StringVar(&t.socket, "socket", "", "the station that has a socket at this `PATH`")
	return t
}

func (t *target) given() bool { return t.set.Changed("config") || t.set.Changed("socket") }

// dial attaches to the station that is meant. The caller closes it.
func (t *target) dial() (*control.Remote, error) {
	switch {
	case t.set.Changed("config") && t.set.Changed("socket"):
		return nil, usagef("give --config or --socket, not both")
	case t.given() && t.config+t.socket == "": // a script's unset variable must not mean the usual station
		return nil, usagef("--config or --socket is empty: name a file, or leave the flag out")
	case t.socket != "":
		remote, err := control.Dial(t.socket)
		return remote, explainDial(t.socket, err)
	}
	all := findStations()
	chosen, err := t.choose(all)
	all.closeExcept(chosen)
	return chosen, err
}

func explainDial(socket string, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("you may not use %s: it is for the station's own user, and the group of its --socket-group", socket)
	case isStale(err):
		return fmt.Errorf("no station is running at %s", socket)
	}
	return fmt.Errorf("the station at %s: %w", socket, err)
}

// isStale reports whether nothing listens at a socket. Systems differ in the error that they give.
func isStale(err error) bool {
	failed, isNet := errors.AsType[*net.OpError](err)
	return errors.Is(err, fs.ErrNotExist) || isNet && failed.Op == "dial" && !failed.Timeout() && !errors.Is(err, fs.ErrPermission)
}

func (t *target) choose(all stations) (*control.Remote, error) {
	candidates := all
	if t.config != "" {
		candidates = all.only(func(s found) bool { return s.runsFrom(t.config) })
	}
	if len(candidates) > 1 {
		usual, _ := config.Path() // with no home folder there is no usual one
		plain := candidates.only(func(s found) bool { return s.runsFrom(cmp.Or(t.config, usual)) && len(s.remote.Hello.Flags) == 0 })
		if len(plain) != 1 {
			return nil, fmt.Errorf("several stations are running: choose one with --config or --socket%s", candidates)
		}
		candidates = plain
	}
	switch {
	case len(candidates) == 1:
		return candidates[0].remote, explainDial(candidates[0].socket, candidates[0].err)
	case len(all) > 0:
		return nil, fmt.Errorf("no station is running from %s. These are:%s", t.config, all)
	}
	if _, err := os.Stat(serviceSocket); err == nil {
		return nil, fmt.Errorf("no station of yours is running: for the service, add --socket %s", serviceSocket)
	}
	return nil, errors.New("no station is running: start one with markspace, or markspace run --headless")
}

// found is a station that has the same state folder as we have.
type found struct {
	socket string
	remote *control.Remote // nil if it does not answer
	err    error
}

type stations []found

// findStations attaches to them all at once, so that those that are suspended cost one wait.
func findStations() stations {
	dir, err := config.StateDir()
	if err != nil {
		return nil
	}
	sockets := control.Sockets(dir)
	all := make(stations, len(sockets))
	var dialling sync.WaitGroup
	for i, socket := range sockets {
		dialling.Go(func() {
			remote, err := control.Dial(socket)
			all[i] = found{socket, remote, err}
		})
	}
	dialling.Wait()
	return all.only(func(s found) bool { return !isStale(s.err) })
}

func (all stations) only(wanted func(found) bool) stations {
	return slices.DeleteFunc(slices.Clone(all), func(s found) bool { return !wanted(s) })
}

func (all stations) closeExcept(kept *control.Remote) {
	for _, s := range all {
		if s.remote != nil && s.remote != kept {
			_ = s.remote.Close() // nothing was asked of it
		}
	}
}

func (all stations) String() string {
	var text strings.Builder
	for _, s := range all {
		about := fmt.Sprint(s.err)
		if s.remote != nil {
			hello := s.remote.Hello
			about = strings.Join(append([]string{fmt.Sprintf("process %d, %s", hello.PID, hello.Config)}, hello.Flags...), " --")
		}
		fmt.Fprintf(&text, "\n  --socket %s  (%s)", s.socket, control.Safe(about))
	}
	return text.String()
}

// runsFrom knows a file by any of its names, and one that is not there by its full name.
func (s found) runsFrom(file string) bool {
	if s.remote == nil || file == "" {
		return false
	}
	ours, _ := os.Stat(file)
	theirs, _ := os.Stat(s.remote.Hello.Config)
	full, err := filepath.Abs(file)
	return err == nil && full == s.remote.Hello.Config || ours != nil && theirs != nil && os.SameFile(ours, theirs)
}

// alreadyRunning returns the station that a start from this file, with no flags, would double; or nil.
func alreadyRunning(file string, cfg config.Config) (running *control.Remote) {
	all := findStations()
	same := all.only(func(s found) bool {
		otherRadio := func(flag string) bool { return flag == "input" || flag == "tnc" }
		return s.runsFrom(file) && (len(cfg.Ports) == 0 || !slices.ContainsFunc(s.remote.Hello.Flags, otherRadio))
	})
	if len(same) > 0 {
		running = slices.MinFunc(same, func(a, b found) int { return len(a.remote.Hello.Flags) - len(b.remote.Hello.Flags) }).remote
	}
	all.closeExcept(running)
	return running
}

// ask waits for an answer, and makes an error of a refusal.
func ask(client control.Client, request control.Request) (control.Answer, error) {
	answer := <-client.Ask(request)
	if answer.Error != "" {
		return answer, errors.New(answer.Error)
	}
	return answer, nil
}

// look asks what has changed.
func look(client control.Client, wanted control.Look) (*control.Update, error) {
	answer, err := ask(client, control.Request{Look: &wanted})
	return cmp.Or(answer.Update, &control.Update{}), err
}
