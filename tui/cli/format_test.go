package cli

import (
	"math"
	"strings"
	"testing"
	"time"

	"markspace/modem"
	"markspace/station"
)

func TestFrameFormats(t *testing.T) {
	raw, err := parseTNC2Line("A>B:<0x1b>[2J")
	if err != nil {
		t.Fatal(err)
	}
	frame := station.Frame{
		At: time.Date(2024, 5, 1, 12, 0, 7, 0, time.UTC), Port: 2, Raw: raw, Mode: "afsk1200",
		Repaired: true, Collided: true, Signal: &modem.Signal{LevelDB: -17.44, SNRdB: 9.6, TiltDB: math.NaN()},
	}
	const hex = "844040404040e08240404040406103f01b5b324a"
	for format, want := range map[frameFormat]string{
		formatMonitor: "12:00:07Z 2 [-17 dBFS, SNR 10 dB, repaired, collided] A>B:<0x1b>[2J",
		formatTNC2:    "A>B:<0x1b>[2J",
		formatHex:     hex,
		formatJSON: `{"time":"2024-05-01T12:00:07Z","port":2,"text":"A>B:<0x1b>[2J","hex":"` + hex +
			`","mode":"afsk1200","framing":"hdlc","corrected":0,"repaired":true,"collided":true,"level_dbfs":-17.4,"snr_db":9.6}`,
	} {
		var out strings.Builder
		w, err := newFrameWriter(&out, format, "")
		if err != nil {
			t.Fatal(err)
		}
		if err := w.Write(frame); err != nil || out.String() != want+"\n" {
			t.Errorf("%v: got %q, %v", format, out.String(), err)
		}
	}
}
