package command

import (
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"markspace/station/control"
	"markspace/station/internal/task"
)

// bench is a runner whose commands note that they ran. Those that "wait" do so until release is closed.
type bench struct {
	*Runner
	ran     chan string
	release chan struct{}
}

func onBench(t *testing.T, test func(*testing.T, *bench)) {
	synctest.Test(t, func(t *testing.T) {
		b := &bench{ran: make(chan string, 1000), release: make(chan struct{})}
		run := func(c Call) (control.Answer, error) {
			if c.Args == "wait" {
				<-b.release
			}
			return Report(c.Args, b.UnlessHalted(c, func() { b.ran <- c.Line }))
		}
		b.Runner = NewRunner(task.NewGroup(t.Context()), Table{
			{Name: "send", Run: run},
			{Name: "slow", Run: run, Busy: "one is running"},
			{Name: "stop", Run: func(Call) (control.Answer, error) { return Say("stopped") }, Halts: func(string) bool { return true }},
			{Name: "panic", Run: func(Call) (control.Answer, error) { panic("a fault") }},
		})
		test(t, b)
	})
}

func ask(q *Queue, line string) chan control.Answer {
	answer := make(chan control.Answer, 1)
	q.Run(control.Command{Line: line}, answer)
	return answer
}

func (b *bench) done() (lines []string) {
	synctest.Wait()
	for len(b.ran) > 0 {
		lines = append(lines, <-b.ran)
	}
	return lines
}

func TestCommandsKeepTheirOrderAndSlowOnesStepAside(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		q := b.NewQueue()
		ask(q, "slow wait")
		second := ask(q, "slow")
		ask(q, "send 1")
		ask(q, "se 2")
		if got := b.done(); !slices.Equal(got, []string{"send 1", "se 2"}) || (<-second).Error != "one is running" {
			t.Errorf("ran %q", got)
		}
		close(b.release)
		if got := b.done(); len(got) != 1 || (<-ask(q, "slow")).Error != "" {
			t.Errorf("then ran %q", got)
		}
	})
}

func TestStopWaitsForNothingAndDiscardsEveryQueue(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		flooder, operator := b.NewQueue(), b.NewQueue()
		answers := []chan control.Answer{ask(flooder, "send wait"), ask(operator, "send wait")}
		synctest.Wait()
		for range maxQueued {
			answers = append(answers, ask(flooder, "send more"))
		}
		if a := <-ask(flooder, "send more"); !strings.Contains(a.Error, "waiting already") {
			t.Errorf("a full queue answered %+v", a)
		}
		if len(ask(operator, "stop")) != 1 || len(ask(flooder, "stop")) != 1 {
			t.Fatal("stop was not answered at once")
		}
		ask(operator, "send after")
		close(b.release)
		if got := b.done(); !slices.Equal(got, []string{"send after"}) {
			t.Errorf("ran %q", got)
		}
		for _, answer := range answers {
			if a := <-answer; a.Error != errHalted.Error() {
				t.Fatalf("answered %+v", a)
			}
		}
	})
}

func TestCloseFinishesWhatIsQueued(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		q := b.NewQueue()
		ask(q, "send wait")
		last := ask(q, "send last")
		go close(b.release)
		q.Close()
		if len(last) != 1 || (<-last).Text != "last" || !(<-ask(q, "send")).Lost {
			t.Error("a command was lost, or one was taken after Close")
		}
	})
}

func TestAPanicIsAnsweredAndStopsTheGroup(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		q := b.NewQueue()
		first, second := ask(q, "panic"), ask(q, "send")
		if !(<-first).Lost || !(<-second).Lost || b.group.Wait() == nil {
			t.Error("the panic went unnoticed")
		}
	})
}
