package journal

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"markspace/ax25"
	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/task"
)

var noon = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

func frame(at time.Time, line string) air.Frame {
	parsed, err := ax25.ParseTNC2(line)
	if err != nil {
		panic(err)
	}
	raw, _ := parsed.Encode()
	return air.Frame{At: at, Port: 1, Raw: raw}
}

func numbered(n int) air.Frame { return frame(noon, fmt.Sprint("N0AAA>CQ:", n)) }

func infos(frames []air.Frame) string {
	var all []string
	for _, f := range frames {
		_, info, _ := strings.Cut(ax25.TNC2(f.Raw), ":")
		all = append(all, info)
	}
	return strings.Join(all, "|")
}

// run is one run of a station that hears these frames.
func run(t *testing.T, dir string, maxMB int, frames ...air.Frame) *Journal {
	t.Helper()
	g := task.NewGroup(t.Context())
	j := Open(g, dir, Cap{MaxMB: maxMB}, func(_ air.Severity, text string) { t.Error(text) })
	for _, f := range frames {
		j.Append(f)
	}
	g.Stop()
	if err := g.Wait(); err != nil {
		t.Fatal(err)
	}
	return j
}

// directWriter is the writing goroutine's work, for a test to drive step by step.
func directWriter(dir string, maxBytes int64, notices *[]string) *writer {
	j := &Journal{dir: dir, queue: make(chan air.Frame, queueLen)}
	return &writer{journal: j, store: store{dir: dir, ownCap: maxBytes}, notify: func(_ air.Severity, text string) { *notices = append(*notices, text) }}
}

func search(t *testing.T, dir string, q Query) (frames []air.Frame, unreadable int) {
	t.Helper()
	unreadable, err := Search(dir, q, func(f air.Frame) error { frames = append(frames, f); return nil })
	if err != nil {
		t.Fatal(err)
	}
	return frames, unreadable
}

var usual = 500 // MB

func TestFormat1IsReadAndWritten(t *testing.T) {
	heard := frame(noon.Add(-3*time.Hour+250*time.Millisecond), "N0AAA-9>APZ001,N0DIG*,WIDE2-1:>On the way")
	heard.Mode, heard.Framing, heard.Corrected, heard.Repaired, heard.Airtime = "afsk1200", modem.FX25Check16, 2, true, 310*time.Millisecond
	heard.Signal = &modem.Signal{LevelDB: -17.5, Clipped: 0.01, SNRdB: 21.3, TiltDB: -4, OffsetHz: 12, BaudError: 0.002, Preamble: 280 * time.Millisecond}
	passed, sent := frame(noon.Add(12*time.Hour-time.Second), "N0BBB>CQ:=1+1<0x1b>"), frame(noon.Add(12*time.Hour+time.Second), "N0CALL>N0AAA:hello")
	passed.Port, passed.Origin, sent.Origin, sent.Mode = 2, air.FromTNC, air.Sent, "afsk1200"
	want := []air.Frame{heard, passed, sent}
	if got := directWriter("testdata", 0, nil).journal.Recent(10); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
	dir := t.TempDir()
	run(t, dir, usual, want...)
	for _, name := range []string{"2026-03-01.jsonl", "2026-03-02.jsonl"} {
		got, _ := os.ReadFile(filepath.Join(dir, name))
		if fixture, _ := os.ReadFile(filepath.Join("testdata", name)); !bytes.Equal(got, fixture) {
			t.Errorf("%s is written as\n%s", name, got)
		}
	}
}

func TestAnyFrameSurvivesAsOneSafeLine(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		raw := bytes.Repeat(rapid.SliceOfN(rapid.Byte(), 1, 64).Draw(t, "bytes"), rapid.IntRange(1, 64).Draw(t, "times"))
		level := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{math.NaN(), math.Inf(-1)})).Draw(t, "level")
		var line bytes.Buffer
		err := encode(&line, air.Frame{At: noon, Raw: raw, Signal: &modem.Signal{LevelDB: level}})
		got, _ := decode(line.Bytes())
		if err != nil || !bytes.Equal(got.Raw, raw) || line.Len() > maxLineLen || strings.IndexFunc(line.String(), ax25.Unsafe) != line.Len()-1 {
			t.Fatalf("%v: %q", err, line.String())
		}
	})
}

func TestOnlyLiveFramesAreKept(t *testing.T) {
	dir, fromFile := t.TempDir(), numbered(2)
	fromFile.Origin = air.FromFile
	if got := infos(run(t, dir, usual, numbered(1), fromFile).Recent(9)); got != "1" {
		t.Errorf("got %s", got)
	}
}

func TestDamageLosesOnlyItself(t *testing.T) {
	for name, damage := range map[string]string{
		"torn":  `{"v":1,"time":"2026-03-01T12:`,
		"zeros": strings.Repeat("\x00", 3*maxLineLen+1),
		"newer": `{"v":2,"origin":"radio","hex":"00"}` + "\n",
	} {
		dir := t.TempDir()
		run(t, dir, usual, numbered(1))
		path := filepath.Join(dir, "2026-03-01.jsonl")
		good, _ := os.ReadFile(path)
		if err := os.WriteFile(path, append(good, damage...), 0o600); err != nil {
			t.Fatal(err)
		}
		recent := run(t, dir, usual, numbered(2)).Recent(9)
		if found, unreadable := search(t, dir, Query{}); infos(recent) != "1|2" || infos(found) != "1|2" || unreadable == 0 {
			t.Errorf("%s: recent %s, found %s, unreadable %d", name, infos(recent), infos(found), unreadable)
		}
	}
}

func TestTheCapRemovesOnlyTheOldestOfOurFiles(t *testing.T) {
	const maxBytes, count = 200_000, 4000
	dir := t.TempDir()
	notes := filepath.Join(dir, "2020-01-01_notes.jsonl")
	if err := os.WriteFile(notes, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	var notices []string
	var all []air.Frame
	w := directWriter(dir, maxBytes, &notices)
	for i := range count { // ten quiet days, then one that alone is over the cap
		f := numbered(i)
		f.At = noon.AddDate(0, 0, min(i, 10))
		all = append(all, f)
		w.write(f)
	}
	files, _ := list(dir)
	total := totalSize(files)
	kept := w.journal.Recent(count)
	if _, err := os.Stat(notes); err != nil || total > maxBytes || total < maxBytes*3/4 || notices != nil {
		t.Errorf("%d bytes are kept; %v, %v", total, err, notices)
	}
	if !reflect.DeepEqual(kept, all[count-len(kept):]) || infos(w.journal.Recent(2)) != "3998|3999" {
		t.Errorf("what is kept is not the newest, in order: %s", infos(kept))
	}
}

func TestAFailedDiskCostsOneWarningAndRecovers(t *testing.T) {
	for name, block := range map[string]func(dir string) (string, error){
		"unwritable": func(dir string) (string, error) { return dir, os.WriteFile(dir, nil, 0o600) },
		"full": func(dir string) (string, error) {
			today := filepath.Join(dir, "2026-03-01.jsonl")
			if _, err := os.Stat("/dev/full"); err != nil || os.Mkdir(dir, 0o700) != nil {
				return "", err
			}
			return today, os.Symlink("/dev/full", today)
		},
	} {
		t.Run(name, func(t *testing.T) {
			dir := filepath.Join(t.TempDir(), "journal")
			obstacle, err := block(dir)
			if err != nil {
				t.Skip(err)
			}
			var notices []string
			w := directWriter(dir, 1e6, &notices)
			w.write(numbered(1))
			w.write(numbered(2))
			os.Remove(obstacle)
			w.write(numbered(3))
			if len(notices) != 2 || !strings.Contains(notices[0], dir) || !strings.HasSuffix(notices[1], ": 2.") || infos(w.journal.Recent(9)) != "3" {
				t.Errorf("%q", notices)
			}
		})
	}
}

func TestAStalledDiskNeverHoldsUpAppend(t *testing.T) {
	var notices []string
	w := directWriter(t.TempDir(), 1e6, &notices)
	for i := range queueLen + 5 {
		w.journal.Append(numbered(i))
	}
	g := task.NewGroup(t.Context())
	g.Stop()
	w.run(g.Context())
	if len(notices) != 1 || !strings.HasSuffix(notices[0], ": 5.") || len(w.journal.Recent(2*queueLen)) != queueLen {
		t.Errorf("%q", notices)
	}
}

func TestSearch(t *testing.T) {
	midnight := noon.Add(12 * time.Hour)
	for _, tt := range []struct {
		query Query
		want  string
	}{
		{Query{Call: "n0aaa"}, ">On the way|hello"},
		{Query{Call: "N0AAA-0"}, "hello"},
		{Query{Call: "N0DIG"}, ">On the way"},
		{Query{Call: "N0B*"}, "=1+1<0x1b>"},
		{Query{Call: "N0AA"}, ""},
		{Query{Last: 1}, "hello"},
		{Query{Last: 2}, "=1+1<0x1b>|hello"},
		{Query{Last: 9, Call: "N0AAA"}, ">On the way|hello"},
		{Query{Last: 1, Until: noon}, ">On the way"},
		{Query{Last: 1, Call: "N0AA"}, ""},
		{Query{Text: "THE WAY"}, ">On the way"},
		{Query{Since: noon}, "=1+1<0x1b>|hello"},
		{Query{Since: noon, Until: midnight.Add(time.Second)}, "=1+1<0x1b>"},
		{Query{Since: noon.In(time.FixedZone("east", 13*3600)), Port: 2}, "=1+1<0x1b>"},
	} {
		if got, _ := search(t, "testdata", tt.query); infos(got) != tt.want {
			t.Errorf("%+v: got %s", tt.query, infos(got))
		}
	}
}

func FuzzDecode(f *testing.F) {
	fixture, _ := os.ReadFile("testdata/2026-03-01.jsonl")
	for line := range bytes.Lines(fixture) {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line []byte) {
		if got, ok := decode(line); ok && (len(got.Raw) == 0 || got.Origin == air.FromFile || strings.ContainsFunc(got.Mode, ax25.Unsafe)) {
			t.Errorf("accepted %+v", got)
		}
	})
}

func BenchmarkRecentOfAMillion(b *testing.B) {
	var line bytes.Buffer
	f := frame(noon, "N0AAA-9>APZ001,WIDE2-1:!4903.50N/07201.75W-on the way")
	f.Signal = &modem.Signal{LevelDB: -17.5, SNRdB: 21.3}
	dir := b.TempDir()
	if encode(&line, f) != nil || os.WriteFile(filepath.Join(dir, "2026-03-01.jsonl"), slices.Repeat(line.Bytes(), 1e6), 0o600) != nil {
		b.Fatal("cannot write the journal")
	}
	j := directWriter(dir, 0, nil).journal
	for b.Loop() {
		j.Recent(5000)
	}
}
