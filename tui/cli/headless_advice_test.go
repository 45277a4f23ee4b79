package cli

import (
	"bytes"
	"encoding/binary"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"markspace/station"
)

func TestHeadlessAdvisesOnHum(t *testing.T) {
	const rate = 8000
	var square []byte
	for i := range 40 * rate {
		square = binary.LittleEndian.AppendUint16(square, 0x7FFF+uint16(i/(rate/100)%2))
	}
	cmd := exec.Command("markspace", "run", "--headless", "--input", "-", "--rate", "8000")
	var stderr strings.Builder
	cmd.Env = append(os.Environ(), "XDG_CONFIG_HOME="+t.TempDir(), "XDG_STATE_HOME="+t.TempDir())
	cmd.Stdin, cmd.Stderr = bytes.NewReader(square), &stderr
	if out, err := cmd.Output(); err != nil || len(out) > 0 || strings.Count(stderr.String(), "warning: Port 1: There is 50 Hz hum") != 1 {
		t.Errorf("printed %q, with %v and %s", out, err, &stderr)
	}
}

func TestAdviceIsSaidWhenItIsNews(t *testing.T) {
	var a adviser
	now := time.Now()
	for i, step := range []struct {
		after time.Duration
		code  station.FindingCode
		said  bool
	}{
		{0, station.FindingOK, false},
		{time.Second, station.FindingHum, true},
		{time.Second, station.FindingHum, false},
		{time.Second, station.FindingClipping, true},
		{time.Second, station.FindingOK, true},
		{time.Second, station.FindingHum, false},
		{time.Second, station.FindingOK, false},
		{time.Hour, station.FindingHum, true},
	} {
		now = now.Add(step.after)
		if notices := a.news(now, 1, []station.Finding{{Code: step.code}}); (len(notices) == 1) != step.said {
			t.Errorf("step %d: %v", i, notices)
		}
	}
}
