package audiofile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func sized(id string, size uint32, body []byte) []byte {
	return append(binary.LittleEndian.AppendUint32([]byte(id), size), body...)
}

func chunk(id string, body []byte) []byte {
	return append(sized(id, uint32(len(body)), body), make([]byte, len(body)%2)...)
}

func riff(chunks ...[]byte) []byte {
	return chunk("RIFF", append([]byte("WAVE"), slices.Concat(chunks...)...))
}

func littleEndian(fields ...any) (out []byte) {
	for _, field := range fields {
		out, _ = binary.Append(out, binary.LittleEndian, field)
	}
	return out
}

func formatChunk(tag, channels, bits uint16) []byte {
	instant := channels * bits / 8
	return chunk("fmt ", littleEndian(tag, channels, uint32(8000), 8000*uint32(instant), instant, bits))
}

func TestWAVLayouts(t *testing.T) {
	want := Extract(make([]float32, 101), sweep(8000, 101), 0, 2)
	pcm := AppendSigned16(nil, want)
	format, data, list := formatChunk(tagPCM, 1, 16), chunk("data", pcm), chunk("LIST", []byte("INFOodd"))
	ds64 := chunk("ds64", littleEndian(uint64(4+36+len(format)+len(data)+14), uint64(len(pcm)), uint64(101), uint32(0)))
	var eightBit, in32 []byte
	for _, x := range want {
		eightBit = append(eightBit, byte(math.Round(float64(x)*128+128)))
		in32 = binary.LittleEndian.AppendUint32(in32, uint32(int32(x*(1<<23))))
	}
	for name, file := range map[string][]byte{
		"chunks before and after":  riff(chunk("JUNK", make([]byte, 20_001)), format, list, data, chunk("wxyz", make([]byte, 99)), list),
		"odd chunk without a pad":  riff(sized("note", 3, []byte("odd")), format, data),
		"tag beyond the RIFF size": append(riff(format, data), chunk("id3 ", make([]byte, 50))...),
		"length 0":                 append(riff(format, sized("data", 0, nil)), pcm...),
		"length 0, RIFF size 0":    sized("RIFF", 0, slices.Concat([]byte("WAVE"), format, sized("data", 0, pcm))),
		"length 0x7FFFF000":        riff(format, sized("data", 0x7FFFF000, pcm)),
		"length 0xFFFFFFFF":        riff(format, sized("data", 0xFFFFFFFF, pcm)),
		"length too small":         riff(format, sized("data", 51, pcm)),
		"two files joined":         slices.Concat(riff(format, chunk("data", pcm[:100]), list), riff(format, chunk("data", pcm[100:]))),
		"RF64":                     sized("RF64", math.MaxUint32, slices.Concat([]byte("WAVE"), ds64, format, sized("data", math.MaxUint32, pcm), chunk("wxyz", make([]byte, 6)))),
		"8 bits, odd, then a list": riff(formatChunk(tagPCM, 1, 8), chunk("data", eightBit), list),
		"24 bits in 32":            riff(chunk("fmt ", littleEndian(uint16(1), uint16(1), uint32(8000), uint32(32000), uint16(4), uint16(24))), chunk("data", in32)),
	} {
		if _, got, err := readAll(bytes.NewReader(file), Raw{}); err != nil || worstError(got, want) > 0.005 {
			t.Errorf("%s: %d values, worst error %g, %v", name, len(got), worstError(got, want), err)
		}
	}
}

// zeros is an endless input that costs little.
type zeros struct{}

func (zeros) Read(p []byte) (int, error) {
	clear(p)
	return len(p), nil
}

func TestUnknownLengthIsReadPast4GB(t *testing.T) {
	const size = 5 << 30
	header := riff(formatChunk(tagPCM, 1, 16), sized("data", unknownLen, nil))
	r, err := NewReader(io.MultiReader(bytes.NewReader(header), io.LimitReader(zeros{}, size)), Raw{})
	must(t, err)
	if n, err := io.Copy(io.Discard, r.source.(*pcm).in); n != size || err != nil {
		t.Errorf("read %d bytes, then %v", n, err)
	}
}

func TestWriterRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rate, channels := rapid.IntRange(1, 3_200_000).Draw(t, "rate"), rapid.IntRange(1, 4).Draw(t, "channels")
		samples := rapid.SliceOf(rapid.Float32Range(-2, 2)).Draw(t, "samples")
		samples = samples[:len(samples)-len(samples)%channels]
		var pipe bytes.Buffer
		w, err := NewWriter(&pipe, rate, channels)
		if err = errors.Join(err, w.Write(samples), w.Flush()); err != nil {
			t.Fatal(err)
		}
		for i, x := range samples {
			samples[i] = min(max(x, -1), 1)
		}
		r, got, err := readAll(&pipe, Raw{})
		if err != nil || r.Rate != rate || r.Channels != channels || worstError(got, samples) > 1.0/(1<<15) {
			t.Fatalf("got %v, %v", got, err)
		}
	})
}

// A shell opens a file so for >>, and its header then cannot be rewritten.
func TestWriterOnAFileOpenedToAppend(t *testing.T) {
	name := filepath.Join(t.TempDir(), "all.wav")
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	must(t, err)
	defer file.Close()
	w, err := NewWriter(file, 8000, 1)
	must(t, err)
	must(t, errors.Join(w.Write([]float32{0.5, -0.25}), w.Flush()))
	data, err := os.ReadFile(name)
	must(t, err)
	if _, got, err := readAll(bytes.NewReader(data), Raw{}); err != nil || !slices.Equal(got, []float32{0.5, -0.25}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestLimitsOfAHeader(t *testing.T) {
	for _, c := range []struct {
		channels uint16
		rate     uint32
		refusal  string
	}{{32, MaxRate, ""}, {33, 8000, "reads 1 to 32"}, {1, MaxRate + 1, "sample rate of 100000001"}, {1, 0, "sample rate of 0"}} {
		format := chunk("fmt ", littleEndian(uint16(tagPCM), c.channels, c.rate, uint32(0), 2*c.channels, uint16(16)))
		_, err := NewReader(bytes.NewReader(riff(format, chunk("data", nil))), Raw{})
		if (err == nil) != (c.refusal == "") || err != nil && !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("%d channels at %d Hz: %v", c.channels, c.rate, err)
		}
	}
}
