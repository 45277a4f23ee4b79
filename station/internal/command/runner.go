package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"

	"markspace/station/control"
	"markspace/station/internal/task"
)

// maxQueued is how many commands and lines of one client may wait.
const maxQueued = 256

var errHalted = errors.New("the transmitter was stopped while this waited, so it was not done")

// Runner runs the commands of every client. It is safe for concurrent use.
type Runner struct {
	Table
	group *task.Group

	mu        sync.Mutex
	untilHalt context.Context // each halt ends it, and begins the next
	halt      context.CancelFunc
	busy      map[string]bool // the slow commands that are running
}

// NewRunner returns a runner that works until the group ends.
func NewRunner(group *task.Group, table Table) *Runner {
	r := &Runner{Table: table, group: group, busy: map[string]bool{}}
	r.untilHalt, r.halt = context.WithCancel(context.Background())
	return r
}

func (r *Runner) now() context.Context {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.untilHalt
}

// DiscardQueued refuses all that any client has waiting.
func (r *Runner) DiscardQueued() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.halt()
	r.untilHalt, r.halt = context.WithCancel(context.Background())
}

// UnlessHalted does something brief, unless the transmitter has been stopped since the call was
// asked. No halt comes between the check and the deed.
func (r *Runner) UnlessHalted(c Call, do func()) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if c.asked.Err() != nil {
		return errHalted
	}
	do()
	return nil
}

// claim notes that a slow command runs, and reports whether it was free.
func (r *Runner) claim(name string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	free := !r.busy[name]
	r.busy[name] = true
	return free
}

func (r *Runner) release(name string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.busy, name)
}

// Queue is one client's commands and typing, which take effect in order.
type Queue struct {
	runner    *Runner
	drained   chan struct{}
	abandoned atomic.Bool

	mu     sync.Mutex
	jobs   chan job
	closed bool
}

type job struct {
	asked  context.Context
	run    func() (control.Answer, error)
	slow   *Command // nil for one that the next waits for
	answer chan<- control.Answer
}

// NewQueue returns a queue, which the caller closes. The group must not have ended.
func (r *Runner) NewQueue() *Queue {
	q := &Queue{runner: r, drained: make(chan struct{}), jobs: make(chan job, maxQueued)}
	stopWatching := context.AfterFunc(r.group.Context(), q.shut)
	r.group.Go(func() {
		defer close(q.drained)
		defer stopWatching()
		for j := range q.jobs {
			if q.abandoned.Load() {
				j.answer <- control.Answer{Error: "this client has been dropped", Lost: true}
			} else {
				r.take(j)
			}
		}
	})
	return q
}

// Stopped is the answer of a station that has stopped.
var Stopped = control.Answer{Error: "the station has stopped", Lost: true}

func (r *Runner) take(j job) {
	switch {
	case r.group.Context().Err() != nil:
		j.answer <- Stopped
	case j.asked.Err() != nil:
		j.answer <- Finish(Fail(errHalted))
	case j.slow == nil:
		j.answer <- r.guarded(j.run)
	case r.claim(j.slow.Name):
		r.group.Go(func() {
			answer := r.guarded(j.run)
			r.release(j.slow.Name)
			j.answer <- answer
		})
	default:
		j.answer <- control.Answer{Error: j.slow.Busy}
	}
}

// guarded answers even if run panics, which stops the station.
func (r *Runner) guarded(run func() (control.Answer, error)) (answer control.Answer) {
	answer = Stopped
	defer r.group.Recover()
	return Finish(run())
}

// Run queues a line, or runs it now if it stops the transmitter. answer must have room for one.
func (q *Queue) Run(asked control.Command, answer chan<- control.Answer) {
	word, args := Cut(asked.Line)
	c, err := q.runner.Find(word)
	if err != nil {
		answer <- Finish(Fail(err))
		return
	}
	asked.Port = cmp.Or(asked.Port, 1)
	call := Call{Command: asked, Args: args, asked: q.runner.now()}
	j := job{asked: call.asked, run: func() (control.Answer, error) { return c.Run(call) }, answer: answer}
	switch {
	case c.Halts != nil && c.Halts(args):
		q.runner.DiscardQueued()
		answer <- q.runner.guarded(j.run)
		return
	case c.Busy != "":
		j.slow = &c
	}
	q.add(j)
}

// Do queues something that is no command, such as typing. answer must have room for one.
func (q *Queue) Do(run func() (control.Answer, error), answer chan<- control.Answer) {
	q.add(job{asked: q.runner.now(), run: run, answer: answer})
}

func (q *Queue) add(j job) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.closed {
		j.answer <- Stopped
		return
	}
	select {
	case q.jobs <- j:
	default:
		j.answer <- control.Answer{Error: fmt.Sprintf("%d commands are waiting already, so this was not done: wait for their answers", maxQueued)}
	}
}

func (q *Queue) shut() {
	q.mu.Lock()
	defer q.mu.Unlock()
	if !q.closed {
		q.closed = true
		close(q.jobs)
	}
}

// Abandon has Close, and the time until then, run no more of what is queued.
func (q *Queue) Abandon() { q.abandoned.Store(true) }

// Close waits for what is queued, so that a save just before quitting is not lost.
func (q *Queue) Close() {
	q.shut()
	<-q.drained
}

// Question is the error of a command that will do nothing until its call is Agreed.
type Question string

func (q Question) Error() string { return string(q) }

// Finish puts an error into its answer, and makes all the text safe to print.
func Finish(a control.Answer, err error) control.Answer {
	if question, asks := errors.AsType[Question](err); asks {
		a = control.Answer{Question: string(question)}
	} else if err != nil {
		a.Error, a.Text = err.Error(), ""
	}
	for _, text := range []*string{&a.Error, &a.Text, &a.Question} {
		lines := strings.Split(*text, "\n")
		for i := range lines {
			lines[i] = control.Safe(lines[i])
		}
		*text = strings.Join(lines, "\n")
	}
	a.Retype, a.Subject = control.Safe(a.Retype), control.Safe(a.Subject)
	return a
}
