package link

import (
	"hash/crc32"

	"markspace/ax25"
)

// peerNumbers tells how far the peer has come in sending, so that a disconnection with frames
// missing is not taken for an orderly one.
//
// Modulo 8, a frame that is k ahead of V(R) may as well be a repeat from 8-k behind, so its data is
// compared with what that number last carried.
type peerNumbers struct {
	sent    int       // the peer is known to have sent all frames before this one, without the modulus
	guessed int       // and perhaps before this one: the data is too alike to tell
	sums    [8]uint32 // of the latest frames delivered, by number modulo 8
}

// heard takes any I frame. next is V(R), without the modulus.
func (n *peerNumbers) heard(f ax25.Frame, next, modulus int) {
	ahead := (int(f.NS) - next) & (modulus - 1)
	number, sum := next+ahead, crc32.ChecksumIEEE(f.Info)
	switch {
	case isRepeat(ahead, modulus):
		n.guessed = 0
	case ahead == 0 || modulus > len(n.sums) || number < modulus || n.sums[f.NS] != sum:
		n.sent = max(n.sent, number+1)
	case n.count(sum) > 1:
		n.guessed = max(n.guessed, number+1)
	}
}

func (n *peerNumbers) delivered(number int, data []byte) {
	n.sums[number%len(n.sums)] = crc32.ChecksumIEEE(data)
}

func (n *peerNumbers) count(sum uint32) (frames int) {
	for _, other := range n.sums {
		if other == sum {
			frames++
		}
	}
	return frames
}

// isRepeat reports whether a frame this far ahead of V(R) is beyond any window, and so an old one.
func isRepeat(ahead, modulus int) bool { return ahead == modulus-1 || ahead > MaxExtendedWindow }

// incomplete reports whether data is missing that somebody here would read.
func (r *receiver) incomplete() bool {
	return !r.closed && (max(r.numbers.sent, r.numbers.guessed) > r.next || r.segments.left > 0)
}
