package audio

// ring is a bounded queue of samples. Its owner does the locking.
type ring struct {
	values     []float32
	head, used int
}

func newRing(size int) ring { return ring{values: make([]float32, size)} }

func (r *ring) free() int { return len(r.values) - r.used }

// push adds one value, for which there must be room.
func (r *ring) push(x float32) {
	at := r.head + r.used
	if at >= len(r.values) {
		at -= len(r.values)
	}
	r.values[at] = x
	r.used++
}

// take removes up to limit of the oldest values, stopping where the ring wraps. They stay good
// until the next push.
func (r *ring) take(limit int) []float32 {
	taken := r.values[r.head:min(r.head+min(limit, r.used), len(r.values))]
	r.head, r.used = (r.head+len(taken))%len(r.values), r.used-len(taken)
	return taken
}
