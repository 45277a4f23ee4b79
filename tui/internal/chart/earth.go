package chart

import (
	"bufio"
	"bytes"
	"compress/gzip"
	_ "embed"
	"encoding/binary"
	"strconv"
	"strings"
	"sync"
)

// packedEarth is made with Natural Earth. Its maker describes the format.
//
//go:generate go run ./mkearth ../../../../shared/map earth.bin.gz
//go:embed earth.bin.gz
var packedEarth []byte

const (
	earthCredit = "Natural Earth"
	earthSteps  = 1 << 16
	// earthFinestKm is the least width of a dot for the built-in lines. They may be a kilometre out, and
	// closer in they would put the streets of a port in the sea.
	earthFinestKm = 0.15
)

// earth unpacks the built-in map when it is first drawn. A test proves that it reads to its end.
var earth = sync.OnceValue(func() *sheet {
	var s sheet
	unpacked, err := gzip.NewReader(bytes.NewReader(packedEarth))
	if err != nil {
		return &s
	}
	in := bufio.NewReader(unpacked)
	var last [2]int64
	for {
		heading, err := in.ReadString('\n')
		if err != nil {
			return &s
		}
		words := strings.SplitN(strings.TrimSuffix(heading, "\n"), " ", 4)
		tenths, _ := strconv.Atoi(words[1])
		points, _ := strconv.Atoi(words[2])
		xy := make([]float32, 2*points)
		for i := range xy {
			step, _ := binary.ReadVarint(in)
			last[i%2] += step
			xy[i] = float32(last[i%2]) / earthSteps
		}
		one := newShape(words[3], point{}, 1, xy)
		one.fromZoom = float32(tenths) / 10
		s.add(words[0], one)
	}
})
