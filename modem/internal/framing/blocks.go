package framing

import (
	"math"

	"markspace/modem/internal/dsp"
	"markspace/modem/internal/fx25"
	"markspace/modem/internal/il2p"
	"markspace/modem/internal/linecode"
	"markspace/modem/internal/phy"
)

const (
	// maxOpen blocks are followed at once, so that a false start does not hide a true one.
	maxOpen = 6
	// sureTagErrors is a match that noise makes once in 300 million bits.
	sureTagErrors = 8
)

// blockKind says what to do at a block's end. An IL2P packet passes through up to three kinds.
type blockKind uint8

const (
	fx25Block blockKind = iota
	il2pHeader
	il2pEarly // as much of the body as baseline FEC has
	il2pBody  // with full parity and a CRC
)

// block is a stretch of bits that will be decoded when its last one has come.
type block struct {
	kind       blockKind
	start, end int64        // values of Deframer.count
	format     *fx25.Format // of FX.25
	header     il2p.Header  // of IL2P, once it has been read
	inverted   bool         // IL2P has no NRZI, so its sync word tells the polarity
}

// add opens a block, in place of the one that would end last if there is no room.
func (d *Deframer) add(b block) {
	d.open = min(d.open+1, maxOpen)
	i := d.open - 1
	for ; i > 0 && d.blocks[i-1].end > b.end; i-- {
		d.blocks[i] = d.blocks[i-1]
	}
	d.blocks[i] = b
	d.due = d.blocks[0].end
}

func (d *Deframer) remove(i int) block {
	b := d.blocks[i]
	copy(d.blocks[i:], d.blocks[i+1:d.open])
	d.open--
	d.due = d.blocks[0].end
	return b
}

// openFX25 opens the block after a tag that was matched with so many wrong bits.
func (d *Deframer) openFX25(format *fx25.Format, tagErrors int) {
	end := d.count + 8*int64(format.Len())
	d.add(block{kind: fx25Block, start: d.count, end: end, format: format})
	if tagErrors <= sureTagErrors {
		d.busy = max(d.busy, end)
	}
}

// claimFX25 returns the framing of an HDLC frame that has just ended. If it is the content of an
// open FX.25 block, that block needs no decoding.
func (d *Deframer) claimFX25(span int) phy.Framing {
	const openingFlags = 4 * 8 // bits; senders use one flag, and may use more
	for i, b := range d.blocks[:d.open] {
		if lead := d.count - int64(span) - b.start; b.kind == fx25Block && lead >= 0 && lead <= openingFlags {
			return framingOf(d.remove(i).format)
		}
	}
	return phy.HDLC
}

func framingOf(format *fx25.Format) phy.Framing {
	switch format.Check {
	case 16:
		return phy.FX25Check16
	case 32:
		return phy.FX25Check32
	}
	return phy.FX25Check64
}

// closeBlock decodes the block that ends first.
func (d *Deframer) closeBlock() *Found {
	switch b := d.remove(0); b.kind {
	case fx25Block:
		return d.closeFX25(b)
	case il2pBody:
		return d.closeIL2PBody(b)
	case il2pEarly:
		return d.closeIL2PEarly(b)
	default:
		d.closeIL2PHeader(b)
		return nil
	}
}

// closeFX25 corrects a block whose frame did not pass the FCS as it was heard.
func (d *Deframer) closeFX25(b block) *Found {
	var data [fx25.MaxBlockLen]byte
	var confidence [fx25.MaxBlockLen]float32
	line := linecode.Decoder{Scrambler: d.line.Scrambler}
	for n := b.start - linecode.Memory; n < b.end; n++ {
		bit := line.Push(linecode.Level(d.soft(n)))
		if i := n - b.start; i >= 0 {
			data[i/8] |= bit << (i % 8)
		}
	}
	// A byte is no surer than any line bit that the descrambler took it from.
	n := b.format.Len()
	near, far := line.Scrambler.Taps()
	for i := range n {
		first := b.start + 8*int64(i)
		confidence[i] = min(d.weakest(first), d.weakest(first-int64(near)), d.weakest(first-int64(far)))
	}
	frame, ok := b.format.Decode(data[:n], confidence[:n])
	if !ok {
		return nil
	}
	return &Found{
		Data: frame.Data, Framing: framingOf(b.format), Corrected: frame.Corrected,
		Span: frame.End - frame.Start, Age: int(d.count-b.start) - frame.End,
	}
}

// weakest is the least confidence among the nine line bits that NRZI makes a byte from.
func (d *Deframer) weakest(first int64) float32 {
	least := float32(math.MaxFloat32)
	for n := first - 1; n < first+8; n++ {
		least = min(least, dsp.Abs(d.soft(n)))
	}
	return least
}

// closeIL2PHeader opens the body of a header that can be read.
func (d *Deframer) closeIL2PHeader(b block) {
	var soft [il2p.HeaderBits]float32
	d.read(soft[:], b)
	header, ok := il2p.DecodeHeader(&soft)
	if !ok {
		return
	}
	b.kind, b.header, b.start, b.end = il2pBody, header, b.end, b.end+int64(header.BodyBits())
	if header.Likely() {
		d.busy = max(d.busy, b.end)
	}
	if early := header.EarlyBits(); early > 0 {
		b.kind, b.end = il2pEarly, b.start+int64(early)
	}
	d.add(b)
}

// closeIL2PEarly gives a spotless packet with baseline FEC, or else waits for the longer form.
func (d *Deframer) closeIL2PEarly(b block) *Found {
	var soft [il2p.MaxBodyBits]float32
	end := b.start + int64(b.header.BodyBits())
	if frame, ok := b.header.DecodeEarly(d.read(soft[:], b)); ok {
		if d.busy == end {
			d.busy = d.count
		}
		return d.foundIL2P(b, frame)
	}
	b.kind, b.end = il2pBody, end
	d.add(b)
	return nil
}

func (d *Deframer) closeIL2PBody(b block) *Found {
	var soft [il2p.MaxBodyBits]float32
	frame, ok := b.header.Decode(d.read(soft[:], b))
	if !ok {
		return nil
	}
	return d.foundIL2P(b, frame)
}

func (d *Deframer) foundIL2P(b block, frame il2p.Frame) *Found {
	found := &Found{
		Data: frame.Data, Framing: phy.IL2P, Corrected: frame.Corrected,
		Span: il2p.SyncBits + il2p.HeaderBits + frame.BodyBits, Age: int(d.count-b.start) - frame.BodyBits,
	}
	if frame.CRC {
		found.Framing = phy.IL2PCRC
	}
	return found
}

// read copies a block's soft bits, the right way up.
func (d *Deframer) read(soft []float32, b block) []float32 {
	soft = soft[:b.end-b.start]
	for i := range soft {
		if soft[i] = d.soft(b.start + int64(i)); b.inverted {
			soft[i] = -soft[i]
		}
	}
	return soft
}
