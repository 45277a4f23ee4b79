// Package vorbis decodes the packets of a Vorbis I stream. Section numbers are those of the Xiph.Org
// specification. Floor type 0, which encoders gave up before version 1.0, is not read.
// It imports only gonum's FFT and the standard library.
package vorbis

import (
	"bytes"
	"errors"
)

// bookBudget bounds the values in all of a stream's codebooks, and so its memory.
const bookBudget = 1 << 21

var (
	errHeader = errors.New("a damaged or very old header")
	errPacket = errors.New("a damaged packet")
)

// Decoder is the state of one stream.
type Decoder struct {
	Rate     int // Hz
	Channels int

	short, long *transform
	modes       []mode
	channels    []*channel
	previous    *transform // of the last packet; nil before the first
	out         []float32
}

type mode struct {
	transform *transform
	mapping   *mapping
}

// mapping says how each channel is coded.
type mapping struct {
	couplings [][2]*channel // magnitude and angle
	submaps   []submap
	submapOf  []int // by channel
}

type submap struct {
	floor    *floor
	residue  *residue
	channels []*channel
}

type channel struct {
	points        []point
	coded         bool // the packet has a residue for it
	spectrum      []float32
	first, second []float32 // halves of the newest block
	overlap       []float32 // the second half of the block before
}

// IsIdentification reports whether a packet is the first of a Vorbis stream.
func IsIdentification(packet []byte) bool { return bytes.HasPrefix(packet, []byte("\x01vorbis")) }

// NewDecoder takes a stream's first and third packets (section 4.2).
func NewDecoder(identification, setup []byte) (*Decoder, error) {
	const signatureBits = 7 * 8
	if !IsIdentification(identification) || !bytes.HasPrefix(setup, []byte("\x05vorbis")) {
		return nil, errHeader
	}
	r := &bitReader{data: identification, at: signatureBits}
	version := r.read(32)
	d := &Decoder{Channels: r.read(8), Rate: r.read(32)}
	r.at += 3 * 32 // bit rates
	short, long := 1<<r.read(4), 1<<r.read(4)
	if r.failed || version != 0 || d.Channels == 0 || short < 64 || short > long || long > 8192 {
		return nil, errHeader
	}
	d.short, d.long = newTransform(short/2), newTransform(long/2)
	half := func() []float32 { return make([]float32, long/2) }
	for range d.Channels {
		d.channels = append(d.channels, &channel{spectrum: half(), first: half(), second: half(), overlap: half()})
	}
	r = &bitReader{data: setup, at: signatureBits}
	d.readSetup(r)
	if r.failed {
		return nil, errHeader
	}
	return d, nil
}

// readList reads a count less one, and that many items.
func readList[T any](r *bitReader, countBits int, read func() T) []T {
	items := make([]T, r.read(countBits)+1)
	for i := range items {
		items[i] = read()
	}
	return items
}

func (d *Decoder) readSetup(r *bitReader) {
	budget := bookBudget
	books := readList(r, 8, func() *codebook { return readCodebook(r, &budget) })
	for range r.read(6) + 1 {
		r.require(r.read(16) == 0) // reserved
	}
	floors := readList(r, 6, func() *floor {
		r.require(r.read(16) == 1)
		return readFloor(r, books)
	})
	residues := readList(r, 6, func() *residue { return readResidue(r, books) })
	mappings := readList(r, 6, func() *mapping { return d.readMapping(r, floors, residues) })
	d.modes = readList(r, 6, func() mode {
		m := mode{transform: d.short}
		if r.flag() {
			m.transform = d.long
		}
		r.require(r.read(32) == 0) // the only kinds of window and transform
		m.mapping = mappings[r.index(8, len(mappings))]
		return m
	})
	r.require(r.flag())
}

func (d *Decoder) readMapping(r *bitReader, floors []*floor, residues []*residue) *mapping {
	r.require(r.read(16) == 0)
	m := &mapping{submaps: make([]submap, 1), submapOf: make([]int, d.Channels)}
	if r.flag() {
		m.submaps = make([]submap, r.read(4)+1)
	}
	if r.flag() {
		pick := func() *channel { return d.channels[r.index(bitsFor(d.Channels-1), d.Channels)] }
		m.couplings = readList(r, 8, func() [2]*channel { return [2]*channel{pick(), pick()} })
	}
	r.require(r.read(2) == 0)
	for i, c := range d.channels {
		if len(m.submaps) > 1 {
			m.submapOf[i] = r.index(4, len(m.submaps))
		}
		s := &m.submaps[m.submapOf[i]]
		s.channels = append(s.channels, c)
	}
	for i := range m.submaps {
		r.read(8) // unused
		m.submaps[i].floor = floors[r.index(8, len(floors))]
		m.submaps[i].residue = residues[r.index(8, len(residues))]
	}
	return m
}

// Decode returns the interleaved samples that a packet completes, which last until the next call.
// The first packet completes none (section 4.3).
func (d *Decoder) Decode(packet []byte) ([]float32, error) {
	if len(packet) == 0 {
		return nil, nil
	}
	r := &bitReader{data: packet}
	r.require(!r.flag()) // a header
	m := d.modes[r.index(bitsFor(len(d.modes)-1), len(d.modes))]
	if m.transform == d.long {
		r.read(2) // the sizes of the blocks on each side, which show as they come
	}
	if r.failed {
		return nil, errPacket
	}
	d.readSpectra(r, m)
	for _, c := range d.channels {
		c.overlap, c.second = c.second, c.overlap
		m.transform.inverse(c.first, c.second, c.spectrum)
	}
	d.out = d.out[:0]
	if d.previous != nil {
		d.overlapAndAdd(d.previous, m.transform)
	}
	d.previous = m.transform
	return d.out, nil
}

func (d *Decoder) readSpectra(r *bitReader, m mode) {
	floorOf := func(channel int) *floor { return m.mapping.submaps[m.mapping.submapOf[channel]].floor }
	for i, c := range d.channels {
		c.points = floorOf(i).decode(r, c.points[:0])
		c.coded, c.spectrum = len(c.points) > 0, c.spectrum[:m.transform.lines()]
		clear(c.spectrum)
	}
	couplings := m.mapping.couplings
	for _, pair := range couplings {
		either := pair[0].coded || pair[1].coded
		pair[0].coded, pair[1].coded = either, either
	}
	for _, s := range m.mapping.submaps {
		s.residue.decode(r, s.channels)
	}
	for i := len(couplings) - 1; i >= 0; i-- {
		uncouple(couplings[i][0].spectrum, couplings[i][1].spectrum)
	}
	for i, c := range d.channels {
		if len(c.points) > 0 {
			floorOf(i).shape(c.spectrum, c.points)
		} else {
			clear(c.spectrum)
		}
	}
}

// uncouple turns square polar coordinates back into two channels.
func uncouple(magnitudes, angles []float32) {
	for i, magnitude := range magnitudes {
		turn := angles[i]
		if magnitude <= 0 {
			turn = -turn
		}
		if angles[i] > 0 {
			angles[i] = magnitude - turn
		} else {
			magnitudes[i], angles[i] = magnitude+turn, magnitude
		}
	}
}

// overlapAndAdd gives the samples from the middle of one block to the middle of the next. The two
// cross-fade over the half of the shorter one, and each stands alone outside that.
func (d *Decoder) overlapAndAdd(older, newer *transform) {
	slope := older.slope
	if newer.lines() < older.lines() {
		slope = newer.slope
	}
	fade := len(slope)
	olderAlone, newerAlone := (older.lines()-fade)/2, (newer.lines()-fade)/2
	for i := range olderAlone + fade + newerAlone {
		in := i - olderAlone // the place in the fade
		for _, c := range d.channels {
			switch {
			case in < 0:
				d.out = append(d.out, c.overlap[i])
			case in < fade:
				d.out = append(d.out, c.overlap[i]*slope[fade-1-in]+c.first[newerAlone+in]*slope[in])
			default:
				d.out = append(d.out, c.first[newerAlone+in])
			}
		}
	}
}
