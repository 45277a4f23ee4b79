package port

import (
	"context"
	"errors"

	"markspace/config"
	"markspace/station/internal/ptt"
)

// Rig is how a radio is tuned: Hz, Mode and PassbandHz. What is zero is not known, or not to change.
type Rig = ptt.Rig

var errNoRig = errors.New("setting the frequency needs an output and ptt = \"rigctld:HOST:PORT\"")

// rigGuard returns the guard through which the radio is tuned, or nil.
func (p *Port) rigGuard() *ptt.Guard {
	sound, ok := p.sender.(*soundOutput)
	if !ok || p.settings.Load().PTT.Method != config.Rigctld {
		return nil
	}
	return sound.guard
}

// SetRig tunes the radio through rigctld. What was to be sent as it was tuned before is discarded.
func (p *Port) SetRig(ctx context.Context, to Rig) error {
	guard := p.rigGuard()
	if guard == nil {
		return errNoRig
	}
	if err := to.Check(); err != nil {
		return err
	}
	p.retuning.Add(1)
	defer p.retuning.Add(-1)
	p.abandon(errRetuned)
	return guard.SetRig(ctx, to)
}

// Rig returns how the radio was last seen to be tuned, and never waits. For as long as it is being
// called, the radio is asked again every few seconds, unless there is something to send.
func (p *Port) Rig() Rig {
	guard := p.rigGuard()
	if guard == nil {
		return Rig{}
	}
	if p.queue.len() == 0 {
		guard.PollRig()
	}
	return guard.Rig()
}

// ReadRig asks the radio how it is tuned, which may take seconds. While there is something to send
// it returns the last answer.
func (p *Port) ReadRig() (Rig, error) {
	guard := p.rigGuard()
	switch {
	case guard == nil:
		return Rig{}, errNoRig
	case p.queue.len() > 0:
		return guard.Rig(), nil
	}
	return guard.ReadRig()
}
