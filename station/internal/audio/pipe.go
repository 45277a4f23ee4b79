package audio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/term"
)

// pipe reads standard input or a named pipe. It drops nothing: a slow reader slows the writer.
// A pause is no fault either, since rtl_fm writes nothing while its squelch is closed.
type pipe struct {
	name   string
	spec   Spec
	rate   int
	header chan struct{}  // closed when rate is known
	blocks chan []float32 // closed when err is set
	err    error
	inUse  atomic.Bool
}

func (s *System) openPipe(spec Spec) (Input, error) {
	if spec.Name == "-" && term.IsTerminal(int(os.Stdin.Fd())) {
		return nil, errors.New("standard input is the keyboard: pipe audio into markspace, or name a sound card or a file")
	}
	if err := spec.raw().Check(); err != nil {
		return nil, err
	}
	p := s.pipeFor(spec)
	select {
	case <-p.header:
	case <-s.group.Context().Done():
		return nil, context.Cause(s.group.Context())
	}
	switch {
	case p.rate == 0:
		return nil, p.err
	case p.spec != spec || !p.inUse.CompareAndSwap(false, true):
		return nil, fmt.Errorf("%s is already read for another port or mode: give each its own named pipe", p.name)
	}
	return &pipeInput{pipe: p, closed: make(chan struct{})}, nil
}

func (s *System) pipeFor(spec Spec) *pipe {
	s.mu.Lock()
	defer s.mu.Unlock()
	if p := s.pipes[spec.Name]; p != nil {
		return p
	}
	p := &pipe{name: spec.Name, spec: spec, rate: spec.Rate, header: make(chan struct{}), blocks: make(chan []float32)}
	if spec.Name == "-" {
		p.name = "standard input"
	}
	known := sync.OnceFunc(func() { close(p.header) })
	if p.rate != 0 {
		known() // the station need not wait for the first sample
	}
	s.pipes[spec.Name] = p
	detach(s.group, func() {
		defer known()
		defer close(p.blocks)
		if p.err = p.run(s.group.Context(), known); !errors.Is(p.err, io.EOF) {
			p.err = fmt.Errorf("%s: %w", p.name, p.err)
		}
	})
	return p
}

func (p *pipe) run(ctx context.Context, known func()) (err error) {
	file := os.Stdin
	if p.spec.Name != "-" {
		if file, err = os.Open(p.spec.Name); err != nil {
			return err
		}
		defer file.Close()
	}
	r, err := readRecording(file, p.spec)
	switch {
	case err != nil:
		return err
	case p.rate == 0:
		p.rate = r.Rate
		known()
	case p.rate != r.Rate:
		return fmt.Errorf("its header states %d Hz, not %d: leave out the rate", r.Rate, p.rate)
	}
	for {
		block, err := r.next()
		if err != nil {
			return err
		}
		select {
		case p.blocks <- slices.Clone(block):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

type pipeInput struct {
	*pipe
	unread unread
	closed chan struct{}
	once   sync.Once
}

func (in *pipeInput) Name() string { return in.name }
func (in *pipeInput) Rate() int    { return in.rate }
func (in *pipeInput) Dropped() int { return 0 }

func (in *pipeInput) Read(ctx context.Context, buf []float32) (int, error) {
	if len(in.unread) == 0 {
		var more bool
		select {
		case in.unread, more = <-in.blocks:
			if !more {
				return 0, in.err
			}
		case <-in.closed:
			return 0, errClosed
		case <-ctx.Done():
			return 0, ctx.Err()
		}
	}
	return in.unread.copyTo(buf, in.spec.width()), nil
}

func (in *pipeInput) Close() {
	in.once.Do(func() {
		close(in.closed)
		in.inUse.Store(false)
	})
}
