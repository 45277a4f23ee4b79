// Package ptt keys radios. A Guard is the only owner of one radio's PTT, and sees that it drops on
// every way out. Of this module it may import only config, air, lock, task and serialport.
package ptt

import (
	"context"
	"errors"
	"sync"
	"time"

	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/task"
)

// Options are a Guard's settings.
type Options struct {
	Limit     time.Duration // the longest key-down; 0 for 60 s
	SoundCard string        // the port's output, by which its CM108 adapter is found
	Notify    air.Notify
	Owner     *Owner // the station's; nil for a guard that shares its line with none
	Guardian  bool   // run a second process that unkeys if this one is killed or frozen
}

const defaultLimit = time.Minute

// Why Key or SetRig is refused, or why a transmission's context has ended.
var (
	errClosed   = errors.New("the station is stopping")
	errKeyed    = errors.New("the transmitter is already keyed")
	errUnkeyed  = errors.New("the transmission has ended")
	errWatchdog = errors.New("the watchdog unkeyed the transmitter")
	errFrozen   = errors.New("the station froze while transmitting, so its guardian unkeyed the transmitter")
	errNoTuning = errors.New("only rigctld can tune a radio: set the port's ptt to rigctld:HOST:PORT")
)

// ErrStuck is wrapped by Guard.Err from a failed unkey until one succeeds.
var ErrStuck = errors.New("THE TRANSMITTER MAY STILL BE KEYED")

// Guard owns one radio's PTT. It is safe for concurrent use. All its work on the device is done
// by one goroutine, which depends on neither the audio nor the screen.
type Guard struct {
	spec        config.PTT
	stop        context.CancelFunc
	done        chan struct{}
	turn        chan struct{} // full while any of the station's guards has the line keyed; nil if none can share it
	jobs        chan func(*keeper)
	whenUnkeyed chan func(*keeper) // jobs that wait for a transmission to end
	reader      rigReader

	mu    sync.Mutex
	keyed bool
	fault error
}

// Open starts to guard a radio, and drives its PTT off. It never fails: a device that is missing,
// or that another station has, is reported once and tried again until it is ours. The guard unkeys,
// closes and lets go of the line when the group ends.
func Open(g *task.Group, spec config.PTT, opt Options) *Guard {
	return open(g, spec, opt, methodFor(spec, opt.SoundCard))
}

func open(g *task.Group, spec config.PTT, opt Options, m method) *Guard {
	if opt.Limit <= 0 {
		opt.Limit = defaultLimit
	}
	if opt.Notify == nil {
		opt.Notify = func(air.Severity, string) {}
	}
	ctx, stop := context.WithCancel(g.Context())
	guard := &Guard{
		spec: spec, stop: stop, done: make(chan struct{}),
		jobs: make(chan func(*keeper)), whenUnkeyed: make(chan func(*keeper)),
		reader: rigReader{dial: m.open, wanted: task.NewBell(), retuned: task.NewBell()},
	}
	names := m.names()
	if opt.Owner == nil {
		opt.Owner = new(Owner)
	} else {
		guard.turn = opt.Owner.turn(names)
	}
	k := &keeper{guard: guard, group: g, opt: opt, method: m, disown: func() {}}
	_ = k.claim(names) // now, to follow on from the caller's claim; connect reports a failure
	g.Go(func() {
		defer close(guard.done)
		k.run(ctx)
	})
	if spec.Method == config.Rigctld {
		g.Go(func() { guard.pollRig(ctx) })
	}
	return guard
}

// Key keys the transmitter. Play nothing if it fails. The context that it returns ends, with a
// cause, on Unkey, when ctx ends, when the watchdog fires and when the device fails. By then the
// guard has unkeyed, or has raised an alarm and is trying again.
func (g *Guard) Key(ctx context.Context) (keyed context.Context, err error) {
	keyed, end := context.WithCancelCause(context.WithoutCancel(ctx))
	key := func(k *keeper) error { return k.key(ctx, end) }
	if err = g.awaitTurn(ctx, keyed); err == nil {
		err = g.do(ctx, g.jobs, key)
	}
	if err != nil {
		end(err)
		return nil, err
	}
	return keyed, nil
}

// awaitTurn waits while another port has the line keyed, and then keeps it until keyed ends.
func (g *Guard) awaitTurn(ctx, keyed context.Context) error {
	if g.turn == nil {
		return nil
	}
	select {
	case g.turn <- struct{}{}:
		context.AfterFunc(keyed, func() { <-g.turn })
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-g.done:
		return errClosed
	}
}

// AwaitOpen returns once the guard has made its first try at the device, which Err then tells of.
func (g *Guard) AwaitOpen(ctx context.Context) error {
	return g.do(ctx, g.jobs, func(*keeper) error { return nil })
}

// Unkey drops PTT, and waits for the device's answer. It does nothing if the radio is not keyed.
func (g *Guard) Unkey() {
	_ = g.do(context.Background(), g.jobs, func(k *keeper) error { // if closed, it has unkeyed
		k.release(errUnkeyed)
		return nil
	})
}

// do has the guard's goroutine run a job. If ctx ends first, the job may still run.
func (g *Guard) do(ctx context.Context, queue chan<- func(*keeper), job func(*keeper) error) error {
	result := make(chan error, 1)
	for {
		select {
		case queue <- func(k *keeper) { result <- job(k) }:
			queue = nil // so that it is sent only once
		case err := <-result:
			return err
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-g.done:
			return errClosed
		}
	}
}

// Keyed reports whether the transmitter is keyed, or may be because unkeying failed.
func (g *Guard) Keyed() bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.keyed
}

// Err says what is wrong with the device, or is nil.
func (g *Guard) Err() error {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.fault
}

func (g *Guard) setKeyed(keyed bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.keyed = keyed
}

func (g *Guard) setFault(err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.fault = err
}

// Close unkeys, and waits until the device is free for another guard.
func (g *Guard) Close() {
	g.stop()
	<-g.done
}
