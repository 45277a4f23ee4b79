package audio

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"markspace/station/internal/audiofile"
)

func readToEnd(t *testing.T, in Input) (samples []float32) {
	t.Helper()
	for buf := make([]float32, 77); ; {
		n, err := in.Read(t.Context(), buf)
		if errors.Is(err, io.EOF) {
			return samples
		}
		must(t, err)
		samples = append(samples, buf[:n]...)
	}
}

func TestKinds(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, errors.Join(os.WriteFile("capture", nil, 0o600), os.Mkdir("USB", 0o700)))
	for name, want := range map[string]Kind{
		"-": Pipe, "capture": File, "mistyped.WAV": File, "./gone": File, "USB": Card, "plughw:CARD=x": Card, "Codec 2.0": Card,
	} {
		if got := KindOf(name); got != want {
			t.Errorf("%q: got %d, want %d", name, got, want)
		}
	}
}

func TestFilesRunInRealTime(t *testing.T) {
	t.Chdir(t.TempDir())
	synctest.Test(t, func(t *testing.T) {
		s, _ := newFake(t)
		for plays := 1; plays <= 2; plays++ { // opening again carries on
			out, err := s.OpenOutput(Spec{Name: "sent.wav", Rate: 8000})
			must(t, err)
			start := time.Now()
			if must(t, out.Play(t.Context(), &level{value: 0.5, len: 8000})); time.Since(start) != time.Second {
				t.Errorf("writing a second took %v", time.Since(start))
			}
			out.Close()
			in, err := s.OpenInput(Spec{Name: "sent.wav"})
			must(t, err)
			start = time.Now()
			got := readToEnd(t, in)
			in.Close()
			if len(got) != plays*8800 || got[7999] != 0.5 || time.Since(start) != durationOf(int64(len(got)), 8000) {
				t.Errorf("read %d samples in %v", len(got), time.Since(start))
			}
		}
	})
}

func TestFileMistakes(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, errors.Join(os.WriteFile("notes", []byte("keep me\n"), 0o600), os.WriteFile("in.wav", make([]byte, 99), 0o600)))
	s, _ := newFake(t)
	in, err := s.OpenInput(Spec{Name: "in.wav", Rate: 8000})
	must(t, err)
	defer in.Close()
	for want, spec := range map[string]Spec{
		"no such file": {Name: "gone.wav"}, "is text": {Name: "notes"},
		"no channel 2": {Name: "in.wav", Rate: 8000, Channel: 2}, "needs I/Q": {Name: "in.wav", Rate: 8000, Pairs: true},
	} {
		_, err := s.OpenInput(spec)
		wantError(t, err, want)
	}
	for name, want := range map[string]string{"notes": "overwritten", "./in.wav": "also an input", "out.mp3": "only WAV"} {
		_, err := s.OpenOutput(Spec{Name: name})
		wantError(t, err, want)
	}
	for _, rate := range []int{7999, audiofile.MaxRate + 1} {
		_, err := s.OpenOutput(Spec{Name: "out.wav", Rate: rate})
		wantError(t, err, "not a sample rate")
	}
}

// replace puts one end of a new pipe in the place of a standard stream, and returns the other.
func replace(t *testing.T, stream **os.File) *os.File {
	r, w, err := os.Pipe()
	must(t, err)
	old := *stream
	t.Cleanup(func() {
		*stream = old
		r.Close()
		w.Close()
	})
	if stream == &os.Stdin {
		*stream = r
		return w
	}
	*stream = w
	return r
}

func TestStandardInput(t *testing.T) {
	feed := replace(t, &os.Stdin)
	s, _ := newFake(t)
	spec := Spec{Name: "-", Rate: 24_000}
	in, err := s.OpenInput(spec) // before any audio has come
	must(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := in.Read(ctx, make([]float32, 10)); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled Read gave %v", err)
	}
	_, err = s.OpenInput(spec)
	wantError(t, err, "another port")
	in.Close()
	in, err = s.OpenInput(spec)
	must(t, err)
	want := slices.Repeat([]float32{0.5, -0.25, 0}, 100_000)
	go func() {
		defer feed.Close()
		_, _ = feed.Write(audiofile.AppendSigned16(nil, want))
	}()
	if got := readToEnd(t, in); !slices.Equal(got, want) {
		t.Errorf("got %d samples of %d", len(got), len(want))
	}
}

func TestStandardOutput(t *testing.T) {
	drain := replace(t, &os.Stdout)
	s, _ := newFake(t)
	out, err := s.OpenOutput(Spec{Name: "-", Rate: 3_000_000})
	must(t, err)
	wantError(t, out.Play(t.Context(), &level{value: 0.5, len: 1e7}), "takes no more")
	got := make([]byte, 4)
	if _, err := io.ReadFull(drain, got); err != nil || string(got) != "\x00\x40\x00\x40" {
		t.Errorf("got %x, %v", got, err)
	}
}

func TestAFalseRateCostsLittleMemory(t *testing.T) {
	var file bytes.Buffer
	_, err := audiofile.NewWriter(&file, audiofile.MaxRate, audiofile.MaxChannels)
	must(t, err)
	r, err := readRecording(&file, Spec{})
	if must(t, err); 4*len(r.block) > 8<<20 {
		t.Errorf("a block has %d values", len(r.block))
	}
}
