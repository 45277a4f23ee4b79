package modem

import (
	"bytes"
	"math"
	"slices"

	"markspace/modem/internal/fm"
	"markspace/modem/internal/framing"
	"markspace/modem/internal/phy"
)

const (
	blocksPerSecond = phy.BlocksPerSecond
	// rememberedFrames bounds how far back a slower branch's copy of a frame is recognised.
	rememberedFrames = 64
)

// Receiver is a streaming packet receiver. Its output does not depend on how the samples are cut
// into blocks, and its memory does not grow. It is not safe for concurrent use.
type Receiver struct {
	demodulator phy.Demodulator
	block       []float32 // filled to its capacity, then processed
	flushLen    int       // values of silence that let an IL2P packet at the very end be recognised
	levels      levelHistory
	recent      []Frame
	out         []Frame
	emit        func(Frame)
}

// NewReceiver returns a receiver of this packet mode for audio at the given sample rate.
func (m Mode) NewReceiver(rate int, opt Options) (*Receiver, error) {
	if err := m.checkPacket(rate); err != nil {
		return nil, err
	}
	blockLen := rate / blocksPerSecond
	packet := m.packet
	if fmChannels[m.Name].Bell202 && !m.IQ {
		packet = fm.FromSocket(packet)
	}
	r := &Receiver{
		demodulator: packet.Demodulate(rate, opt),
		block:       make([]float32, 0, blockLen*m.Channels()),
		flushLen:    int(math.Ceil(framing.MaxWait/m.BitRate*blocksPerSecond)) * blockLen * m.Channels(),
		levels:      newLevelHistory(blockLen, m),
	}
	r.emit = r.accept
	return r, nil
}

// Process takes the next samples, full scale ±1, and returns the frames that ended in them.
// The returned slice is reused by the next call; the frames' Data is not.
func (r *Receiver) Process(samples []float32) []Frame {
	r.out = r.out[:0]
	fillBlocks(&r.block, samples, r.processBlock)
	return r.out
}

// Flush ends the stream, and returns the frames that were still inside the receiver.
func (r *Receiver) Flush() []Frame {
	r.Process(make([]float32, cap(r.block)-len(r.block)+r.flushLen))
	r.demodulator.Flush(r.emit)
	return r.out
}

// Status reports carrier detect and the other things that the receiver knows now.
func (r *Receiver) Status() Status { return r.demodulator.Status() }

// Lighten has the receiver give up its most sensitive and costly part, or take it up again. It is for
// a computer that is falling behind, and reports whether the receiver has such a part at work.
func (r *Receiver) Lighten(light bool) bool {
	heavy, ok := r.demodulator.(interface{ Lighten(bool) bool })
	return ok && heavy.Lighten(light)
}

// Trace returns the eye diagram or constellation of the latest symbols.
func (r *Receiver) Trace() Trace {
	if scope, ok := r.demodulator.(phy.Scope); ok {
		return scope.Trace()
	}
	return Trace{}
}

func (r *Receiver) processBlock() {
	r.levels.add(r.block)
	r.demodulator.Process(r.block, r.emit)
	r.block = r.block[:0]
}

// accept drops a frame that another branch already gave: the same bytes at the same time.
func (r *Receiver) accept(f Frame) {
	if slices.ContainsFunc(r.recent, func(seen Frame) bool { return phy.IsCopy(f, seen) }) {
		return
	}
	if len(r.recent) == rememberedFrames {
		r.recent = slices.Delete(r.recent, 0, 1)
	}
	r.recent = append(r.recent, Frame{Data: bytes.Clone(f.Data), Start: f.Start, End: f.End})
	f.Signal.LevelDB, f.Signal.Clipped = r.levels.between(f.Start, f.End)
	r.out = append(r.out, f)
}
