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

func TestOtherProgramsLogsReadAsPlainPackets(t *testing.T) {
	const (
		home    = "!3213.66N/09607.60W-home"
		packet  = "N0CALL>APZ001,N0DIG*,WIDE2-1:" + home + "\n"
		message = "N0CALL>APZ001::N0CALL-3 :hi{12\n"
		tail    = "0123456789012345678901234567890123456789"
	)
	for _, c := range [][2]string{
		{"cmd:cmd:" + packet + "cmd:\n", packet},
		{"May 25 12:54:05 pi direwolf[6143]: [ig>tx] " + message, message},
		{"2026-05-25T12:54:05+0000 pi sh[61]: \x1b[0;32m[rx>ig] " + packet, packet},
		{"2021-09-14 08:39:18 CEST: N0CALL>APZ001::N0CALL-3 :hi{12 [Rate limited (< 5 sec)]\n", message},
		{"2021-09-14\u00a008:39:18 CEST:\u00a0N0CALL>APZ001::N0CALL-3\u00a0:hi{12\n", message},
		{"2021-09-14 08:39:18 -03: N0CALL>APZ001:>at [Home base] [Duplicate status packet]\n", "N0CALL>APZ001:>at [Home base]\n"},
		{"2021-09-14 08:39:18 UTC: N0CALL>APZ001:>at [Home base]\n", "N0CALL>APZ001:>at [Home base]\n"},
		{"N0CALL>APZ001,N0DIG*,WIDE2-1 [08/13/16 00:26:22] <UI>:\r\n" + home + "\r\n" + message, packet + message},
		{"cmd:N0CALL>APZ001,N0DIG*,WIDE2-1: <<UI>>:\n\n" + home + "\n", packet},
		{"N0CALL>APZ001,N0DIG*,WIDE2-1 [08/13/16 00:26:22]: <UI R>:" + home + "\n", packet},
		{"12:00:01R N0CALL>APZ001 Port=1 <UI C Len=18>:\n:N0CALL-3 :hi{12\n", message},
		{"N0CALL>APZ001,N0DIG*,WIDE2-1:\n" + home + "\n", packet},
		{"N0CALL>APZ001 <UI>:\n}N0AAA>APZ001:>hi\n", "N0CALL>APZ001:}N0AAA>APZ001:>hi\n"},
		{"AFSK1200: fm N0CALL-0 to APZ001-0 via N0DIG-0*,WIDE2-1 UI^ pid=F0\n" + home + "\n", packet},
		{"AFSK1200: fm N0CALL-0 to APZ001-0 UI  pid=F0\n:N0CALL-3 :hi{12\n", message},
		{" 1:Fm N0CALL To APZ001 Via N0DIG*,WIDE2-1 <UI pid=F0 Len=24 >[12:00:01]\n" + home + "\n", packet},
		{"vhf: fm N0CALL to APZ001 via N0DIG* WIDE2-1 ctl UIv pid=F0(Text) len 68 12:00:01\n0000  " + home + tail + "\n0040  more\n" + message,
			strings.TrimSpace(packet) + tail + "more\n" + message},
	} {
		var got, want strings.Builder
		err := errors.Join(runParse(t, &got, c[0], "--format=json"), runParse(t, &want, c[1], "--format=json"))
		if err != nil || got.String() != want.String() || strings.Contains(want.String(), `"error"`) {
			t.Errorf("%q gave %v and\n%swant\n%s", c[0], err, &got, &want)
		}
	}
	var out strings.Builder
	if err := runParse(t, &out, "N0AAA>APZ001:\n"+packet+"N0BBB>APZ001 <UI>:\n"); err != nil || strings.Count(out.String(), "\n") != 3 {
		t.Errorf("packets with no text gave %v and\n%s", err, &out)
	}
}

func FuzzPacketLines(f *testing.F) {
	f.Add("vhf: fm A to B ctl UI^ pid=F0(Text) len 3\n0000  abc\ncmd:A>B [1/2] <UI>:\n>x\n")
	f.Fuzz(func(_ *testing.T, text string) {
		for line, err := range packetLines(strings.NewReader(text)) {
			if err != nil {
				return
			}
			withoutLogPrefix(line.Text)
		}
	})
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
