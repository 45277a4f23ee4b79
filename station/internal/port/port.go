// Package port runs one port: its devices, receive chain, transmit queue and channel access.
//
// A port has a goroutine for each direction. The receive loop reads the source (source.go), and
// passes its channel (channel.go) down the chain (chain.go) to the decoders (packets.go, characters.go). All that
// is to be sent, whether frames or a Service's signals, is a job on one queue (send.go, queue.go),
// which only the transmit loop empties (transmit.go). That loop asks for permission once more before
// each transmission, and hands it to a sound card under the PTT guard (sound.go) or to a hardware
// TNC (tnc.go).
//
// It may import config, modem, ax25 and the station's internal packages, but never the station.
package port

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/audio"
	"markspace/station/internal/ptt"
	"markspace/station/internal/sdr"
	"markspace/station/internal/task"
)

const (
	// reopenEvery is how often a lost device is looked for.
	reopenEvery = time.Second
	// retryNote ends the alarm about a lost device.
	retryNote = ". The port tries again every second, and sends nothing meanwhile."
)

// Hardware opens sound devices: the real ones, or the demo's.
type Hardware interface {
	OpenInput(audio.Spec) (audio.Input, error)
	OpenOutput(audio.Spec) (audio.Output, error)
}

// Env is what a port needs from its station. None of the functions may block.
type Env struct {
	Hardware Hardware
	// Strict makes a missing sound card or rtl_tcp server an error at the start. Otherwise the port waits for it.
	Strict bool
	// Guardian asks for a second process that unkeys if this one is killed.
	Guardian bool
	// Started, if set, is closed when the station is ready for frames.
	Started <-chan struct{}
	// PTT holds the station's PTT lines. See Claim.
	PTT *ptt.Owner
	// Permit says why the station may not transmit now, or nil. To stop a port for certain, make
	// Permit refuse and then call Stop.
	Permit func() error
	// Hear takes each frame that was heard or sent.
	Hear func(air.Frame)
	// Transmitted follows each time on the air, with frames or with a signal, whole or cut off.
	Transmitted func(port int)
	Notify      air.Notify
	// Attach, if set, makes the port's services, before the port hears or sends anything.
	Attach func(*Port) []Service
}

// Port is one running port. It is safe for concurrent use.
type Port struct {
	number int
	env    Env
	group  *task.Group
	// wire says that in character modes no radio is there, so sending needs no callsign, PTT or
	// watchdog. Choosing a mode later cannot make a radio into a wire.
	wire     bool
	settings atomic.Pointer[settings]

	channel  channel
	rx       receiveChain
	backlog  air.Backlog
	ended    chan struct{}
	recorder recorder

	queue    *queue
	sender   sender // nil on a port that only listens
	own      ownFrames
	retuning atomic.Int32 // calls of SetRig under way

	speakers speakers
	services []Service

	mu    sync.Mutex
	state state
}

// Start opens the port's devices and runs it until the group ends.
func Start(g *task.Group, number int, cfg config.Port, env Env) (*Port, error) {
	s, err := resolve(cfg)
	if err != nil {
		return nil, err
	}
	p := &Port{number: number, env: env, group: g, wire: s.isWire(), queue: newQueue(), ended: make(chan struct{})}
	p.settings.Store(s)
	if err := p.start(s); err != nil {
		return nil, fmt.Errorf("port %d: %w", number, err)
	}
	return p, nil
}

func (p *Port) start(s *settings) error {
	if p.env.Attach != nil {
		p.services = p.env.Attach(p)
	}
	if s.TNC != "" {
		p.startTNC(s)
	} else if err := p.startAudio(s); err != nil {
		return err
	}
	if p.sender != nil {
		p.group.Go(p.transmitLoop)
	}
	return nil
}

// AwaitReady gives a new port a moment to reach its TNC or its PTT, and says why it has not.
func (p *Port) AwaitReady(ctx context.Context) error {
	const patience, poll = 3 * time.Second, 20 * time.Millisecond
	if sound, ok := p.sender.(*soundOutput); ok {
		if err := sound.guard.AwaitOpen(ctx); err != nil {
			return fmt.Errorf("port %d: %w", p.number, err)
		}
	}
	for end := time.Now().Add(patience); p.fault() != nil; {
		if time.Now().After(end) || task.Sleep(ctx, poll) != nil {
			return fmt.Errorf("port %d: %w", p.number, cmp.Or(p.fault(), ctx.Err()))
		}
	}
	return nil
}

// Retire gives up the transmission and all that waits, before the port's group is stopped for a restart.
func (p *Port) Retire() {
	p.abandon(errRestarted)
	p.hangUp()
	if path := p.snapshot().Recording; path != "" {
		p.Notify(air.Warning, fmt.Sprintf("the recording to %s has ended: %v.", path, errRestarted))
	}
}

// startAudio opens the input first, so that an output file can never replace it, and starts to
// receive last, when the port is whole.
func (p *Port) startAudio(s *settings) error {
	var in audio.Input
	var absent error
	if s.Input != "" {
		if in, absent = p.openInput(s); absent != nil && (!p.awaits(s.input) || errors.Is(absent, sdr.ErrNotRTLTCP)) {
			return absent
		}
	}
	if s.Output != "" {
		sound, err := newSoundOutput(p, s)
		if err != nil {
			if in != nil {
				in.Close()
			}
			return err
		}
		p.sender = sound
	}
	if s.Input != "" {
		p.group.Go(func() { p.backlog.Watch(p.group.Context()) })
		p.group.Go(func() { p.receiveLoop(in, s, absent) })
	}
	return nil
}

// awaits reports whether the port starts without a device of this kind, and waits for it.
func (p *Port) awaits(kind audio.Kind) bool { return kind.Returns() && !p.env.Strict }

// Notify tells the operator something about the port.
func (p *Port) Notify(severity air.Severity, text string) {
	p.env.Notify(severity, fmt.Sprintf("Port %d: %s", p.number, text))
}
