package framing

import (
	"bytes"
	"math"

	"markspace/modem/internal/fx25"
	"markspace/modem/internal/hdlc"
	"markspace/modem/internal/il2p"
	"markspace/modem/internal/linecode"
	"markspace/modem/internal/phy"
)

const (
	// MaxWait is the most line bits that a Deframer needs after the end of a transmission: a damaged
	// IL2P packet with baseline FEC is corrected only where full parity and a CRC would have ended.
	MaxWait = il2p.MaxExtraParityBits + il2p.TrailerBits
	// historyLen is a power of two above the longest IL2P packet.
	historyLen = 1 << 14
)

// Found is a frame that a Deframer found.
type Found struct {
	Data      []byte // owned by the caller
	Framing   phy.Framing
	Corrected int
	// The frame took Span line bits, and the last of them came Age bits before the one just pushed.
	// For FX.25 they are those of the frame inside the block, whether or not it needed correction.
	Span, Age int
}

// Frame returns what was found as a receiver gives it, from its first and last sample in the input.
func (f *Found) Frame(start, end int64) phy.Frame {
	return phy.Frame{Data: f.Data, Framing: f.Framing, Corrected: f.Corrected, Start: max(0, start), End: end}
}

// Deframer finds frames of every framing in one stream of line bits, of either polarity.
// The zero value is ready, for a line with no scrambler.
type Deframer struct {
	line    linecode.Decoder
	count   int64          // bits pushed
	data    uint64         // the latest data bits, newest on top
	busy    int64          // the count at which InBlock ends
	due     int64          // the earliest end among the open blocks
	open    int            // how many of blocks are in use
	blocks  [maxOpen]block // in the order of their ends
	hdlc    hdlc.Decoder
	history [historyLen]uint16 // the top half of each soft bit's float32
}

// SetScrambler says which scrambler HDLC and FX.25 pass on this line. IL2P passes none.
func (d *Deframer) SetScrambler(s linecode.Scrambler) { d.line.Scrambler = s }

// Push takes the next line bit: positive for 1, and the larger the surer, on any steady scale.
// It returns nil, without allocating, until a frame ends.
func (d *Deframer) Push(soft float32) *Found {
	d.history[d.count&(historyLen-1)] = uint16(math.Float32bits(soft) >> 16)
	d.count++
	bit := d.line.Push(linecode.Level(soft))
	d.data = d.data>>1 | uint64(bit)<<63

	if format, wrong := fx25.Match(d.data); format != nil {
		d.openFX25(format, wrong)
	}
	if found, inverted := il2p.MatchSync(d.line.Heard); found {
		d.add(block{kind: il2pHeader, start: d.count, end: d.count + il2p.HeaderBits, inverted: inverted})
	}
	if frame, span := d.hdlc.Push(bit); frame != nil {
		return &Found{Data: bytes.Clone(frame), Framing: d.claimFX25(span), Span: span}
	}
	if d.open > 0 && d.count >= d.due {
		return d.closeBlock()
	}
	return nil
}

// InBlock reports whether an FX.25 tag or an IL2P header has opened a block that is still to end.
// Noise hardly ever makes it true.
func (d *Deframer) InBlock() bool { return d.count < d.busy }

// InIL2P is InBlock for IL2P alone.
func (d *Deframer) InIL2P() bool {
	for i := range d.open {
		if d.blocks[i].header.Likely() {
			return true
		}
	}
	return false
}

// Waiting reports whether more bits may yet complete an FX.25 block or an IL2P packet. Unlike
// InBlock, it is true from the sync word on, and for about 1% of the time on noise.
func (d *Deframer) Waiting() bool { return d.open > 0 }

// Reset forgets the bits so far.
func (d *Deframer) Reset() {
	d.count, d.line.Heard, d.data, d.busy, d.open = 0, 0, 0, 0, 0
	d.hdlc.Reset()
}

// soft returns the line bit that was pushed when the count was n.
func (d *Deframer) soft(n int64) float32 {
	if n < 0 {
		return 0
	}
	return math.Float32frombits(uint32(d.history[n&(historyLen-1)]) << 16)
}
