package chart

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protowire"

	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/panetest"
)

func attached(t testing.TB) control.Client {
	st, err := station.Start(context.Background(), config.Default(), station.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { st.Close() })
	return st.Attach()
}

func (d *desk) loadTiles(t testing.TB, client control.Client, path string) {
	if a := <-client.Ask(control.Request{Command: &control.Command{Line: "map tiles " + path}}); a.Error != "" {
		t.Fatal(a.Error)
	}
	d.tell((<-client.Ask(control.Request{Look: &control.Look{Map: true}})).Update)
	d.lines()
	d.tell(&control.Update{})
}

func TestStreetsShowAndADamagedFileIsReportedOnce(t *testing.T) {
	file, err := os.ReadFile("../../../station/internal/tiles/testdata/village.pmtiles")
	path := filepath.Join(t.TempDir(), "village.pmtiles")
	if err := errors.Join(err, os.WriteFile(path, file, 0o600)); err != nil {
		t.Fatal(err)
	}
	client, square := attached(t), squareOf(control.TileID{Zoom: 14, X: 8529, Y: 5974})
	d := newDesk(client, point{square.left + 0.4*(square.right-square.left), square.middle().y}.latLon())
	d.height = 24
	d.loadTiles(t, client, path)
	d.keys("Z")
	d.tell(&control.Update{})
	panetest.Golden(t, "village", d.lines())

	if err := os.Truncate(path, 500); err != nil {
		t.Fatal(err)
	}
	var said []string
	for range 3 {
		d.keys("Z")
		for _, msg := range panetest.Messages(d.Update(pane.Tick{Visible: true, Update: &control.Update{}})) {
			for _, told := range panetest.Messages(msg.(pane.Answered).Then(msg.(pane.Answered).Answer)) {
				said = append(said, told.(pane.Said).Text)
			}
		}
	}
	if len(said) != 1 || !strings.Contains(said[0], "cut short") || !strings.Contains(d.text(), "tiles damaged") {
		t.Errorf("said %q of\n%s", said, d.text())
	}
}

// crowded fills a terminal of 160 by 48 with stations, each with a trail of a hundred reports.
func crowded(client control.Client, stations int) *desk {
	d, random := newDesk(client, aprs.LatLon{}), rand.New(rand.NewPCG(1, 2))
	d.width, d.height = 158, 40
	news := &control.Update{Heard: &control.HeardNews{Length: stations}}
	for i := range stations {
		x, y := 40*random.Float64(), 20*random.Float64()
		var trail []control.Fix
		for minutes := int64(100); minutes > 0; minutes-- {
			x, y = x+0.2*random.NormFloat64(), y+0.2*random.NormFloat64()
			trail = append(trail, control.Fix{Lat: east(x, y).Lat, Lon: east(x, y).Lon, Unix: noon.Unix() - 60*minutes})
		}
		s := heardAt(fmt.Sprintf("N%04dX", i), east(x, y), "/>")
		news.Heard.Changed, news.Trails = append(news.Heard.Changed, s), append(news.Trails, control.TrailNews{Of: control.KeyOf(s), Added: trail})
	}
	d.tell(news)
	return d
}

// cityEverywhere writes a sparse file of 2 GB. Every tile has 3,000 named streets of 10 points and
// as many buildings: 130 kB packed, a little over the densest of Florence in a Protomaps build.
func cityEverywhere(b *testing.B) string {
	field := func(id protowire.Number, content ...[]byte) []byte {
		return protowire.AppendBytes(protowire.AppendTag(nil, id, protowire.BytesType), slices.Concat(content...))
	}
	numbers := func(values ...int) (packed []byte) {
		for _, v := range values {
			packed = binary.AppendUvarint(packed, uint64(v))
		}
		return packed
	}
	random := rand.New(rand.NewPCG(1, 2))
	layer := slices.Concat(field(3, []byte("kind")), field(3, []byte("name")), field(4, field(1, []byte("minor_road"))), field(4, field(1, []byte("major_road"))))
	for i := range 3000 {
		line := numbers(9, 2*random.IntN(4096), 2*random.IntN(4096), 9<<3|2)
		for range 18 {
			line = append(line, byte(random.IntN(60)))
		}
		layer = append(layer, field(4, field(1, fmt.Append(nil, "Street ", i)))...)
		layer = append(layer, field(2, field(2, numbers(0, i%20/19, 1, 2+i)), numbers(3<<3, 2), field(4, line))...)
	}
	var tile bytes.Buffer
	packer := gzip.NewWriter(&tile)
	_, _ = packer.Write(slices.Concat(field(3, field(1, []byte("buildings")), layer), field(3, field(1, []byte("roads")), layer)))
	packer.Close()

	const size, headerLen = 2 << 30, 127
	root := numbers(1, 0, 1<<31-1, tile.Len(), 1)
	data := uint64(headerLen + len(root))
	header, _ := binary.Append([]byte("PMTiles\x03"), binary.LittleEndian, []uint64{headerLen, uint64(len(root)), 0, 0, 0, 0, data, size - data, 0, 0, 0})
	header = append(header, 1, 1, 2, 1, 0, 15)
	path := filepath.Join(b.TempDir(), "city.pmtiles")
	whole := slices.Concat(header, make([]byte, headerLen-len(header)), root, tile.Bytes())
	if err := errors.Join(os.WriteFile(path, whole, 0o600), os.Truncate(path, size)); err != nil {
		b.Fatal(err)
	}
	return path
}

// BenchmarkRedraw has 2,000 stations in view, with their whole trails, and the list changes each time.
func BenchmarkRedraw(b *testing.B) {
	d := crowded(nil, 2000)
	d.keys("t")
	for b.Loop() {
		d.env.HeardVersion++
		d.lines()
	}
}

// BenchmarkRedrawReadingTiles also has the station read every tile in view, each time.
func BenchmarkRedrawReadingTiles(b *testing.B) {
	client := attached(b)
	d := crowded(client, 2000)
	d.keys("t")
	d.loadTiles(b, client, cityEverywhere(b))
	for b.Loop() {
		d.streets.forget()
		d.tell(&control.Update{})
		d.lines()
	}
	b.ReportMetric(float64(len(d.streets.tiles)), "tiles")
}

// BenchmarkOpenTiles times the opening of a 2 GB file, and reports the heap that a long pan over it leaves.
func BenchmarkOpenTiles(b *testing.B) {
	heapMB := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapInuse) / 1e6
	}
	client, path := attached(b), cityEverywhere(b)
	for b.Loop() {
		<-client.Ask(control.Request{Command: &control.Command{Line: "map tiles " + path}})
		<-client.Ask(control.Request{Command: &control.Command{Line: "map tiles none"}})
	}
	d := crowded(client, 10)
	before := heapMB()
	d.loadTiles(b, client, path)
	for range 100 {
		d.keys("L")
		d.tell(&control.Update{})
	}
	b.ReportMetric(heapMB()-before, "MB-held")
	runtime.KeepAlive(d)
}
