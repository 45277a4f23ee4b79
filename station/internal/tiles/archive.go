// Package tiles reads streets from a PMTiles file of vector tiles, one tile at a time.
// Of this module it imports only ax25 and ax25/aprs.
package tiles

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"html"
	"io"
	"regexp"
	"sync"

	"markspace/ax25/aprs"
)

const (
	// maxBlobBytes is for a tile or a directory, unpacked. Makers aim at 0.5 MB, and the planet's largest is 2 MB.
	maxBlobBytes = 8 << 20
	// maxZoom is where a tile is 2 m wide.
	maxZoom = 24
)

// header is the first 127 bytes of a file of version 3.
type header struct {
	Magic                           [7]byte
	Version                         uint8
	Root, Metadata, Leaves, Data    span
	_                               [3]uint64 // counts of tiles
	_                               uint8     // whether they are in order
	InnerPacking, TilePacking, Type uint8
	MinZoom, MaxZoom                uint8
	West, South, East, North        int32 // degrees × 10⁷
	_                               [9]byte
}

// span is a run of bytes.
type span struct{ Offset, Length uint64 }

func (s span) within(length uint64) bool { return s.Offset <= length && s.Length <= length-s.Offset }

// The values of header's InnerPacking, TilePacking and Type.
const (
	packedGzip, packedBrotli, packedZstd = 2, 3, 4
	typeMVT, typePNG, typeAVIF           = 1, 2, 5
)

// Coverage is what a file has tiles of.
type Coverage struct {
	MinZoom, MaxZoom     int
	SouthWest, NorthEast aprs.LatLon
	Credit               string // safe to print
}

// Archive is an open file. It is safe for concurrent use.
type Archive struct {
	Coverage
	file   io.ReaderAt
	header header
	root   directory

	mu     sync.Mutex // also keeps the memory to that of one tile
	leaves []leaf     // the last few read, the latest first
}

// Open reads a file's header and root directory, and tries one tile. The file must stay open.
func Open(file io.ReaderAt, size int64) (*Archive, error) {
	a := &Archive{file: file}
	if err := a.readHeader(size); err != nil {
		return nil, err
	}
	h := a.header
	degrees := func(lat, lon int32) aprs.LatLon { return aprs.LatLon{Lat: float64(lat) / 1e7, Lon: float64(lon) / 1e7} }
	a.Coverage = Coverage{int(h.MinZoom), int(h.MaxZoom), degrees(h.South, h.West), degrees(h.North, h.East), a.credit()}
	var err error
	if a.root, err = a.readDirectory(h.Root); err != nil {
		return nil, err
	}
	if len(a.root) == 0 {
		return nil, errors.New("it has no tiles: extract it again, with an area that has some")
	}
	_, err = a.tile(a.root[0].id)
	return a, err
}

func (a *Archive) readHeader(size int64) error {
	h := &a.header
	start := make([]byte, binary.Size(h))
	n, err := a.file.ReadAt(start, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	_, _ = binary.Decode(start, binary.LittleEndian, h) // it has the right size
	whole := uint64(size)
	switch {
	case n == 0:
		return errors.New("it is empty")
	case bytes.HasPrefix(start, []byte("SQLite")):
		return errors.New("it is MBTiles: make PMTiles of it with: pmtiles convert")
	case bytes.HasPrefix(start, []byte("PM\x02\x00")), bytes.HasPrefix(start, []byte("PM\x01\x00")):
		return errors.New("it is an old version of PMTiles: make it anew, as version 3")
	case string(h.Magic[:]) != "PMTiles":
		return errors.New("it is not a PMTiles file")
	case n < len(start):
		return errCutShort
	case h.Version != 3:
		return fmt.Errorf("it is PMTiles version %d, and only version 3 can be read", h.Version)
	case h.Type >= typePNG && h.Type <= typeAVIF:
		return errRaster
	case h.Type > typeMVT:
		return errors.New("its tiles are not Mapbox Vector Tiles (MVT): make it anew with those")
	case max(h.InnerPacking, h.TilePacking) == packedBrotli, max(h.InnerPacking, h.TilePacking) == packedZstd:
		return errors.New("it is compressed with Brotli or Zstandard: make it anew with gzip")
	case h.MinZoom > h.MaxZoom || h.MaxZoom > maxZoom:
		return damaged(fmt.Errorf("zoom levels %d to %d", h.MinZoom, h.MaxZoom))
	case !h.Root.within(whole) || !h.Metadata.within(whole) || !h.Leaves.within(whole) || !h.Data.within(whole):
		return errCutShort
	}
	return nil
}

var (
	errCutShort = errors.New("it is cut short: copy it again")
	errTooLarge = fmt.Errorf("it has a tile or a directory over the limit of %d MB: make it anew with less detail", maxBlobBytes>>20)
	errRaster   = errors.New("it holds raster pictures, which a terminal cannot show: use a file of vector tiles")
	picture     = regexp.MustCompile(`^(?s:.PNG|RIFF|....ftyp|......(JFIF|Exif))`) // for a file that does not say its type
	markup      = regexp.MustCompile(`<[^>]*>`)
)

func damaged(cause error) error { return fmt.Errorf("it is damaged (%w): copy it again", cause) }

// credit is the attribution in the metadata. A map can do without the rest, or any.
func (a *Archive) credit() string {
	var metadata struct{ Attribution string }
	text, err := a.read(a.header.Metadata, a.header.InnerPacking)
	if err != nil || json.Unmarshal(text, &metadata) != nil {
		return ""
	}
	return safeName(html.UnescapeString(markup.ReplaceAllString(metadata.Attribution, "")))
}

// read returns part of the file, unpacked. Some makers do not say that they have used gzip.
func (a *Archive) read(s span, packing uint8) ([]byte, error) {
	if s.Length > maxBlobBytes {
		return nil, errTooLarge
	}
	stored := make([]byte, s.Length)
	n, err := a.file.ReadAt(stored, int64(s.Offset))
	switch {
	case n < len(stored) && errors.Is(err, io.EOF):
		return nil, errCutShort
	case n < len(stored):
		return nil, err
	case packing != packedGzip && !bytes.HasPrefix(stored, []byte("\x1f\x8b\x08")):
		return stored, nil
	}
	packed, err := gzip.NewReader(bytes.NewReader(stored))
	if err != nil {
		return nil, damaged(err)
	}
	claimed := binary.LittleEndian.Uint32(stored[n-4:]) // gzip ends with the length
	plain := bytes.NewBuffer(make([]byte, 0, min(claimed, maxBlobBytes)+2*bytes.MinRead))
	if _, err := plain.ReadFrom(io.LimitReader(packed, maxBlobBytes+1)); err != nil {
		return nil, damaged(err)
	}
	if plain.Len() > maxBlobBytes {
		return nil, errTooLarge
	}
	return plain.Bytes(), nil
}

// ID names a tile. At a zoom the world is 2^Zoom tiles wide, counted from the north-west.
type ID struct{ Zoom, X, Y int }

// Tile returns nil if the file has none there.
func (a *Archive) Tile(id ID) (*Tile, error) {
	if id.Zoom < 0 || id.Zoom > maxZoom || min(id.X, id.Y) < 0 || max(id.X, id.Y) >= 1<<id.Zoom {
		return nil, fmt.Errorf("the world has no tile %d/%d/%d", id.Zoom, id.X, id.Y)
	}
	return a.tile(id.serial())
}

func (a *Archive) tile(serial uint64) (*Tile, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	place, err := a.find(serial)
	if err != nil || place.Length == 0 {
		return nil, err
	}
	data, err := a.read(place, a.header.TilePacking)
	if err != nil {
		return nil, err
	}
	if a.header.Type != typeMVT && picture.Match(data) {
		return nil, errRaster
	}
	return decode(data)
}
