package kisshost

import (
	"hash/fnv"
	"slices"
	"sync"
	"time"

	"markspace/ax25/kiss"
)

const (
	// echoDelay is how late an echo may be, beyond the time that the bytes take on the line.
	echoDelay = 5 * time.Second
	// echoMemory frames are more than a driver's buffers hold, each way.
	echoMemory = 512
	// addressesLen covers the destination and the source, which no echo of a frame's text spoils.
	addressesLen = 14
)

// echoes tells the frames that a line has merely sent back from those of its client. A loopback
// plug, a TNC that is not in KISS mode and a terminal with echo on all do that, and would have us
// transmit each frame that we hear under its sender's call. It is safe for concurrent use.
type echoes struct {
	byteTime time.Duration // 0 on a pseudo-terminal

	mu        sync.Mutex
	decoder   kiss.Decoder
	written   []writtenFrame // the oldest first
	drainedAt time.Time      // when all that is written will have left
	clients   []uint64       // the client's own frames, which it may hear back and then send again
	proved    bool           // the line has echoed
}

type writtenFrame struct {
	whole, addresses uint64
	dueBy            time.Time
}

// fingerprint leaves out control characters, which a terminal changes as it echoes them.
func fingerprint(f kiss.Frame, data []byte) uint64 {
	sum := fnv.New64a()
	sum.Write([]byte{f.Port, byte(f.Command)})
	sum.Write(slices.DeleteFunc(slices.Clone(data), func(b byte) bool { return b < ' ' || b == 0x7f }))
	return sum.Sum64()
}

func fingerprints(f kiss.Frame) (whole, addresses uint64) {
	return fingerprint(f, f.Data), fingerprint(f, f.Data[:min(len(f.Data), addressesLen)])
}

// writing notes bytes that are about to go to the line.
func (e *echoes) writing(now time.Time, wire []byte) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.drainedAt.Before(now) {
		e.drainedAt = now
	}
	e.drainedAt = e.drainedAt.Add(time.Duration(len(wire)) * e.byteTime)
	for f, damage := range e.decoder.Decode(wire) {
		if damage == nil {
			whole, addresses := fingerprints(f)
			e.written = remember(e.written, writtenFrame{whole, addresses, e.drainedAt.Add(echoDelay)})
		}
	}
}

func remember[T any](recent []T, newest T) []T {
	return append(recent[max(len(recent)+1-echoMemory, 0):], newest)
}

// spelledOut reports whether a terminal has echoed the first byte of a frame for KISS port 0 as ^@.
func spelledOut(f kiss.Frame) bool {
	return f.Port<<4|uint8(f.Command) == '^' && len(f.Data) > addressesLen && f.Data[0] == '@'
}

// restart forgets what the line's last client did.
func (e *echoes) restart() {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.written, e.clients, e.proved = nil, nil, false
}

// isEcho reports whether a frame from the line is one of ours. Until the line has echoed, only a
// timely copy of a heard frame is. After that, so is a late or damaged copy, and a copy of an answer.
func (e *echoes) isEcho(now time.Time, f kiss.Frame) bool {
	if spelledOut(f) {
		return true
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	whole, addresses := fingerprints(f)
	mayProve := f.Command == kiss.Data && !slices.Contains(e.clients, whole)
	i := slices.IndexFunc(e.written, func(w writtenFrame) bool {
		return e.proved && w.addresses == addresses || mayProve && w.whole == whole && now.Before(w.dueBy)
	})
	if i < 0 {
		e.clients = remember(e.clients, whole)
		return false
	}
	e.written, e.proved = slices.Delete(e.written, i, i+1), true
	return true
}
