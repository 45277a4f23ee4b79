package audiofile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"markspace/ax25/testenv"
)

// sweep is a stereo test signal: a rising tone on the left, and a quieter fixed one on the right.
func sweep(rate, samples int) (interleaved []float32) {
	for i := range samples {
		t := float64(i) / float64(rate)
		interleaved = append(interleaved, float32(0.8*math.Sin(2*math.Pi*(500+900*t)*t)), float32(0.3*math.Sin(2*math.Pi*1200*t)))
	}
	return interleaved
}

// wavBytes returns a stereo file as our writer leaves it on a disk.
func wavBytes(t testing.TB, rate int, samples []float32) []byte {
	t.Helper()
	file, err := os.Create(filepath.Join(t.TempDir(), "made.wav"))
	must(t, err)
	defer file.Close()
	w, err := NewWriter(file, rate, 2)
	must(t, err)
	must(t, w.Write(samples))
	must(t, w.Flush())
	data, err := os.ReadFile(file.Name())
	must(t, err)
	return data
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// convert runs a peer program in a folder that holds in.wav, and returns the file it made.
func convert(t testing.TB, wav []byte, command, made string) []byte {
	t.Helper()
	dir, args := t.TempDir(), strings.Fields(command)
	must(t, os.WriteFile(filepath.Join(dir, "in.wav"), wav, 0o600))
	cmd := exec.Command(testenv.Program(t, args[0]), args[1:]...)
	cmd.Dir = dir
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", command, err, output)
	}
	data, err := os.ReadFile(filepath.Join(dir, made))
	must(t, err)
	return data
}

// readAll returns nil for the error at a clean end.
func readAll(in io.Reader, raw Raw) (r *Reader, samples []float32, err error) {
	if r, err = NewReader(in, raw); err != nil {
		return nil, nil, err
	}
	for block := make([]float32, 1001); ; {
		n, err := r.Read(block)
		samples = append(samples, block[:n]...)
		if errors.Is(err, io.EOF) {
			return r, samples, nil
		} else if err != nil {
			return r, samples, err
		}
	}
}

func worstError(got, want []float32) (worst float64) {
	if len(got) != len(want) {
		return math.Inf(1)
	}
	for i := range got {
		worst = max(worst, math.Abs(float64(got[i]-want[i])))
	}
	return worst
}

func TestReadsWhatSoxWrites(t *testing.T) {
	want := sweep(24_000, 9_001)
	wav := wavBytes(t, 24_000, want)
	for options, tolerance := range map[string]float64{
		"o.wav": 2e-5, "-b 8 o.wav": 0.005, "-b 24 o.wav": 2e-5, "-b 24 -t wavpcm o.wav": 2e-5, "-b 32 o.wav": 2e-5,
		"-e float o.wav": 2e-5, "-e float -b 64 o.wav": 2e-5, "-e mu-law o.wav": 0.02, "-e a-law o.wav": 0.02,
		"-B o.wav": 2e-5, "-B -b 24 o.wav": 2e-5, "-B -e float o.wav": 2e-5,
		"o.au": 2e-5, "-b 8 -e signed o.au": 0.005, "-b 24 o.au": 2e-5, "-e mu-law o.au": 0.02, "-e a-law o.au": 0.02,
		"-e float o.au": 2e-5, "-L o.au": 2e-5, "o.flac": 2e-5, "-b 8 o.flac": 0.005, "-b 24 o.flac": 2e-5,
	} {
		t.Run(options, func(t *testing.T) {
			made := convert(t, wav, "sox -D in.wav "+options, options[strings.LastIndex(options, "o."):])
			r, got, err := readAll(iotest.OneByteReader(bytes.NewReader(made)), Raw{})
			must(t, err)
			if worst := worstError(got, want); r.Rate != 24_000 || r.Channels != 2 || worst > tolerance {
				t.Errorf("%d Hz, %d channels, %d values, worst error %g", r.Rate, r.Channels, len(got), worst)
			}
		})
	}
}

func TestG711AgreesWithSoxOnEveryCode(t *testing.T) {
	for _, tag := range []uint16{tagMuLaw, tagALaw} {
		codes := make([]byte, 256)
		for i := range codes {
			codes[i] = byte(i)
		}
		wav := riff(formatChunk(tag, 1, 8), chunk("data", codes))
		_, got, err := readAll(bytes.NewReader(wav), Raw{})
		must(t, err)
		_, want, err := readAll(bytes.NewReader(convert(t, wav, "sox -D in.wav -e signed -b 16 o.wav", "o.wav")), Raw{})
		must(t, err)
		if len(got) != 256 || !slices.Equal(got, want) {
			t.Errorf("format %d: got %v, want %v", tag, got, want)
		}
	}
}

func TestRaw(t *testing.T) {
	for _, test := range []struct {
		iq, data string
		channels int
		want     []float32
	}{
		{"", "\xFF\xFB\x00\x40\x01", 1, []float32{-1025.0 / 32768, 0.5}}, // begins like MP3
		{"", "\xFF\xF1", 1, []float32{-3585.0 / 32768}},                  // begins like AAC
		{"cu8", "\x00\xC0\x80", 2, []float32{-1, 0.5}},
		{"CS16", "\x00\x80\x00\x40", 2, []float32{-1, 0.5}},
		{"cf32", "\x00\x00\x80\xBF\x00\x00\x00\x3F", 2, []float32{-1, 0.5}},
	} {
		r, got, err := readAll(strings.NewReader(test.data), Raw{Rate: 24_000, IQ: test.iq})
		if err != nil || r.Channels != test.channels || !slices.Equal(got, test.want) {
			t.Errorf("%q as %q: got %v, %v", test.data, test.iq, got, err)
		}
	}
}

// mp3Error is the RMS error of the left channel at the best alignment, away from the ends.
func mp3Error(got, want []float32, channels int) float64 {
	got, want = Extract(got, got, 0, channels), Extract(slices.Clone(want), want, 0, 2)
	best := math.Inf(1)
	for _, delay := range []int{1105, 1105 + 576, 1105 + 1152} { // the codec's, and a frame of tags
		var sum float64
		for i := 2000; i < min(len(want)-2000, len(got)-delay); i++ {
			sum += math.Pow(float64(got[i+delay]-want[i]), 2)
		}
		best = min(best, math.Sqrt(sum/float64(len(want)-4000)))
	}
	return best
}

func TestMP3(t *testing.T) {
	for _, test := range []struct {
		rate, channels int
		options        string
	}{
		{44_100, 2, "-b 128 --tt title --add-id3v2 --pad-id3v2-size 20000"}, {48_000, 2, "-V 4"}, {44_100, 1, "-m l -p"},
		{22_050, 1, "-m l -b 32"}, {22_050, 1, "-m l -b 64"}, {22_050, 2, "-b 96 -p"}, {16_000, 1, "-m l -b 32"},
		{11_025, 1, "-m l -b 32"}, {11_025, 2, "-b 64 -p"}, {12_000, 1, "-m l -V 2"}, {12_000, 2, "-b 48"},
	} {
		want := sweep(test.rate, test.rate)
		made := convert(t, wavBytes(t, test.rate, want), "lame --quiet "+test.options+" in.wav o.mp3", "o.mp3")
		r, got, err := readAll(bytes.NewReader(made), Raw{})
		must(t, err)
		if rms := mp3Error(got, want, r.Channels); r.Rate != test.rate || r.Channels != test.channels || len(got) < test.rate*r.Channels || rms > 0.04 {
			t.Errorf("%+v: %d Hz, %d channels, %d values, RMS error %.3f", test, r.Rate, r.Channels, len(got), rms)
		}
	}
}

func TestCutOffGivesWhatThereIs(t *testing.T) {
	wav := wavBytes(t, 44_100, sweep(44_100, 44_100))
	for _, name := range []string{"o.wav", "o.au", "o.flac", "o.mp3", "o.ogg"} {
		made := convert(t, wav, "sox in.wav "+name, name)
		_, got, err := readAll(bytes.NewReader(made[:len(made)*3/4+7]), Raw{})
		if !errors.Is(err, ErrCutOff) || !strings.Contains(err.Error(), "cut off") || len(got) < 44_100 {
			t.Errorf("%s: %d values, then %v", name, len(got), err)
		}
	}
}

func TestGoesOnAfterDamage(t *testing.T) {
	wav := wavBytes(t, 44_100, sweep(44_100, 44_100))
	for _, name := range []string{"o.flac", "o.mp3"} {
		made := convert(t, wav, "sox in.wav "+name, name)
		_, _ = rand.NewChaCha8([32]byte{}).Read(made[len(made)/3:][:900])
		_, got, err := readAll(bytes.NewReader(made), Raw{})
		if len(got) < 70_000 || name == "o.flac" && !errors.Is(err, ErrCutOff) {
			t.Errorf("%s: %d values, then %v", name, len(got), err)
		}
	}
}

func TestFLACLibraryIsKeptQuiet(t *testing.T) {
	var logged bytes.Buffer
	defer log.SetOutput(log.Writer())
	log.SetOutput(withoutPlea{&logged})
	quietFLAC()
	_, _, err := readAll(bytes.NewReader(convert(t, wavBytes(t, 24_000, sweep(24_000, 99)), "flac -s in.wav", "in.flac")), Raw{})
	must(t, err)
	log.Print("kept")
	if strings.Count(logged.String(), "\n") != 1 {
		t.Errorf("logged %q", logged.String())
	}
}

func TestSaysWhatItCannotRead(t *testing.T) {
	wav := wavBytes(t, 8_000, sweep(8_000, 8_000))
	noise := make([]byte, 20_000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	noChannels := slices.Clone(wav)
	binary.LittleEndian.PutUint16(noChannels[22:], 0)
	for want, data := range map[string][]byte{
		"Opus":              oggPageOf("OpusHead"),
		"AIFF":              convert(t, wav, "sox in.wav o.aiff", "o.aiff"),
		"GSM":               convert(t, wav, "sox in.wav -c 1 -e gsm-full-rate o.wav", "o.wav"),
		"8000 Hz":           convert(t, wav, "lame --quiet in.wav o.mp3", "o.mp3"),
		"32-bit FLAC":       convert(t, convert(t, wav, "sox in.wav -b 32 o.wav", "o.wav"), "flac -s in.wav", "in.flac"),
		"M4A":               []byte("\x00\x00\x00\x20ftypM4A \x00\x00\x00\x00"),
		"is text":           []byte("N0CALL>APRS:hello\r\n"),
		"not audio":         []byte("\xFF\xFEN\x00>\x00A\x00\n\x00"),
		"web page":          []byte("\n<!DOCTYPE html><html>"),
		"Git LFS":           []byte("version https://git-lfs.github.com/spec/v1\n"),
		"empty":             nil,
		"--rate":            noise,
		"inside its header": wav[:30],
		"0 channels":        noChannels,
	} {
		if _, err := NewReader(bytes.NewReader(data), Raw{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func FuzzReader(f *testing.F) {
	wav := wavBytes(f, 22_050, sweep(22_050, 200))
	f.Add(wav)
	f.Add(riff(chunk("LIST", []byte("odd")), formatChunk(tagFloat, 2, 32), chunk("data", make([]byte, 16)), chunk("cue ", nil)))
	f.Add(convert(f, wav, "sox in.wav o.au", "o.au"))
	f.Add(convert(f, wav, "flac -s --no-padding in.wav", "in.flac"))
	f.Add(convert(f, wav, "lame --quiet -b 32 in.wav o.mp3", "o.mp3"))
	f.Add(convert(f, wav, "lame --quiet -b 32 --resample 48 in.wav o.mp3", "o.mp3"))
	f.Add(convert(f, wav, "lame --quiet --resample 11.025 in.wav o.mp3", "o.mp3"))
	f.Add(convert(f, wav, "sox in.wav -e ima-adpcm o.wav", "o.wav"))
	f.Add(convert(f, wav, "sox in.wav -e ms-adpcm o.wav", "o.wav"))
	f.Add(convert(f, wav, "oggenc -Q in.wav", "in.ogg"))
	f.Add(slices.Concat(wav, convert(f, wav, "sox in.wav -r 8000 -c 1 o.au", "o.au"), wav))
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := NewReader(bytes.NewReader(data), Raw{})
		for block := make([]float32, 4099); err == nil; {
			var n int
			if n, err = r.Read(block); n%r.Channels != 0 || (n == 0) == (err == nil) {
				t.Fatalf("%d values of %d channels, and error %v", n, r.Channels, err)
			}
		}
	})
}

func BenchmarkSigned16(b *testing.B) {
	in, out := make([]byte, 1<<16), make([]float32, 1<<15)
	for b.Loop() {
		fromSigned16(out, in)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(out)), "ns/sample")
}
