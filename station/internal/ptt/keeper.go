package ptt

import (
	"context"
	"fmt"
	"time"

	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/task"
)

const (
	idleCheck    = time.Second            // how often an idle or missing device is looked at
	keyedCheck   = 250 * time.Millisecond // the same while the transmitter is or may be keyed
	lastAttempts = 2                      // further tries at a failed unkey before the guard closes
)

// keeper is the state of a Guard's goroutine.
type keeper struct {
	guard  *Guard
	group  *task.Group
	opt    Options
	method method
	disown func() // releases the claim on the line

	driver   driver        // nil while the device is missing
	current  *transmission // nil unless keyed on purpose
	guardian *guardian     // nil when there is none

	stuck     bool // an unkey failed, and none has succeeded since
	unkeyOnce bool // unkey again at the next check, in case an old command to key came late
	reported  bool // the operator has been told of the present fault
	refusing  bool // the device unkeys but would not key, so only a transmission shows it cured
	unguarded bool // the operator has been told that there is no guardian
}

// transmission is one key-down, from Key until release.
type transmission struct {
	caller   context.Context
	end      context.CancelCauseFunc
	watchdog *time.Timer
}

func (k *keeper) run(ctx context.Context) {
	defer k.shutDown(ctx) // on a panic too
	k.connect()
	for ctx.Err() == nil {
		k.step(ctx)
	}
}

// step waits for one event, and deals with it. A nil channel is an event that cannot happen now.
func (k *keeper) step(ctx context.Context) {
	var (
		check, watchdog  <-chan time.Time
		abandoned, froze <-chan struct{}
		whenUnkeyed      = k.guard.whenUnkeyed
	)
	if t := k.current; t != nil {
		watchdog, abandoned, froze = t.watchdog.C, t.caller.Done(), k.guardian.acted()
		whenUnkeyed = nil
	}
	switch {
	case k.guard.spec.Method == config.VOX: // it has no device to look at
	case k.guard.Keyed():
		check = time.After(keyedCheck)
	default:
		check = time.After(idleCheck)
	}
	select {
	case <-ctx.Done():
	case job := <-k.guard.jobs:
		job(k)
	case job := <-whenUnkeyed:
		job(k)
	case <-check:
		k.check()
	case <-abandoned:
		k.release(context.Cause(k.current.caller))
	case <-froze:
		k.abort(errFrozen)
	case <-watchdog:
		k.abort(fmt.Errorf("%w after %v: check that the sound card is playing, or raise watchdog_s", errWatchdog, k.opt.Limit))
	}
}

// connect opens the device if need be and drives PTT off, in case a killed run left it on.
func (k *keeper) connect() {
	if k.driver != nil {
		return
	}
	err := k.reclaim()
	if err == nil {
		k.driver, err = k.method.open()
	}
	if inUse := len(k.guard.turn) > 0; err == nil && (k.stuck || !inUse) {
		if err = k.driver.set(false); err != nil {
			err = fmt.Errorf("%w; PTT could not be driven off either, so check that the radio is not keyed", err)
		}
	}
	if err != nil {
		k.lose(err)
		return
	}
	k.guard.setFault(nil)
	if k.stuck {
		k.stuck, k.unkeyOnce = false, true
		k.unkeyed()
		k.tell(air.Info, "the transmitter is now unkeyed")
		k.reported = k.refusing
	}
	if !k.refusing {
		k.recovered()
	}
	k.summonGuardian()
}

// reclaim follows a device that has come back under another name. A rigctld that may still be keyed
// is ours, and looking up its host would only delay the unkeying.
func (k *keeper) reclaim() error {
	if k.stuck && k.guard.spec.Method == config.Rigctld {
		return nil
	}
	return k.claim(k.method.names())
}

func (k *keeper) claim(names []string) error {
	disown, err := k.opt.Owner.claim(k.guard.spec, names)
	if err != nil {
		return err
	}
	k.disown()
	k.disown = disown
	return nil
}

func (k *keeper) recovered() {
	if k.reported {
		k.tell(air.Info, "working again")
	}
	k.reported, k.refusing = false, false
}

// lose closes a device that has failed, and tells the operator once.
func (k *keeper) lose(err error) {
	k.disconnect()
	if k.stuck {
		return // the fault that matters is already shown
	}
	k.guard.setFault(err)
	k.report(err)
}

func (k *keeper) report(err error) {
	if !k.reported {
		k.reported = true
		k.tell(air.Alarm, "cannot transmit: "+err.Error())
	}
}

func (k *keeper) disconnect() {
	if k.driver != nil {
		k.driver.close()
		k.driver = nil
	}
	if k.guard.spec.Method != config.Rigctld {
		k.dismissGuardian() // its handle would keep the device from coming back under the same name
	}
}

func (k *keeper) check() {
	if k.driver == nil {
		k.connect()
		return
	}
	err := k.driver.check()
	if err == nil && k.unkeyOnce {
		k.unkeyOnce, err = false, k.driver.set(false)
	}
	if err != nil {
		k.release(err)
		k.lose(err)
	}
}

func (k *keeper) key(caller context.Context, end context.CancelCauseFunc) error {
	if k.current != nil {
		return errKeyed
	}
	if k.driver != nil && k.driver.check() != nil {
		k.disconnect() // it may be back already
	}
	k.connect()
	if k.driver == nil {
		return k.guard.Err()
	}
	if caller.Err() != nil {
		return context.Cause(caller)
	}
	k.summonGuardian()
	k.guardian.arm() // before keying, so that there is no moment unguarded
	k.current = &transmission{caller, end, time.NewTimer(k.opt.Limit)}
	k.unkeyOnce = false
	k.guard.setKeyed(true)
	if err := k.driver.set(true); err != nil {
		k.refusing = true
		k.report(err)
		k.release(err) // the radio may have obeyed all the same
		k.lose(err)
		return err
	}
	k.recovered()
	return nil
}

func (k *keeper) abort(cause error) {
	k.release(cause)
	k.tell(air.Alarm, cause.Error())
}

// release ends the transmission, if there is one.
func (k *keeper) release(cause error) {
	t := k.current
	if t == nil {
		return
	}
	k.current = nil
	t.watchdog.Stop()
	defer t.end(cause)
	err := k.driver.set(false)
	select {
	case <-k.guardian.acted(): // after a thaw the audio may fail first, and take the blame
		k.tell(air.Alarm, errFrozen.Error())
	default:
	}
	if err == nil {
		k.unkeyed()
		return
	}
	err = fmt.Errorf("%w, so check the radio. Unkeying failed: %w", ErrStuck, err)
	k.stuck, k.reported = true, true
	k.guard.setFault(err)
	k.tell(air.Alarm, err.Error())
	k.disconnect()
}

func (k *keeper) unkeyed() {
	k.guard.setKeyed(false)
	k.guardian.disarm()
}

func (k *keeper) tune(to Rig) error {
	k.connect()
	if k.driver == nil {
		return k.guard.Err()
	}
	rig, ok := k.driver.(*rigctld)
	if !ok {
		return errNoTuning
	}
	return rig.tune(to)
}

func (k *keeper) shutDown(ctx context.Context) {
	cause := errClosed
	if ctx.Err() != nil {
		cause = fmt.Errorf("%w (%w)", errClosed, context.Cause(ctx))
	}
	k.release(cause)
	for i := 0; k.stuck && i < lastAttempts; i++ {
		time.Sleep(keyedCheck)
		k.connect()
	}
	if k.stuck {
		k.tell(air.Alarm, fmt.Sprintf("stopping while %v: check the radio", ErrStuck))
	}
	k.disconnect()
	k.dismissGuardian()
	k.disown()
}

// summonGuardian starts the guardian if one is wanted and none is running.
func (k *keeper) summonGuardian() {
	if !k.opt.Guardian || k.guard.spec.Method == config.VOX || k.guardian.running() {
		return
	}
	var err error
	k.guardian, err = startGuardian(k.group, k.guard.spec, k.driver, k.opt.Limit)
	if err != nil && !k.unguarded {
		k.unguarded = true
		k.tell(air.Warning, fmt.Sprintf("no guardian (%v), so set the radio's own time-out timer in case this program is killed", err))
	}
}

func (k *keeper) dismissGuardian() {
	k.guardian.dismiss()
	k.guardian = nil
}

func (k *keeper) tell(severity air.Severity, text string) {
	k.opt.Notify(severity, fmt.Sprintf("PTT %v: %s", k.guard.spec, text))
}
