package tiles

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protowire"

	"markspace/ax25"
)

func bytesField(id protowire.Number, content []byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(nil, id, protowire.BytesType), content)
}

func varints(values ...uint64) (packed []byte) {
	for _, v := range values {
		packed = binary.AppendUvarint(packed, v)
	}
	return packed
}

// The specification's own examples of a point, two lines and a triangle.
var commandsOf = map[uint64][]byte{
	pointGeometry: varints(9, 50, 34),
	lineGeometry:  varints(9, 4, 4, 18, 0, 16, 16, 0, 9, 17, 17, 10, 4, 8),
	areaGeometry:  varints(9, 6, 12, 18, 10, 12, 24, 44, 15),
}

// layerOf has one feature, with tags such as "kind=river", on a tile 1 unit wide.
func layerOf(name string, geometry uint64, commands []byte, tags ...string) []byte {
	var pairs, tables []byte
	for i, tag := range tags {
		key, value, _ := strings.Cut(tag, "=")
		pairs = append(pairs, byte(i), byte(i))
		tables = slices.Concat(tables, bytesField(layerKey, []byte(key)), bytesField(layerValue, bytesField(valueString, []byte(value))))
	}
	feature := slices.Concat(bytesField(featureTags, pairs), varints(featureGeometry<<3, geometry), bytesField(featureCommands, commands))
	return bytesField(tileLayer, slices.Concat(bytesField(layerFeature, feature), tables, bytesField(layerName, []byte(name)), varints(layerExtent<<3, 1)))
}

func packed(plain []byte) []byte {
	var out bytes.Buffer
	w, _ := gzip.NewWriterLevel(&out, gzip.BestSpeed)
	_, _ = w.Write(plain)
	w.Close()
	return out.Bytes()
}

// archiveOf has one tile for all of zooms 0 and 1, behind a leaf directory.
func archiveOf(tile []byte, change func(*header)) []byte {
	data := packed(tile)
	leaves := packed(varints(1, 0, 5, uint64(len(data)), 1))
	h := header{Magic: [7]byte([]byte("PMTiles")), Version: 3, InnerPacking: packedGzip, TilePacking: packedGzip, Type: typeMVT, MaxZoom: 2}
	body := make([]byte, binary.Size(h))
	place := func(content []byte) span {
		body = append(body, content...)
		return span{uint64(len(body) - len(content)), uint64(len(content))}
	}
	h.Root = place(packed(varints(1, 0, 0, uint64(len(leaves)), 1)))
	h.Metadata = place(packed([]byte(`{"attribution":"<a href=\"x\">&copy; Us</a>\u001b"}`)))
	h.Leaves, h.Data = place(leaves), place(data)
	if change != nil {
		change(&h)
	}
	_, _ = binary.Encode(body, binary.LittleEndian, h)
	return body
}

func open(file []byte) (*Archive, error) { return Open(bytes.NewReader(file), int64(len(file))) }

var street = layerOf("roads", lineGeometry, commandsOf[lineGeometry], "kind=minor_road", "name=Elm")

func TestTilesAreNumberedAsGoPMTilesNumbersThem(t *testing.T) {
	for id, want := range map[ID]uint64{{}: 0, {1, 1, 0}: 4, {2, 3, 1}: 17, {12, 3423, 1763}: 19078479, {14, 8529, 5974}: 317316626, {24, 1<<24 - 1, 5}: 375299968947481} {
		if got := id.serial(); got != want {
			t.Errorf("%v is %d, want %d", id, got, want)
		}
	}
}

func TestATileIsFoundInARunInALeaf(t *testing.T) {
	a, err := open(archiveOf(street, nil))
	if err != nil || a.Credit != "© Us<0x1b>" {
		t.Fatalf("%+v, %v", a, err)
	}
	for id, want := range map[ID]string{
		{1, 1, 0}:  "&{[{street Elm [2 2 2 10 10 10]} {street Elm [1 1 3 5]}]} <nil>",
		{2, 0, 0}:  "<nil> <nil>",
		{1, 2, 0}:  "<nil> the world has no tile 1/2/0",
		{99, 0, 0}: "<nil> the world has no tile 99/0/0",
	} {
		if got := fmt.Sprint(a.Tile(id)); got != want {
			t.Errorf("%v gave %s", id, got)
		}
	}
}

func TestTheSchemas(t *testing.T) {
	for _, c := range []struct {
		geometry   uint64
		tags, want string // the layer, and then its tags
	}{
		{lineGeometry, "roads kind=highway kind_detail=motorway_link ref=I-90", "highway I-90"},
		{lineGeometry, "roads pmap:kind=medium_road name=Elm\x1b[2J", "road Elm<0x1b>[2J"},
		{lineGeometry, "roads kind=path kind_detail=sidewalk", ""},
		{lineGeometry, "roads kind=rail", "rail "},
		{lineGeometry, "roads kind=ferry", ""},
		{lineGeometry, "transportation class=minor", "street "},
		{lineGeometry, "transportation class=path subclass=footway", "path "},
		{areaGeometry, "transportation class=path", ""},
		{lineGeometry, "transportation_name name=Elm", "name Elm"},
		{areaGeometry, "water kind=ocean", "water "},
		{lineGeometry, "water kind=river", "river "},
		{lineGeometry, "waterway class=stream", "stream "},
		{lineGeometry, "boundaries kind=region kind_detail=4", "border "},
		{lineGeometry, "boundary admin_level=8", ""},
		{pointGeometry, "places kind=locality kind_detail=city name=東京 name:en=Tokyo", "city Tokyo"},
		{pointGeometry, "place class=town name=Köln name:en=Cologne", "town Köln"},
		{pointGeometry, "pois kind=peak name=Top", "landmark Top"},
		{pointGeometry, "pois kind=cafe name=Joe", ""},
		{areaGeometry, "buildings name=Hall", ""},
		{lineGeometry, "our_trails name=Loop", "road Loop"},
	} {
		words := strings.Fields(c.tags)
		tile, err := decode(layerOf(words[0], c.geometry, commandsOf[c.geometry], words[1:]...))
		var got string
		if err == nil && len(tile.Features) > 0 {
			got = string(tile.Features[0].Kind) + " " + tile.Features[0].Name
		}
		if err != nil || got != c.want {
			t.Errorf("%q gave %q, %v", c.tags, got, err)
		}
	}
}

// testdata/README.md says how the file was made.
func TestAFileThatOtherProgramsMade(t *testing.T) {
	file, err := os.ReadFile("testdata/village.pmtiles")
	if err != nil {
		t.Fatal(err)
	}
	a, err := open(file)
	if err != nil {
		t.Fatal(err)
	}
	tile, err := a.Tile(ID{14, 8529, 5974})
	if err != nil || tile == nil {
		t.Fatal(tile, err)
	}
	var got []string
	for _, f := range tile.Features {
		got = append(got, fmt.Sprintf("%s %s %.2f", f.Kind, f.Name, f.XY[:2]))
	}
	slices.Sort(got)
	want := []string{
		"name High Street [0.10 0.50]", "name Mill Lane [0.50 0.10]", "road  [0.10 0.50]", "street  [0.50 0.10]", "village Sample [0.25 0.25]", "water  [0.60 0.60]",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestABadFileIsRefusedWithItsCause(t *testing.T) {
	good := archiveOf(street, nil)
	spoilt := slices.Clone(good)
	spoilt[len(spoilt)-12] ^= 1
	with := func(change func(*header)) []byte { return archiveOf(street, change) }
	long := slices.Concat(varints(9, 0, 0, maxPoints<<3|lineTo), make([]byte, 2*maxPoints))
	for _, c := range []struct {
		file []byte
		want string
	}{
		{nil, "empty"},
		{[]byte("<html>"), "not a PMTiles file"},
		{[]byte("SQLite format 3\x00"), "MBTiles"},
		{[]byte("PM\x02\x00"), "old version"},
		{good[:50], "cut short"},
		{good[:len(good)-1], "cut short"},
		{spoilt, "damaged"},
		{with(func(h *header) { h.Version = 4 }), "version 4"},
		{with(func(h *header) { h.Type = typePNG }), "raster"},
		{with(func(h *header) { h.Type = 6 }), "not Mapbox Vector Tiles"},
		{with(func(h *header) { h.TilePacking = packedZstd }), "with gzip"},
		{with(func(h *header) { h.MaxZoom = 200 }), "damaged"},
		{with(func(h *header) { h.Root.Length = 1<<64 - 1 }), "cut short"},
		{with(func(h *header) { h.Root = h.Metadata }), "a directory makes no sense"},
		{with(func(h *header) { h.Leaves = span{h.Root.Offset, h.Leaves.Length} }), "damaged"},
		{archiveOf([]byte("\x89PNG\r\n\x1a\n...."), func(h *header) { h.Type = 0 }), "raster"},
		{archiveOf(street[:len(street)-3], nil), "a tile makes no sense"},
		{archiveOf(layerOf("x", lineGeometry, varints(9, 0, 0, 1<<40|lineTo)), nil), "a tile makes no sense"},
		{archiveOf(layerOf("x", lineGeometry, long), nil), "over 250000 points"},
		{archiveOf(make([]byte, maxBlobBytes+1), nil), "over the limit of 8 MB"},
	} {
		if _, err := open(c.file); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}

func FuzzOpen(f *testing.F) {
	f.Add(archiveOf(street, nil), street)
	f.Add([]byte{}, layerOf("water", areaGeometry, commandsOf[areaGeometry], "name=Mere"))
	f.Fuzz(func(t *testing.T, file, plain []byte) {
		if a, err := open(file); err == nil {
			_, _ = a.Tile(ID{1, 1, 1})
		}
		raw := Archive{file: bytes.NewReader(plain)}
		_, _ = raw.readDirectory(span{0, uint64(len(plain))})
		tile, err := decode(plain)
		if err != nil {
			return
		}
		for _, feature := range tile.Features {
			if len(feature.XY) == 0 || len(feature.XY)%2 != 0 || strings.ContainsFunc(feature.Name, ax25.Unsafe) {
				t.Errorf("got %+v", feature)
			}
		}
	})
}
