package audiofile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"testing"
	"testing/iotest"

	"markspace/station/internal/audiofile/vorbis"
)

// bursts has clicks of noise on the sweep, which make a codec change its block size.
func bursts(rate int) []float32 {
	samples, random := sweep(rate, rate), rand.New(rand.NewPCG(1, 2))
	for i := range samples {
		samples[i] /= 2
		if i%(rate/2) < 200 {
			samples[i] += 0.6 * (random.Float32() - 0.5)
		}
	}
	return samples
}

func TestCompressedFormatsAgreeWithSox(t *testing.T) {
	for _, c := range []struct {
		rate          int
		command, made string
		tolerance     float64
	}{
		{48_000, "oggenc -Q in.wav", "in.ogg", 1e-4}, {48_000, "oggenc -Q --downmix -q 1 in.wav", "in.ogg", 1e-4},
		{44_100, "oggenc -Q -q 10 in.wav", "in.ogg", 1e-4}, {44_100, "oggenc -Q -q -1 in.wav", "in.ogg", 1e-4},
		{44_100, "oggenc -Q --managed -b 64 -M 64 in.wav", "in.ogg", 1e-4}, {8_000, "oggenc -Q in.wav", "in.ogg", 1e-4},
		{22_050, "sox in.wav -c 1 o.ogg", "o.ogg", 1e-4}, {48_000, "sox in.wav -c 6 o.ogg", "o.ogg", 1e-4},
		{22_050, "sox in.wav -e ima-adpcm o.wav", "o.wav", 0}, {8_000, "sox in.wav -c 1 -e ima-adpcm o.wav", "o.wav", 0},
		{22_050, "sox in.wav -e ms-adpcm o.wav", "o.wav", 0}, {8_000, "sox in.wav -c 1 -e ms-adpcm o.wav", "o.wav", 0},
		{11_025, "lame --quiet -t -b 64 in.wav o.mp3", "o.mp3", 1e-3}, {12_000, "lame --quiet -t -m m -b 16 --resample 12 in.wav o.mp3", "o.mp3", 1e-3},
	} {
		made := convert(t, wavBytes(t, c.rate, bursts(c.rate)), c.command, c.made)
		kind := c.made[len(c.made)-3:]
		theirs, want, err := readAll(bytes.NewReader(convert(t, made, "sox -D -t "+kind+" in.wav -e signed -b 16 o.wav", "o.wav")), Raw{})
		must(t, err)
		ours, got, err := readAll(iotest.OneByteReader(bytes.NewReader(made)), Raw{})
		must(t, err)
		worst := worstError(got[:min(len(got), len(want))], want) // we keep the padding of the last block
		if ours.Rate != c.rate || ours.Channels != theirs.Channels || worst > c.tolerance || len(got) > len(want)+4096*ours.Channels {
			t.Errorf("%s at %d Hz: %d Hz, %d values for %d, worst error %g", c.command, c.rate, ours.Rate, len(got), len(want), worst)
		}
	}
}

// toneSeconds is how long the first channel holds the 1200 Hz of the sweep's right channel.
func toneSeconds(r *Reader, samples []float32) (seconds float64) {
	for piece := range slices.Chunk(Extract(samples, samples, 0, r.Channels), r.Rate/50) {
		var re, im float64
		for i, x := range piece {
			sin, cos := math.Sincos(2 * math.Pi * 1200 * float64(i) / float64(r.Rate))
			re, im = re+float64(x)*cos, im+float64(x)*sin
		}
		if amplitude := 2 * math.Hypot(re, im) / float64(r.Rate/50); math.Abs(amplitude-0.3) < 0.04 {
			seconds += 1.0 / 50
		}
	}
	return seconds
}

func TestAnyTwoFilesJoined(t *testing.T) {
	wav := wavBytes(t, 48_000, sweep(48_000, 24_000))
	files := map[string][]byte{}
	for _, options := range []string{
		"o.wav remix 2", "-r 11025 -b 8 o.wav remix 2 2", "-r 16000 -e ima-adpcm o.wav remix 2", "-r 22050 o.au remix 2",
		"-r 32000 o.flac remix 2 2", "-r 44100 o.mp3 remix 2", "-r 24000 o.ogg remix 2",
	} {
		files[options] = convert(t, wav, "sox in.wav "+options, regexp.MustCompile(`o\.\w+`).FindString(options))
	}
	files["lame"] = convert(t, wav, "lame --quiet -m r --resample 22.05 in.wav o.mp3", "o.mp3")
	files["tagged"] = convert(t, wav, "lame --quiet -m r --tt title --add-id3v2 in.wav o.mp3", "o.mp3")
	files["unsized"] = slices.Clone(files["o.wav remix 2"])
	binary.LittleEndian.PutUint32(files["unsized"][40:], unknownLen)
	for first, a := range files {
		for second, b := range files {
			if first == "unsized" && !isWAV(b) {
				continue // only its own kind is looked for among samples
			}
			r, got, err := readAll(bytes.NewReader(slices.Concat(a, b)), Raw{})
			if err != nil {
				t.Errorf("%q, then %q: %v", first, second, err)
			} else if seconds := toneSeconds(r, got); seconds < 0.89 || seconds > 1.05 {
				t.Errorf("%q, then %q: %.2f s of tone", first, second, seconds)
			}
		}
	}
}

func TestACutFileWithAnotherJoinedOn(t *testing.T) {
	wav := wavBytes(t, 48_000, sweep(48_000, 96_000))
	for _, name := range []string{"o.wav", "o.au", "o.mp3", "o.ogg", "o.flac"} {
		a := convert(t, wav, "sox in.wav "+name+" remix 2", name)
		b := convert(t, wav, "sox in.wav -r 32000 "+name+" remix 2", name)
		r, got, err := readAll(bytes.NewReader(slices.Concat(a[:len(a)*3/4|1], b)), Raw{})
		if seconds := toneSeconds(r, got); !errors.Is(err, ErrCutOff) || seconds < 3 {
			t.Errorf("%s: %.2f s of tone, then %v", name, seconds, err)
		}
	}
}

func TestEveryCutIsReported(t *testing.T) {
	wav := wavBytes(t, 48_000, bursts(48_000)[:20_000])
	for command, name := range map[string]string{
		"lame --quiet -b 64 --resample 24 in.wav o.mp3": "o.mp3", "lame --quiet -p in.wav o.mp3": "o.mp3",
		"oggenc -Q in.wav": "in.ogg", "sox in.wav -e ms-adpcm o.wav": "o.wav",
	} {
		made := convert(t, wav, command, name)
		for _, missing := range []int{1, 100, 2*384 - 3, 2*384 - 1, 2 * 384, 3 * 384} { // 384 is a whole number of MP3 frames
			if _, _, err := readAll(bytes.NewReader(made[:len(made)-missing]), Raw{}); !errors.Is(err, ErrCutOff) {
				t.Errorf("%s, less %d bytes: %v", command, missing, err)
			}
		}
	}
}

func TestOggGoesOnAfterADamagedPage(t *testing.T) {
	made := convert(t, wavBytes(t, 48_000, sweep(48_000, 4*48_000)), "oggenc -Q in.wav", "in.ogg")
	made[len(made)/2] ^= 1
	if _, got, err := readAll(bytes.NewReader(made), Raw{}); !errors.Is(err, ErrCutOff) || len(got) < 2*48_000*5/2 {
		t.Errorf("%d values, then %v", len(got), err)
	}
}

func TestFloatsAtAnyScale(t *testing.T) {
	tone := Extract(make([]float32, 8000), sweep(8000, 8000), 0, 2)
	for _, c := range []struct{ scale, want float32 }{
		{1, 1}, {2, 2}, {0.001, 0.001}, {128, 1}, {1 << 15, 1}, {1 << 23, 1}, {1 << 31, 1}, {10_000, 10_000.0 / (1 << 15)}, {1.0 / (1 << 33), 1},
	} {
		stored, want := slices.Clone(tone), slices.Clone(tone)
		for i, x := range tone {
			stored[i], want[i] = x*c.scale, x*c.want
		}
		stored[4000] = 1e25 // one wild value changes nothing else
		_, got, err := readAll(bytes.NewReader(riff(formatChunk(tagFloat, 1, 32), chunk("data", littleEndian(stored)))), Raw{})
		must(t, err)
		got[4000] = want[4000]
		if worst := worstError(got, want); worst > 1e-6 {
			t.Errorf("at ±%g: worst error %g", c.scale, worst)
		}
	}
}

// oggPageOf returns a first page with one short packet, and zeros after it.
func oggPageOf(packet string) []byte {
	page := oggPage(slices.Concat([]byte(oggStart), make([]byte, 20), []byte{1, byte(len(packet))}, []byte(packet)))
	binary.LittleEndian.PutUint32(page[pageChecksumAt:], page.checksum())
	return append(page, make([]byte, 100)...)
}

// FuzzVorbis goes behind the pages' checksums, which stop nearly all that FuzzReader makes.
func FuzzVorbis(f *testing.F) {
	for _, rate := range []int{8_000, 48_000} {
		made := convert(f, wavBytes(f, rate, bursts(rate)[:4000]), "oggenc -Q in.wav", "in.ogg")
		o := &oggSource{in: newInput(bytes.NewReader(made)), serial: oggPage(made).serial()}
		var packets [5][]byte
		for i := range packets {
			packet, err := o.nextPacket()
			must(f, err)
			packets[i] = slices.Clone(packet)
		}
		f.Add(packets[0], packets[2], packets[3], packets[4])
	}
	f.Fuzz(func(t *testing.T, identification, setup, first, second []byte) {
		d, err := vorbis.NewDecoder(identification, setup)
		if err != nil {
			return
		}
		for _, packet := range [][]byte{first, second, first} {
			if samples, _ := d.Decode(packet); len(samples)%d.Channels != 0 {
				t.Fatalf("%d values of %d channels", len(samples), d.Channels)
			}
		}
	})
}
