package lock

import (
	"crypto/sha256"
	"fmt"
	"io"
	"sync"
)

// Owner holds names against every other Owner on this computer, whatever its user or its folders.
// It may claim a name again, and has it until each claim is released. The zero value holds none.
// It is safe for concurrent use.
type Owner struct {
	mu   sync.Mutex
	held map[string]*holding
}

type holding struct {
	io.Closer // nil where the system has no way to hold a name
	claims    int
}

// Claim takes all of the names or none. Its only error wraps ErrHeld, and says who has one of them.
// Where the system forbids the means, it succeeds: a station must still run there.
func (o *Owner) Claim(names ...string) (release func(), _ error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.held == nil {
		o.held = map[string]*holding{}
	}
	for i, name := range names {
		if o.held[name] == nil {
			hold, err := holdName(fmt.Sprintf("markspace-%.16x", sha256.Sum256([]byte(name))))
			if err != nil {
				o.release(names[:i])
				return nil, err
			}
			o.held[name] = &holding{Closer: hold}
		}
		o.held[name].claims++
	}
	return sync.OnceFunc(func() {
		o.mu.Lock()
		defer o.mu.Unlock()
		o.release(names)
	}), nil
}

func (o *Owner) release(names []string) {
	for _, name := range names {
		h := o.held[name]
		if h.claims--; h.claims > 0 {
			continue
		}
		delete(o.held, name)
		if h.Closer != nil {
			h.Close()
		}
	}
}
