package station_test

import (
	"bytes"
	"fmt"
	"log"
	"slices"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/modem"
	"markspace/station"
	"markspace/station/internal/audiofile"
)

func ExampleDecode() {
	packet, _ := ax25.ParseTNC2("N0CALL>APRS,WIDE1-1:>hello")
	raw, _ := packet.Encode()

	var wav bytes.Buffer // or a file
	encoder, err := station.NewEncoder(&wav, station.EncodeOptions{TXDelay: 300 * time.Millisecond, LevelDB: -6})
	if err != nil {
		log.Fatal(err)
	}
	if err := encoder.Encode(raw); err != nil {
		log.Fatal(err)
	}
	if err := encoder.Close(); err != nil {
		log.Fatal(err)
	}

	for frame, err := range station.Decode(&wav, station.DecodeOptions{Mode: "afsk1200"}) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(ax25.TNC2(frame.Raw))
	}
	// Output: N0CALL>APRS,WIDE1-1:>hello
}

// Both channels say "same" together and later "again"; the right one says it once more, alone, and
// the file ends on that frame's closing flag.
func TestDecodeMergesChannels(t *testing.T) {
	const rate = 16_000
	mode, err := modem.Lookup(modem.DefaultMode)
	if err != nil {
		t.Fatal(err)
	}
	stereo := make([]float32, 2*4*rate)
	end := 0
	for _, say := range []struct {
		channel, ms int
		text        string
	}{{1, 0, "same"}, {2, 3, "same"}, {2, 600, "right"}, {1, 700, "left"}, {1, 1500, "again"}, {2, 1500, "again"}, {2, 2100, "again"}} {
		raw, _ := ax25.NewUI(ax25.Addr{Call: "A"}, ax25.Addr{Call: "B"}, nil, []byte(say.text)).Encode()
		wave, err := mode.Modulate(modem.Burst{Frames: [][]byte{raw}, Preamble: 200 * time.Millisecond}, rate)
		if err != nil {
			t.Fatal(err)
		}
		mono := make([]float32, wave.Len())
		for i, x := range mono[:wave.Read(mono)] {
			end = 2 * (say.ms*rate/1000 + i + 1)
			stereo[end-3+say.channel] = x / 2
		}
	}
	var wav bytes.Buffer
	w, _ := audiofile.NewWriter(&wav, rate, 2)
	if err := w.Write(stereo[:end]); err != nil {
		t.Fatal(err)
	}
	var got []string
	for f, err := range station.Decode(&wav, station.DecodeOptions{}) {
		if err != nil || f.Certain() {
			t.Fatalf("%v; a frame from a file must never be acted on: %+v", err, f)
		}
		got = append(got, fmt.Sprint(f.Port, " ", ax25.TNC2(f.Raw)))
	}
	if want := []string{"1 A>B:same", "2 A>B:right", "1 A>B:left", "1 A>B:again", "2 A>B:again"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
