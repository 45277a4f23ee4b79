package msk

import (
	"math"
	"time"

	"markspace/modem/internal/framing"
	"markspace/modem/internal/hdlc"
	"markspace/modem/internal/linecode"
	"markspace/modem/internal/phy"
)

const (
	// A frame may be found long after its end, when the signal has gone. So the track's quality is
	// noted every readingBits bits, for further back than an FX.25 block is long.
	readingBits = 32
	readings    = 128
)

// reader turns one burst's line bits into frames.
type reader struct {
	deframer framing.Deframer
	line     linecode.Decoder
	data     hdlc.History

	samplesPerBit float64              // of the input
	start         float64              // of the burst, in bits since the stream began
	count         int64                // bits of the burst so far
	decoded       bool                 // it has given a frame
	likePackets   bool                 // it has had flags or a block, as a tuning signal does not
	quality       [readings]phy.Signal // a ring
}

// begin readies the reader for a burst that starts so many bits after the stream began.
func (r *reader) begin(start float64) {
	r.deframer.Reset()
	r.deframer.SetScrambler(linecode.WA4DSY)
	r.line.Scrambler = linecode.WA4DSY
	r.start, r.count, r.decoded, r.likePackets = start, 0, false, false
}

// push takes a soft line bit that ended at now, in bits since the stream began.
func (r *reader) push(soft float32, now float64, t *track, emit func(phy.Frame)) {
	if r.count%readingBits == 0 {
		r.quality[r.count/readingBits%readings] = phy.Signal{SNRdB: t.ebN0dB(), OffsetHz: t.offsetHz(), BaudError: -t.clock}
	}
	r.data.Push(r.line.Push(linecode.Level(soft)))
	r.likePackets = r.likePackets || r.data.EndsInFlags(4) || r.deframer.InBlock()

	// Read as HDLC, IL2P is random bits, which at this speed pass the FCS every few hours.
	if found := r.deframer.Push(soft); found != nil && (found.Framing != phy.HDLC || !r.deframer.InIL2P()) {
		emit(r.frame(found, now))
	}
	r.count++
}

// finish lets a block that is still open come to its end, and reports whether the burst was missed.
func (r *reader) finish(now float64, t *track, emit func(phy.Frame)) (missed bool) {
	for i := 0; i < framing.MaxWait && r.deframer.Waiting(); i++ {
		r.push(0, now+float64(i), t, emit)
	}
	return r.likePackets && !r.decoded
}

// frame describes a frame that was found at now.
func (r *reader) frame(found *framing.Found, now float64) phy.Frame {
	end := now - float64(found.Age)
	start := end - float64(found.Span)
	f := found.Frame(int64(math.Round(start*r.samplesPerBit)), int64(math.Round(end*r.samplesPerBit)))
	f.Signal = r.quality[max(0, r.count-int64(found.Age))/readingBits%readings]
	if !r.decoded {
		f.Signal.Preamble = time.Duration(max(0, start-r.start) / baud * float64(time.Second))
	}
	r.decoded = true
	return f
}
