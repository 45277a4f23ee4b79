package audio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"

	"golang.org/x/term"
)

// pipe reads standard input or a named pipe. Ports may share one that carries I/Q.
// A pause is no fault, since rtl_fm writes nothing while its squelch is closed.
type pipe struct {
	*feed
	spec   Spec
	rate   int
	header chan struct{} // closed when rate is known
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
	case p.spec != spec && len(p.listeners()) == 0:
		return nil, fmt.Errorf("%s keeps the rate, channel and iq that it was opened with: to change them, start markspace again", p.name)
	case p.spec != spec || !spec.Pairs && len(p.listeners()) > 0:
		return nil, fmt.Errorf("%s is already read for another port or mode: give each its own named pipe", p.name)
	}
	return p.join(spec, block{rate: p.rate}), nil
}

func (s *System) pipeFor(spec Spec) *pipe {
	s.mu.Lock()
	defer s.mu.Unlock()
	if p := s.pipes[spec.Name]; p != nil {
		return p
	}
	p := &pipe{feed: newFeed(spec.Name), spec: spec, rate: spec.Rate, header: make(chan struct{})}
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
		err := p.run(s.group.Context(), known)
		if !errors.Is(err, io.EOF) {
			err = fmt.Errorf("%s: %w", p.name, err)
		}
		p.end(err)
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
		read, err := r.next()
		if err != nil {
			return err
		}
		samples := p.buffer(len(read))
		copy(samples, read)
		if err := p.push(ctx, block{samples: samples, rate: p.rate}); err != nil {
			return err
		}
	}
}
