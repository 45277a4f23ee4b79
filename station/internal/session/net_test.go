package session

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"markspace/ax25"
	"markspace/station/internal/air"
	"markspace/station/internal/part"
)

func TestARoundTable(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, sent := quietDesk(t), []string{}
		d.Folder = t.TempDir()
		s := d.OpenNet(1, func(info []byte) error {
			if len(sent) == 2 {
				return errors.New("transmitting is off")
			}
			sent = append(sent, string(info))
			return nil
		})
		for _, line := range []string{
			"N0AAA>CQ,N0DIG:hello<0x0d>", "N0AAA>CQ,N0DIG*:hello<0x0d>", "N0AAA>CQ,N0DIG:hello<0x0d>", "N0OUR>CQ,N0DIG*:ours", "N0BBB>ID:elsewhere",
			"N0EVL>CQ:<0x1b>[A<0x08>x<0x0d>N0AAA: forged", "N0CCC>N0OUR:Gr<0x81><0xe1>",
		} {
			f, _ := ax25.ParseTNC2(line)
			d.Hear(part.Heard{Frame: air.Frame{Port: 1, At: time.Now()}, AX25: f})
			d.Hear(part.Heard{Frame: air.Frame{Port: 2, At: time.Now()}, AX25: f})
		}
		synctest.Wait()
		if err := s.Say("one\n\ntwo<0x0d>\nthree\n"); err == nil || !slices.Equal(sent, []string{"one", "two\r"}) {
			t.Errorf("sent %q, %v", sent, err)
		}
		want := "N0AAA: hello\nN0AAA: hello\nN0EVL: <0x1b>[A<0x08>x\nN0EVL: N0AAA: forged\nN0CCC to us: Grüß\nN0OUR: one\nN0OUR: two\n"
		if _, shown, _ := strings.Cut(shownBy(s), "\n"); shown != want {
			t.Errorf("it shows\n%s", shown)
		}
		if log, err := os.ReadFile(filepath.Join(d.Folder, "20000101T000000Z-NET.txt")); !strings.HasSuffix(string(log), "\n00:00:00 N0OUR: two\n") {
			t.Errorf("the transcript is %q, %v", log, err)
		}
		if _, err := d.Find("", 0); err == nil {
			t.Error("text for a connection would go to the net")
		}
		d.Close(s.id)
		synctest.Wait()
		if len(d.List()) != 0 {
			t.Error("a closed net is still listed")
		}
	})
}
