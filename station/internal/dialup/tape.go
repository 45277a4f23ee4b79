package dialup

import (
	"context"
	"io"
	"sync"
)

// tapeLen bytes are kept for a reader: nine minutes at 1200 baud. One further behind loses the oldest.
const tapeLen = 64 << 10

// tape is the latest text for some readers, each at a position of its own. Writing never waits.
type tape struct {
	mu      sync.Mutex
	data    []byte
	first   int64         // the position of data[0]
	changed chan struct{} // closed, and replaced, at each write
	closed  bool
}

func newTape() *tape { return &tape{changed: make(chan struct{})} }

func (t *tape) write(text []byte) {
	if len(text) > 0 {
		t.change(func() {
			t.data = append(t.data, text...)
			excess := max(0, len(t.data)-tapeLen)
			t.data, t.first = t.data[excess:], t.first+int64(excess)
		})
	}
}

func (t *tape) close() { t.change(func() { t.closed = true }) }

func (t *tape) change(f func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	f()
	close(t.changed)
	t.changed = make(chan struct{})
}

// end returns the position of the next text to come.
func (t *tape) end() int64 {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.first + int64(len(t.data))
}

// read waits for text at a position, and moves the position on. It gives io.EOF after the last.
func (t *tape) read(ctx context.Context, at *int64, buf []byte) (n int, lost int64, err error) {
	for ctx.Err() == nil {
		t.mu.Lock()
		lost = max(0, t.first-*at)
		n = copy(buf, t.data[*at+lost-t.first:])
		changed, closed := t.changed, t.closed
		t.mu.Unlock()
		if *at += lost + int64(n); n > 0 || len(buf) == 0 {
			return n, lost, nil
		}
		if closed {
			break
		}
		select {
		case <-changed:
		case <-ctx.Done():
		}
	}
	return 0, 0, io.EOF
}
