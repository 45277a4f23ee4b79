package links

import "time"

// maxRemembered is the most entries of a memory. Past it, the oldest goes.
const maxRemembered = 256

// memory holds what was learnt of other stations, for a time.
type memory[K comparable, V any] struct {
	span    time.Duration
	entries map[K]memo[V]
}

type memo[V any] struct {
	value V
	at    time.Time
}

func newMemory[K comparable, V any](span time.Duration) memory[K, V] {
	return memory[K, V]{span, map[K]memo[V]{}}
}

// get returns the zero value for what is unknown, or too old.
func (m memory[K, V]) get(key K, now time.Time) (value V) {
	if e, ok := m.entries[key]; ok && now.Sub(e.at) < m.span {
		return e.value
	}
	return value
}

func (m memory[K, V]) put(key K, value V, now time.Time) {
	m.entries[key] = memo[V]{value, now}
	if len(m.entries) <= maxRemembered {
		return
	}
	oldest := key
	for other, e := range m.entries {
		if !e.at.After(m.entries[oldest].at) {
			oldest = other
		}
	}
	m.forget(oldest)
}

func (m memory[K, V]) forget(key K) { delete(m.entries, key) }
