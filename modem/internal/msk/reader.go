package msk

import (
	"math"
	"time"

	"markspace/modem/internal/framing"
	"markspace/modem/internal/hdlc"
	"markspace/modem/internal/phy"
)

const (
	// A frame may be found long after its end, when the signal has gone. So the track's quality is
	// noted every readingBits bits, for further back than an FX.25 block is long.
	readingBits = 32
	readings    = 128

	fourFlags = hdlc.Flag * 0x01010101
)

// reader turns one burst's line bits into frames.
type reader struct {
	scrambled   framing.Deframer // HDLC and FX.25
	plain       framing.Deframer // IL2P
	descrambler descrambler
	decoder     dataDecoder
	data        uint32 // the latest data bits

	samplesPerBit float64 // of the input
	start         float64 // of the burst, in bits since the stream began
	count, frames int
	likePackets   bool
	quality       [readings]phy.Signal // a ring
}

func (r *reader) begin(start float64) {
	r.scrambled.Reset()
	r.plain.Reset()
	r.start, r.count, r.frames, r.likePackets = start, 0, 0, false
}

// push takes a soft line bit that ended at now, in bits since the stream began.
func (r *reader) push(soft float32, now float64, t *track, emit func(phy.Frame)) {
	if r.count%readingBits == 0 {
		r.quality[r.count/readingBits%readings] = phy.Signal{SNRdB: t.ebN0dB(), OffsetHz: t.offsetHz(), BaudError: -t.clock}
	}
	r.data = r.data<<1 | uint32(r.decoder.decode(levelOf(soft)))
	r.likePackets = r.likePackets || r.data == fourFlags || r.inBlock()

	// To the wrong deframer a burst is random bits, which pass the FCS every few hours.
	if found := r.scrambled.Push(r.descrambler.descramble(soft)); found != nil && !r.plain.InBlock() {
		emit(r.frame(found, now))
	}
	if found := r.plain.Push(soft); found != nil && found.Framing != phy.HDLC {
		emit(r.frame(found, now))
	}
	r.count++
}

// finish lets a block that is still open come to its end, and reports whether the burst was missed.
func (r *reader) finish(now float64, t *track, emit func(phy.Frame)) (missed bool) {
	for i := 0; i < framing.MaxWait && (r.scrambled.Waiting() || r.plain.Waiting()); i++ {
		r.push(0, now+float64(i), t, emit)
	}
	return r.likePackets && r.frames == 0
}

func (r *reader) inBlock() bool { return r.scrambled.InBlock() || r.plain.InBlock() }

func (r *reader) frame(found *framing.Found, now float64) phy.Frame {
	end := now - float64(found.Age)
	start := end - float64(found.Span)
	signal := r.quality[max(0, r.count-found.Age)/readingBits%readings]
	if r.frames++; r.frames == 1 {
		signal.Preamble = time.Duration(max(0, start-r.start) / baud * float64(time.Second))
	}
	return phy.Frame{
		Data: found.Data, Framing: found.Framing, Corrected: found.Corrected, Signal: signal,
		Start: int64(math.Round(max(0, start) * r.samplesPerBit)), End: int64(math.Round(end * r.samplesPerBit)),
	}
}

func levelOf(soft float32) byte {
	if soft > 0 {
		return 1
	}
	return 0
}
