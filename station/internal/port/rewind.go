package port

import (
	"context"
	"fmt"
	"sync"
	"time"

	"markspace/station/internal/air"
	"markspace/station/internal/port/rewind"
)

// Rewind returns the audio that the port still has of the time between from and to.
func (p *Port) Rewind(from, to time.Time) rewind.Clip {
	if ring := p.rx.ring.Load(); ring != nil {
		return ring.Between(from, to)
	}
	return rewind.Clip{}
}

// Latest returns the newest audio, up to the given length.
func (p *Port) Latest(length time.Duration) rewind.Clip {
	if ring := p.rx.ring.Load(); ring != nil {
		return ring.Latest(length)
	}
	return rewind.Clip{}
}

// recorder lets a port have one recording at a time.
type recorder struct {
	mu     sync.Mutex
	finish func() // ends the latest recording and waits for it; nil before the first
}

// Record writes the port's input to a new WAV file until StopRecording.
func (p *Port) Record(path string) error {
	p.recorder.mu.Lock()
	defer p.recorder.mu.Unlock()
	ring := p.rx.ring.Load()
	if ring == nil {
		return fmt.Errorf("port %d has no audio to record", p.number)
	}
	if current := p.snapshot().Recording; current != "" {
		return fmt.Errorf("port %d is already recording to %s", p.number, current)
	}
	recording, err := ring.Record(path)
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(p.group.Context())
	done := make(chan struct{})
	p.recorder.finish = func() { stop(); <-done }
	p.update(func(st *state) { st.Recording = path })
	p.group.Go(func() {
		defer close(done)
		defer stop()
		if err := recording.Run(ctx); err != nil {
			p.Notify(air.Warning, fmt.Sprintf("the recording has stopped: %v.", err))
		}
		p.update(func(st *state) { st.Recording = "" })
	})
	return nil
}

// StopRecording ends the recording, if there is one, and returns when its file is complete.
func (p *Port) StopRecording() {
	p.recorder.mu.Lock()
	defer p.recorder.mu.Unlock()
	if p.recorder.finish != nil {
		p.recorder.finish()
	}
}
