package tui

import (
	"os"
	"testing"
	"time"

	"markspace/station"
)

func TestOneKeySetsTheGainFromPackets(t *testing.T) {
	atDemo(t, func(o *operator) {
		o.enter("gain -40")
		o.press("5", "tab", "g")
		o.expect("none has been heard")
		o.waitFor("! too-quiet")
		o.press("g")
		o.waitFor("(-15 after the gain)")
		o.expect("▲") // a tone's mark under the spectrum
	})
}

func TestTheLevelChangesWhileAToneIsOnTheAir(t *testing.T) {
	atDemo(t, func(o *operator) {
		o.press("5", "tab", "t", "down", "enter", "y")
		o.waitFor("ON AIR  mark")
		o.press("[[[]")
		o.expect("-8 dBFS    ON AIR")
		o.press("esc")
		o.wait(time.Second)
		o.expect("not sending")
	})
}

func TestOnlyAYesStartsATestTransmission(t *testing.T) {
	atQuietStation(t, func(o *operator) {
		o.press("5", "tab", "t")
		for range 8 {
			o.press("enter", " ", "down")
		}
		if port := o.st.Status().Ports[0]; port.Queued > 0 || port.Transmitting || port.Sent > 0 {
			t.Errorf("%+v", port)
		}
		o.waitFor("0% lost")
	})
}

func TestRewindSaveAndRecord(t *testing.T) {
	t.Chdir(t.TempDir())
	atDemo(t, func(o *operator) {
		o.enter("record live.wav")
		o.press("5")
		o.waitFor("REC")
		o.waitFor("level -")
		o.enter("record off")
		o.enter(`rewind "past.wav"`)
		o.enter("filter port:1 -sent")
		o.enter("clip one.wav")
		o.enter("redecode 2")
		o.waitFor("▸ Rewind")
		o.expect("in afsk1200.")
		for _, name := range []string{"live.wav", "past.wav", "one.wav"} {
			file, err := os.Open(name)
			if err != nil {
				t.Fatal(err)
			}
			report, err := station.CheckRecording(file, station.DecodeOptions{})
			if file.Close(); err != nil || report.Packets == 0 {
				t.Errorf("%s: %+v, %v", name, report, err)
			}
		}
	})
}
