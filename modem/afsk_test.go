package modem_test

import (
	"bytes"
	"testing"
	"time"

	"markspace/modem"
)

func TestAFSKRoundTrip(t *testing.T) {
	frame := []byte("a frame that is long enough to send")
	for _, name := range []string{"afsk1200", "afsk1200-classic", "afsk300"} {
		for _, rate := range []int{8000, 44100, 192000} {
			mode, _ := modem.Lookup(name)
			wave, err := mode.Modulate(modem.Burst{Frames: [][]byte{frame}, Preamble: 200 * time.Millisecond}, rate)
			if err != nil {
				t.Fatal(err)
			}
			audio := make([]float32, wave.Len())
			wave.Read(audio)
			rx, _ := mode.NewReceiver(rate, modem.Options{})
			got := append([]modem.Frame(nil), rx.Process(audio)...)
			carrier := rx.Status().Carrier
			if got = append(got, rx.Flush()...); len(got) != 1 || !bytes.Equal(got[0].Data, frame) || !carrier {
				t.Errorf("%s at %d Hz: got %v, carrier %v", name, rate, got, carrier)
			}
		}
	}
}
