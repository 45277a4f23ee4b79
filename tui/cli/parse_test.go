package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/ax25/testenv"
)

func runParse(t testing.TB, out io.Writer, input string, flags ...string) error {
	dir := t.TempDir()
	t.Setenv("XDG_CONFIG_HOME", dir)
	path := filepath.Join(dir, "packets.txt")
	if err := os.WriteFile(path, []byte(input), 0o600); err != nil {
		t.Fatal(err)
	}
	cmd := newParseCommand()
	cmd.SilenceErrors, cmd.SilenceUsage = true, true
	cmd.SetOut(out)
	cmd.SetArgs(append(flags, path))
	return cmd.Execute()
}

func TestLowerCaseCallsignsParseTheSame(t *testing.T) {
	var capitals, small strings.Builder
	const rest = ",qAo,N0GATE:`(_fn\"Oj/Hi" // Mic-E has its latitude in the destination
	if err := errors.Join(runParse(t, &capitals, "N0AAA-9>SW3VUT,WIDE1-1"+rest, "--format=json"), runParse(t, &small, "n0aaa-9>sw3vut,wide1-1"+rest, "--format=json")); err != nil {
		t.Fatal(err)
	}
	if got := small.String(); got != capitals.String() || !strings.Contains(got, `"path":"WIDE1-1,qAo,N0GATE"`) || !strings.Contains(got, `"lat":37.6`) {
		t.Errorf("got %s, and in capitals %s", got, &capitals)
	}
}

func TestParseOutput(t *testing.T) {
	const input = "\uFEFF# a log\r\n\r\n[0.3] N0AAA-9>APZMKS,WIDE1-1:!4903.50N/07201.75W>088/036\"hi\"<0x0d>\r\n" +
		"2026-01-01 12:00:00 UTC: N0BBB>APZ001::N0AAA-9  :yes\x1b{AB}CD\r\n\x1b[0;32m\x1b[0J[0] N0CCC>APZ001:!49\x1b[0m\r\n"
	for flags, want := range map[string]string{
		"--from=FN39 --units=nautical": `N0AAA-9    car  49.0583N 72.0292W  46 nmi SE  36 kn heading E  "hi"  [markspace]
N0BBB      message to N0AAA-9: yes<0x1b>
N0CCC>APZ001:!49  (the position is not in the form DDMM.hhN/DDDMM.hhW)
`,
		"--format=json": `{"source":"N0AAA-9","dest":"APZMKS","path":"WIDE1-1","type":"location","format":"uncompressed","lat":49.058333,"lon":-72.029167,"symbol":"/>","course":88,"speed_kmh":66.672,"comment":"\"hi\"","device":"markspace"}
{"source":"N0BBB","dest":"APZ001","type":"message","to":"N0AAA-9","text":"yes<0x1b>","id":"AB","ack":"CD"}
{"source":"N0CCC","dest":"APZ001","error":"the position is not in the form DDMM.hhN/DDDMM.hhW","line":"N0CCC>APZ001:!49"}
`,
	} {
		var out strings.Builder
		if err := runParse(t, &out, input, strings.Fields(flags)...); err != nil || out.String() != want {
			t.Errorf("%s gave %v and\n%s", flags, err, &out)
		}
	}
	for _, flag := range []string{"--format=xml", "--from=49,05", "--units=furlongs", "--tocalls=absent.yaml"} {
		if runParse(t, io.Discard, input, flag) == nil {
			t.Errorf("%s was accepted", flag)
		}
	}
}

func TestParseGoesOnAfterALongLine(t *testing.T) {
	var out bytes.Buffer
	err := runParse(t, &out, "A>B:>"+strings.Repeat("x", maxLineLen)+"\nC>D:>hi\n", "--format=json")
	if got := decodeParsed(t, out.Bytes()); err != nil || len(got) != 2 || !strings.Contains(got[0].Error, "line 1 is longer") || got[1].Type != "status" {
		t.Errorf("%+v, %v", got, err)
	}
}

type parsedLine struct {
	Line, Type, Error string
	Lat, Lon          *float64
}

func decodeParsed(t testing.TB, data []byte) (all []parsedLine) {
	for line := range bytes.Lines(data) {
		var p parsedLine
		if err := json.Unmarshal(line, &p); err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		all = append(all, p)
	}
	return all
}

func referencePackets(t testing.TB) (want []parsedLine, input string) {
	var lines strings.Builder
	for _, name := range []string{"aprs/wa8lmf.jsonl", "aprs/spec-cases.jsonl"} {
		data, err := os.ReadFile(testenv.Shared(t, name))
		if err != nil {
			t.Fatal(err)
		}
		want = append(want, decodeParsed(t, data)...)
	}
	for _, p := range want {
		lines.WriteString(p.Line + "\n")
	}
	return want, lines.String()
}

func TestParseFindsTheReferencePositions(t *testing.T) {
	want, input := referencePackets(t)
	var out bytes.Buffer
	if err := runParse(t, &out, input, "--format=json"); err != nil {
		t.Fatal(err)
	}
	got := decodeParsed(t, out.Bytes())
	if len(got) != len(want) {
		t.Fatalf("%d objects for %d lines", len(got), len(want))
	}
	for i, w := range want {
		if g := got[i]; w.Lat != nil && (g.Lat == nil || math.Abs(*g.Lat-*w.Lat) > 1e-4 || math.Abs(*g.Lon-*w.Lon) > 1e-4) {
			t.Errorf("%s gave %+v", w.Line, g)
		}
	}
}

func FuzzParseJSON(f *testing.F) {
	for _, info := range []string{
		`=4903.50N\07201.75W#PHG5132146.520MHz T100 +060 "\|!!!!|`, "_10090556c220s004g005t077", "T#1,2,,3.5", "}C>D::E        :rej1", ")ITEM_/5L!!<*e7OS]S",
	} {
		f.Add("A>B:" + info)
	}
	c := parseCommand{from: aprs.LatLon{Lat: 1, Lon: 2}}
	f.Fuzz(func(t *testing.T, raw string) {
		p, reason := aprs.ParseLine(raw)
		out := c.appendJSON(nil, raw, p, reason)
		got := decodeParsed(t, out)[0]
		if (got.Type == "") == (got.Error == "") || reason != nil && string(ax25.Unescape(got.Line)) != raw ||
			bytes.ContainsFunc(c.appendText(out, raw, p, reason), ax25.Unsafe) {
			t.Fatalf("%q gave %s", raw, out)
		}
	})
}

func BenchmarkParseJSON(b *testing.B) {
	const copies = 100
	want, input := referencePackets(b)
	input = strings.Repeat(input, copies)
	for b.Loop() {
		if err := runParse(b, io.Discard, input, "--format=json"); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.N*copies*len(want))/b.Elapsed().Seconds(), "lines/s")
}
