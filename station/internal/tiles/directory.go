package tiles

import (
	"encoding/binary"
	"errors"
	"slices"
	"sort"
)

const (
	// maxEntries is for one directory, 6 MB. The planet's have about 20,000.
	maxEntries = 200_000
	keptLeaves = 4
	maxLevels  = 4
)

// entry is a run of tiles with the same content or, if run is 0, a leaf directory.
type entry struct {
	id, run uint64
	span
}

type directory []entry

type leaf struct {
	span
	directory
}

// serial numbers the tiles zoom by zoom, and within one along a Hilbert curve.
func (id ID) serial() uint64 {
	serial := (uint64(1)<<(2*id.Zoom) - 1) / 3
	x, y := uint64(id.X), uint64(id.Y)
	for half := uint64(1) << id.Zoom >> 1; half > 0; half >>= 1 {
		east, south := x >= half, y >= half
		x, y = x%half, y%half
		switch {
		case !east && !south:
			x, y = y, x
		case !east:
			serial += half * half
		case south:
			serial += 2 * half * half
		default:
			serial += 3 * half * half
			x, y = half-1-y, half-1-x
		}
	}
	return serial
}

var errDirectory = damaged(errors.New("a directory makes no sense"))

// readDirectory reads a count, and then a column each of ids, runs, lengths and offsets.
func (a *Archive) readDirectory(s span) (directory, error) {
	data, err := a.read(s, a.header.InnerPacking)
	if err != nil {
		return nil, err
	}
	next := func() uint64 {
		value, n := binary.Uvarint(data)
		if n <= 0 {
			err = errDirectory
			return 0
		}
		data = data[n:]
		return value
	}
	count := next()
	switch {
	case count > uint64(len(data)/4):
		return nil, errDirectory
	case count > maxEntries:
		return nil, errTooLarge
	}
	entries := make(directory, count)
	var id, end uint64
	for i := range entries {
		id += next()
		entries[i].id = id
	}
	for i := range entries {
		entries[i].run = next()
	}
	for i := range entries {
		entries[i].Length = next()
	}
	for i := range entries {
		entries[i].Offset = end
		if stored := next(); stored != 0 { // 0 is for "right after the last"
			entries[i].Offset = stored - 1
		}
		end = entries[i].Offset + entries[i].Length
	}
	return entries, err
}

// find returns where in the file a tile is, or an empty span.
func (a *Archive) find(id uint64) (span, error) {
	entries := a.root
	for range maxLevels {
		after := sort.Search(len(entries), func(i int) bool { return entries[i].id > id })
		if after == 0 {
			return span{}, nil
		}
		e, section := entries[after-1], a.header.Data
		if e.run == 0 {
			section = a.header.Leaves
		}
		place := span{section.Offset + e.Offset, e.Length}
		switch {
		case !e.within(section.Length):
			return span{}, errDirectory
		case id-e.id < e.run:
			return place, nil
		case e.run > 0:
			return span{}, nil
		}
		var err error
		if entries, err = a.leaf(place); err != nil {
			return span{}, err
		}
	}
	return span{}, errDirectory
}

func (a *Archive) leaf(place span) (directory, error) {
	if at := slices.IndexFunc(a.leaves, func(l leaf) bool { return l.span == place }); at >= 0 {
		return a.leaves[at].directory, nil
	}
	entries, err := a.readDirectory(place)
	if err == nil {
		a.leaves = slices.Insert(a.leaves[:min(len(a.leaves), keptLeaves-1)], 0, leaf{place, entries})
	}
	return entries, err
}
