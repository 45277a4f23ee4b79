package cli

import (
	"io"
	"os"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/spf13/pflag"

	"markspace/ax25/aprs"
	"markspace/config"
)

func TestTerminalTextIsSafeHoweverItIsCut(t *testing.T) {
	const raw, want = "a\r\nb\rc\n\x1b[2J°\xb0\tcmd> ", "a\nb\nc\n<0x1b>[2J°<0xb0>\tcmd> "
	for cut := range len(raw) {
		var shown strings.Builder
		text := screenWriter{out: &shown}
		for _, piece := range []string{raw[:cut], raw[cut:]} {
			if n, err := text.Write([]byte(piece)); n != len(piece) || err != nil {
				t.Fatal(n, err)
			}
		}
		if shown.String() != want {
			t.Errorf("cut at %d: %q", cut, shown.String())
		}
	}
}

func TestLingerFlag(t *testing.T) {
	for text, want := range map[string]time.Duration{"0": 0, "10": 10 * time.Second, "1.5": 1500 * time.Millisecond, "2m": 2 * time.Minute, "-1": -1, "soon": -1, "NaN": -1} {
		got := lingerFlag(-1)
		if err := got.Set(text); time.Duration(got) != want || (err != nil) != (want < 0) {
			t.Errorf("%q gives %v, %v", text, time.Duration(got), err)
		}
	}
}

func TestEnterSendsCROnlyFromATerminal(t *testing.T) {
	typed := typedText{in: iotest.OneByteReader(strings.NewReader("a\n\nb\r\nc"))}
	if got, err := io.ReadAll(&typed); string(got) != "a\r\rb\rc" || err != nil {
		t.Errorf("%q, %v", got, err)
	}
	pipe, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer pipe.Close()
	defer writer.Close()
	if airInput(pipe) != io.Reader(pipe) {
		t.Error("a pipe is translated")
	}
}

func TestConnectRunsOnlyTheAPRSThatFlagsAskFor(t *testing.T) {
	for args, asked := range map[string]bool{"": false, "--digipeat --igate 127.0.0.1:1": true} {
		file := config.Default()
		a, here := &file.APRS, aprs.LatLon{Lat: 49.5, Lon: -72.75}
		a.Position, a.Objects, a.TextBeacon.Text = here, []config.Object{{Name: "AID", Position: here}}, "hello"
		a.Beacon.Enabled, a.Digipeater.Enabled, a.IGate.Enabled, a.Messages.Queries = true, true, true, true
		set := pflag.NewFlagSet("", pflag.ContinueOnError)
		flags := addStationFlags(set)
		if err := set.Parse(strings.Fields("--call N0OUR --tnc tcp:127.0.0.1:1 " + args)); err != nil {
			t.Fatal(err)
		}
		keepToTheConnection(&file)
		cfg, err := flags.apply(file)
		if got := cfg.APRS; err != nil || got.Beacon.Enabled || len(got.Objects) > 0 || got.TextBeacon.Text != "" || got.Messages.Acknowledge || got.Messages.Queries ||
			got.Digipeater.Enabled != asked || got.IGate.Enabled != asked {
			t.Errorf("%q gave %+v, %v", args, got, err)
		}
	}
}
