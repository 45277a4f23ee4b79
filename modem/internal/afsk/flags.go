package afsk

import "markspace/modem/internal/hdlc"

const flagBits = 8

// toneHistory is the latest tones, the newest in bit 0.
type toneHistory uint64

func (h *toneHistory) push(tone int) { *h = *h<<1 | toneHistory(tone) }

// endsInFlags reports whether the latest tones are n flags, up to 7, in NRZI of either polarity.
func (h toneHistory) endsInFlags(n int) bool {
	const flags = hdlc.Flag * 0x01010101010101
	return (^(h^h>>1)^flags)&(1<<(flagBits*n)-1) == 0
}

// firmNats is the confidence with which a lone flag is taken as a frame's edge.
const firmNats = 7

// stretches appends the parts of the burst that are long enough to be frames, and that lie between
// flags that can be trusted: those in a row, and those whose every bit is sure. The last may be open.
func (b *burst) stretches(out []span) (all []span, lastClosed bool) {
	var history toneHistory
	from, sure := max(0, b.core.from-leadBits/2), 0
	for k, soft := range b.soft {
		history.push(index(soft < 0))
		sure = (sure + 1) * index(abs(soft) >= firmNats)
		if pair := history.endsInFlags(2); pair || history.endsInFlags(1) && sure > flagBits {
			if to := k + 1 - flagBits*(1+index(pair)); to-from >= minBits {
				out, lastClosed = append(out, span{from, to}), true
			}
			from = k + 1
		}
	}
	if to := min(len(b.soft), b.core.to+flagBits); to-from >= minBits {
		return append(out, span{from, to}), false
	}
	return out, lastClosed
}

// flagNear reports whether a flag ends within a few bits of the core's end.
func (b *burst) flagNear() bool {
	var history toneHistory
	for k := max(0, b.core.to-4*flagBits); k < len(b.soft); k++ {
		if history.push(index(b.soft[k] < 0)); history.endsInFlags(1) {
			return true
		}
	}
	return false
}

// audible reports whether bit k has a fair part of the level that the model gives it.
func (b *burst) audible(k int) bool {
	return b.matches[k].abs() > 0.3*b.gains[k].weight*b.model.energy[b.trellis.path[k]%patterns]
}

// preambleBits returns how many bits before the given one repeat every byte, as flags and IL2P's
// training do. It steps over errors, and over an FX.25 tag.
func (b *burst) preambleBits(start int) int {
	const tagBits, errorCost, giveUp = 72, 4, 48
	score, best, first := 0, 0, start
	for k := start - 1; k >= max(flagBits, b.core.from) && score > best-giveUp; k-- {
		switch {
		case (b.soft[k] < 0) == (b.soft[k-flagBits] < 0) && b.audible(k-flagBits):
			score++
		case start-k < tagBits+giveUp && best < 2*flagBits:
			score = 0
		default:
			score -= errorCost
		}
		if score > best {
			best, first = score, k-flagBits
		}
	}
	return start - first
}
