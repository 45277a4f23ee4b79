package rewind

import (
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"markspace/station/internal/audiofile"
)

// second is one second of a steady value, given as the integer that a ring keeps.
func second(r *Ring, value int) []float32 {
	return slices.Repeat([]float32{float32(value) / fullScale}, r.rate*r.channels)
}

func TestARingKeepsTheLastTwoMinutes(t *testing.T) {
	r := Continue(nil, 10, 2, Span)
	for s := range 300 {
		r.Add(time.Unix(int64(s+1), 0), second(r, s))
	}
	for name, c := range map[string]struct {
		clip     Clip
		from, to int // seconds
	}{
		"the latest":        {r.Latest(3 * time.Second), 297, 300},
		"more than is kept": {r.Latest(math.MaxInt64), 180, 300},
		"across the wrap":   {r.Between(time.Unix(230, 0), time.Unix(250, 0)), 230, 250},
		"partly gone":       {r.Between(time.Unix(0, 0), time.Unix(190, 0)), 180, 190},
		"partly to come":    {r.Between(time.Unix(299, 0), time.Unix(400, 0)), 299, 300},
		"all gone":          {r.Between(time.Unix(0, 0), time.Unix(100, 0)), 100, 100},
	} {
		var want []int16
		for s := c.from; s < c.to; s++ {
			want = append(want, slices.Repeat([]int16{int16(s)}, 20)...)
		}
		if !slices.Equal(c.clip.Samples, want) || c.clip.End.Unix() != int64(c.to) {
			t.Errorf("%s: %d values that end at %d s, want %d to %d s", name, len(c.clip.Samples), c.clip.End.Unix(), c.from, c.to)
		}
	}
}

func TestFastInputKeepsLess(t *testing.T) {
	if size := 2 * len(Continue(nil, 2_400_000, 2, Span).values); size > 93e6 {
		t.Errorf("the ring takes %d bytes", size)
	}
}

func TestWildSamplesAreLimited(t *testing.T) {
	r := Continue(nil, 10, 1, Span)
	r.Add(time.Time{}, []float32{2, float32(math.Inf(-1)), float32(math.NaN()), -0.5})
	if got := r.Latest(Span).Samples; !slices.Equal(got, []int16{32767, -32768, 0, -16384}) {
		t.Errorf("got %v", got)
	}
}

func TestARecordingOutlastsAReopenedCardButNotANewRate(t *testing.T) {
	path := filepath.Join(t.TempDir(), "recording.wav")
	synctest.Test(t, func(t *testing.T) {
		r := Continue(nil, 8000, 1, Span)
		r.Add(time.Now(), second(r, 1))
		recording, err := r.Record(path)
		if err != nil {
			t.Fatal(err)
		}
		ended := make(chan error)
		go func() { ended <- recording.Run(t.Context()) }()
		for value, rate := range []int{8000, 8000, 48000} {
			r = Continue(r, rate, 1, Span)
			r.Add(time.Now(), second(r, 100*(value+1)))
		}
		if err := <-ended; err == nil || !strings.Contains(err.Error(), "sample rate changed") {
			t.Errorf("it ended with %v", err)
		}
		if _, err := r.Record(path); err == nil || !strings.Contains(err.Error(), "exists already") {
			t.Errorf("recording over it gave %v", err)
		}
	})
	want := slices.Concat(slices.Repeat([]int{100}, 8000), slices.Repeat([]int{200}, 8000))
	if got := readWAV(t, path); !slices.Equal(got, want) {
		t.Errorf("the file has %d samples, in runs of %v", len(got), slices.Compact(got))
	}
}

func TestARecordingEndsRatherThanSkipAudio(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := Continue(nil, 8000, 1, Span)
		recording, err := r.Record(filepath.Join(t.TempDir(), "recording.wav"))
		if err != nil {
			t.Fatal(err)
		}
		for range 1 + Span/time.Second {
			r.Add(time.Now(), second(r, 1))
		}
		if err := recording.Run(t.Context()); err == nil || !strings.Contains(err.Error(), "could not keep up") {
			t.Errorf("it ended with %v", err)
		}
	})
}

func readWAV(t *testing.T, path string) (values []int) {
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	in, err := audiofile.NewReader(file, audiofile.Raw{})
	for buf := make([]float32, 4096); err == nil; {
		var n int
		n, err = in.Read(buf)
		for _, x := range buf[:n] {
			values = append(values, int(math.Round(float64(x)*fullScale)))
		}
	}
	if !errors.Is(err, io.EOF) {
		t.Fatal(err)
	}
	return values
}
