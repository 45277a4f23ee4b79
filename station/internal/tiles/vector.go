package tiles

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"google.golang.org/protobuf/encoding/protowire"
)

// The limits of what is kept of one tile, 5 MB in all. A city's centre has a tenth as much.
const (
	maxPoints   = 250_000
	maxFeatures = 40_000
	maxValues   = 200_000
)

// Tile is what a map shows of one square of the world.
type Tile struct{ Features []Feature }

// Feature is a line, a ring, or a named place, which has one point.
type Feature struct {
	Kind Kind
	Name string    // safe to print
	XY   []float32 // east and south in turn, from 0 to 1 across the tile, and a little beyond
}

// The numbers of fields and of geometries in the Mapbox Vector Tile specification, version 2.1.
const (
	tileLayer                                                  = 3
	layerName, layerFeature, layerKey, layerValue, layerExtent = 1, 2, 3, 4, 5
	featureTags, featureGeometry, featureCommands              = 2, 3, 4
	valueString, valueInt, valueUint, valueSigned              = 1, 4, 5, 6

	pointGeometry, lineGeometry, areaGeometry = 1, 2, 3
	moveTo, lineTo, closePath                 = 1, 2, 7
)

var (
	errTile   = damaged(errors.New("a tile makes no sense"))
	errDetail = fmt.Errorf("it has a tile of over %d points or %d lines: make it anew with less detail", maxPoints, maxFeatures)
)

// field is one of a protocol buffer's message. It is a number or bytes.
type field struct {
	id     protowire.Number
	number uint64
	bytes  []byte
}

func eachField(message []byte, visit func(field) error) error {
	for len(message) > 0 {
		id, typ, n := protowire.ConsumeTag(message)
		if n < 0 {
			return errTile
		}
		message = message[n:]
		f := field{id: id}
		switch typ {
		case protowire.VarintType:
			f.number, n = protowire.ConsumeVarint(message)
		case protowire.BytesType:
			f.bytes, n = protowire.ConsumeBytes(message)
		default:
			n = protowire.ConsumeFieldValue(id, typ, message)
		}
		if n < 0 {
			return errTile
		}
		message = message[n:]
		if err := visit(f); err != nil {
			return err
		}
	}
	return nil
}

// numbers is a packed list of them.
type numbers struct {
	rest   []byte
	broken bool
}

func (p *numbers) next() uint64 {
	value, n := protowire.ConsumeVarint(p.rest)
	if n < 0 {
		p.rest, p.broken = nil, true
		return 0
	}
	p.rest = p.rest[n:]
	return value
}

type decoder struct {
	Tile
	points int

	// Of the layer being read:
	role   role
	extent float32
	keys   []tag
	values []string
}

func decode(data []byte) (*Tile, error) {
	var d decoder
	err := eachField(data, func(f field) error {
		if f.id != tileLayer {
			return nil
		}
		return d.readLayer(f.bytes)
	})
	if err != nil {
		return nil, err
	}
	return &Tile{d.Features}, nil
}

var errSkip = errors.New("the layer is not wanted")

// readLayer takes two passes, since the tables usually come after the features that refer to them.
func (d *decoder) readLayer(layer []byte) error {
	d.role, d.extent, d.keys, d.values = foreignLayer, 4096, d.keys[:0], d.values[:0]
	err := eachField(layer, func(f field) error {
		switch {
		case len(d.keys)+len(d.values) > maxValues:
			return errDetail
		case f.id == layerName:
			d.role = roles[string(f.bytes)]
		case f.id == layerExtent:
			d.extent = float32(max(1, f.number))
		case f.id == layerKey:
			d.keys = append(d.keys, tagsByKey[string(f.bytes)])
		case f.id == layerValue:
			return d.readValue(f.bytes)
		}
		if d.role == unusedLayer {
			return errSkip
		}
		return nil
	})
	if errors.Is(err, errSkip) {
		return nil
	} else if err != nil {
		return err
	}
	return eachField(layer, func(f field) error {
		if f.id != layerFeature {
			return nil
		}
		return d.readFeature(f.bytes)
	})
}

func (d *decoder) readValue(value []byte) error {
	var text string
	err := eachField(value, func(f field) error {
		switch f.id {
		case valueString:
			text = string(f.bytes)
		case valueInt, valueUint:
			text = strconv.FormatUint(f.number, 10)
		case valueSigned:
			text = strconv.FormatInt(protowire.DecodeZigZag(f.number), 10)
		}
		return nil
	})
	d.values = append(d.values, text)
	return err
}

func (d *decoder) readFeature(feature []byte) error {
	var geometry uint64
	var pairs, commands numbers
	err := eachField(feature, func(f field) error {
		switch f.id {
		case featureTags:
			pairs.rest = f.bytes
		case featureGeometry:
			geometry = f.number
		case featureCommands:
			commands.rest = f.bytes
		}
		return nil
	})
	if err != nil {
		return err
	}
	var t tags
	for len(pairs.rest) > 0 {
		key, value := pairs.next(), pairs.next()
		if pairs.broken || key >= uint64(len(d.keys)) || value >= uint64(len(d.values)) {
			return errTile
		}
		t[d.keys[key]] = d.values[value]
	}
	kind := kindOf(d.role, geometry, t)
	if kind == "" {
		return nil
	}
	name := t.name()
	if name == "" && (geometry == pointGeometry || kind == RoadName) {
		return nil
	}
	return d.trace(Feature{Kind: kind, Name: name}, commands)
}

// trace follows the pen, and adds a copy of a feature each time that it is put down.
func (d *decoder) trace(feature Feature, commands numbers) error {
	var x, y int64
	var xy *[]float32
	for len(commands.rest) > 0 {
		word := commands.next()
		command, count := word&7, word>>3
		switch {
		case command != moveTo && xy == nil, command != moveTo && command != lineTo && command != closePath:
			return errTile
		case command == closePath:
			*xy, count = append(*xy, (*xy)[0], (*xy)[1]), 0
			d.points++
		case count > uint64(len(commands.rest)/2):
			return errTile
		case command == lineTo:
			*xy = slices.Grow(*xy, 2*int(min(count, maxPoints)+1))
		}
		for range count {
			if command == moveTo {
				d.Features = append(d.Features, feature)
				xy = &d.Features[len(d.Features)-1].XY
			}
			x += protowire.DecodeZigZag(commands.next())
			y += protowire.DecodeZigZag(commands.next())
			*xy = append(*xy, float32(x)/d.extent, float32(y)/d.extent)
			if d.points++; d.tooDetailed() {
				break
			}
		}
		if d.tooDetailed() {
			return errDetail
		}
	}
	if commands.broken {
		return errTile
	}
	return nil
}

func (d *decoder) tooDetailed() bool { return d.points > maxPoints || len(d.Features) > maxFeatures }
