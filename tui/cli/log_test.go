package cli

import (
	"bytes"
	"encoding/csv"
	"math"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"markspace/ax25"
	"markspace/modem"
	"markspace/station"
)

func TestLogTimes(t *testing.T) {
	now := time.Date(2026, 3, 2, 12, 0, 0, 0, time.UTC).In(time.FixedZone("east", 13*3600))
	for text, want := range map[string]string{
		"2026-02-28":                "02-28 00:00 03-01 00:00",
		"Yesterday":                 "03-01 00:00 03-02 00:00",
		"2026-03-01 09:30":          "03-01 09:30 03-01 09:30",
		"2026-03-01T09:30:00+01:00": "03-01 08:30 03-01 08:30",
		"9:30":                      "03-02 09:30 03-02 09:30",
		"09:30:00Z":                 "03-02 09:30 03-02 09:30",
		"1h30m":                     "03-02 10:30 03-02 10:30",
		"7d":                        "02-23 12:00 02-23 12:00",
	} {
		start, end, err := parseLogTime(text, now)
		if got := start.UTC().Format("01-02 15:04 ") + end.UTC().Format("01-02 15:04"); err != nil || got != want {
			t.Errorf("%s gives %s, %v", text, got, err)
		}
	}
	for _, text := range []string{"01/02/2026", "2026-13-01", "7", "soon"} {
		if _, _, err := parseLogTime(text, now); err == nil {
			t.Errorf("%s was accepted", text)
		}
	}
}

func TestCSVCellsAreInertAndLoseNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		info := rapid.SliceOf(rapid.SampledFrom([]byte("=+-@ \t\r\n\";,a<0x3d>\xff"))).Draw(t, "info")
		raw, _ := ax25.NewUI(ax25.Addr{Call: "N0AAA"}, ax25.Addr{Call: "CQ"}, nil, info).Encode()
		raw[0] = '=' << 1 // Parse takes any printable callsign
		var out bytes.Buffer
		w, _ := newCSVWriter(&out)
		err := w.Write(station.Frame{Raw: raw})
		rows, _ := csv.NewReader(&out).ReadAll()
		if err != nil || len(rows) != 2 || !bytes.Equal(ax25.Unescape(rows[1][7]), info) {
			t.Fatalf("%q, %v", rows, err)
		}
		for cell := range strings.SplitSeq(strings.Join(rows[1], ";"), ";") {
			if strings.IndexAny(strings.TrimLeft(cell, ` "`), "=+-@") == 0 || strings.ContainsFunc(cell, ax25.Unsafe) {
				t.Fatalf("the cell %q", cell)
			}
		}
	})
}

func TestCSVReadsVersion22Frames(t *testing.T) {
	raw, _ := ax25.Frame{Source: ax25.Addr{Call: "N0AAA"}, Dest: ax25.Addr{Call: "N0BBS"}, Kind: ax25.I, Extended: true, NR: 1, PID: ax25.PIDNone, Info: []byte("hi")}.Encode()
	var out strings.Builder
	w, err := newCSVWriter(&out)
	if err == nil {
		err = w.Write(station.Frame{Raw: raw, Signal: &modem.Signal{LevelDB: math.Copysign(0, -1)}})
	}
	if got := out.String(); err != nil || !strings.Contains(got, ",I ns=0 nr=1,hi,") || strings.Contains(got, ",-0,") {
		t.Errorf("got %s, %v", got, err)
	}
}
