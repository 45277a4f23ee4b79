package session

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/links"
	"markspace/station/internal/task"
)

const (
	// longestSilence ends a wait. It is more than a node takes to give up a call of its own.
	longestSilence = 5 * time.Minute
	maxHeard       = 8192 // bytes that are kept for a wait to come
)

var (
	errTakenOver = errors.New("you have taken over")
	errStopped   = errors.New("it was stopped")
	errHalted    = errors.New("the transmitter was stopped")
)

// onwardCall is a node's connect command.
var onwardCall = regexp.MustCompile(`(?i)^c(o|on|onn|onnect)? `)

// refusals are how BPQ, NET/ROM, FlexNet and KA-Node say that an onward call has failed.
var refusals = []string{"failure with", "busy from", "retried out", "invalid call", "invalid port", "needs port number", "} sorry"}

// script is one that is running. The Session's mu guards it, and a nil one does nothing.
type script struct {
	stop    context.CancelCauseFunc
	news    task.Bell
	heard   []byte // in lower case, since the last line sent or the last text that was awaited
	waiting string
	then    func(failure error) // if set, follows its end
}

func (r *script) hear(text []byte) {
	if r == nil || len(text) == 0 {
		return
	}
	r.heard = append(r.heard[max(0, len(r.heard)-maxHeard):], bytes.ToLower(text)...)
	r.news.Ring()
}

// sent forgets what cannot be the answer.
func (r *script) sent() {
	if r != nil {
		r.heard = nil
	}
}

func (r *script) state() string {
	if r == nil {
		return ""
	}
	return r.waiting
}

// Play begins a connect script or a macro. It has no loops, so it sends each line once at most.
func (d *Desk) Play(s *Session, text config.Script) error {
	steps, err := text.Steps()
	if err != nil || len(steps) == 0 {
		return err
	}
	ctx, stop := context.WithCancelCause(d.Group.Context())
	r := &script{stop: stop, news: task.NewBell()}
	if err := s.setScript(r); err != nil {
		return err
	}
	d.Group.Go(func() {
		defer stop(nil)
		err := s.play(ctx, r, steps, d.settings().CallOn(s.port))
		s.mu.Lock()
		if s.script == r {
			s.script = nil
		}
		then := r.then
		s.mu.Unlock()
		if then != nil {
			then(err)
		}
		if err == nil || errors.Is(err, errEnded) || d.Group.Context().Err() != nil {
			return
		}
		s.news("the script has stopped: " + err.Error())
		if ctx.Err() == nil { // the operator knows of a stop of their own
			d.Notify(s.port, air.Warning, fmt.Sprintf("The script for %s has stopped: %v.", s.name, err))
		}
	})
	return nil
}

func (s *Session) setScript(r *script) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.script != nil {
		return errors.New("a script is still running: wait for it, or type a line to take over")
	}
	s.script = r
	return nil
}

func (s *Session) stopScript(why error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.script != nil {
		s.script.stop(why)
		s.script = nil
	}
}

func (s *Session) play(ctx context.Context, r *script, steps []config.Step, ourCall ax25.Addr) (err error) {
	calling := false // the last line asked a node to call onward
	for _, step := range steps {
		switch {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case step.Wait != "":
			err = s.await(ctx, r, step.Wait, calling)
			calling = false
		case step.Pause > 0:
			s.setWaiting(r, "pausing")
			if task.Sleep(ctx, step.Pause) != nil {
				return context.Cause(ctx)
			}
		default:
			calling = onwardCall.MatchString(step.Send)
			err = s.say(config.FillIn(step.Send, ourCall.String(), s.farCall(), time.Now())+"\n", r)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) farCall() string {
	if _, connected := s.far.(*links.Conn); connected {
		return s.name
	}
	return ""
}

func (s *Session) setWaiting(r *script, state string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	r.waiting = state
}

func (s *Session) await(ctx context.Context, r *script, text string, calling bool) error {
	s.setWaiting(r, fmt.Sprintf("waiting for %q", text))
	for {
		s.mu.Lock()
		found, err := r.find(text, calling)
		s.mu.Unlock()
		if found || err != nil {
			return err
		}
		select {
		case <-r.news:
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(longestSilence):
			return fmt.Errorf("%q has not come, and nothing else has for %.0f minutes", text, longestSilence.Minutes())
		}
	}
}

// find takes what was heard up to the end of a text. A node's prompt comes with its refusal too, so
// that is looked for first.
func (r *script) find(text string, calling bool) (found bool, err error) {
	answer, _, _ := bytes.Cut(r.heard, []byte("connected to")) // after which the far station may say anything
	for _, refusal := range refusals {
		if calling && bytes.Contains(answer, []byte(refusal)) {
			return false, fmt.Errorf("the node said %q", refusal)
		}
	}
	_, rest, found := bytes.Cut(r.heard, []byte(strings.ToLower(text)))
	if found {
		r.heard = rest
	}
	return found, nil
}
