package config

import (
	"encoding"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"unicode/utf16"

	"markspace/ax25"
	"markspace/modem"
)

func fileWith(t testing.TB, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "config.toml")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func textOf(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func mustLoad(t testing.TB, path string) Config {
	t.Helper()
	c, err := Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestFormat1StillLoads(t *testing.T) {
	vhf, tnc := DefaultPort(), DefaultPort()
	vhf.Name, vhf.Framing, vhf.Input, vhf.Output, vhf.Channel, vhf.Rate = "VHF", modem.FX25Check16, "USB Audio", "USB Audio", 1, 48000
	vhf.GainDB, vhf.TXLevelDB, vhf.Repair = 6.5, -12, false
	vhf.TXDelay, vhf.TXTail, vhf.Persistence, vhf.SlotTime, vhf.FullDuplex, vhf.HoldForAnySignal = 250, 40, 127, 50, true, true
	vhf.Watchdog, vhf.DutyCycle, vhf.MaxWait = 30, 50, 60
	if err := vhf.PTT.UnmarshalText([]byte("serial:/dev/ttyUSB0:rts")); err != nil {
		t.Fatal(err)
	}
	tnc.TNC = "tcp:127.0.0.1:8100"
	wide, _ := ax25.ParsePath("WIDE1-1,WIDE2-1")
	want := Default()
	want.Call, want.Ports = ax25.Addr{Call: "N0CALL", SSID: 7}, []Port{vhf, tnc}
	want.KISS = KISS{TCP: "8001", PTY: "/tmp/kisstnc", Serial: "/dev/ttyS1:19200", Repaired: true}
	want.AGW = AGW{Listen: "8000", Repaired: true}
	want.Console = Console{Charset: AutoCharset, Mouse: true, Unproto: ax25.Addr{Call: "ID"}, UnprotoPath: wide, AcceptCalls: true, Greeting: "Hello.\nGo ahead."}
	want.Journal = Journal{MaxMB: 20}
	want.Profiles = []Profile{{
		Name: "iss", Port: 1, Mode: "afsk1200", GainDB: new(0.0),
		Path: &ax25.Path{{Addr: ax25.Addr{Call: "ARISS"}}}, FrequencyMHz: 145.825,
	}}
	if got := mustLoad(t, "testdata/v1.toml"); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func inUTF16(text string, bigEndian bool) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		if bigEndian {
			unit = unit<<8 | unit>>8
		}
		out = append(out, byte(unit), byte(unit>>8))
	}
	return string(out)
}

// savedForms are the ways in which editors store the same text.
var savedForms = map[string]func(string) string{
	"BOM":              func(s string) string { return "\ufeff" + s },
	"CRLF":             func(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") },
	"CR":               func(s string) string { return strings.ReplaceAll(s, "\n", "\r") },
	"UTF-16LE":         func(s string) string { return inUTF16("\ufeff"+strings.ReplaceAll(s, "\n", "\r\n"), false) },
	"UTF-16BE":         func(s string) string { return inUTF16("\ufeff"+s, true) },
	"UTF-16 unmarked":  func(s string) string { return inUTF16(s, false) },
	"lower-case call":  func(s string) string { return strings.ReplaceAll(s, "N0CALL", "n0call") },
	"upper-case mode":  func(s string) string { return strings.ReplaceAll(s, `"afsk1200"`, `"AFSK1200 "`) },
	"trailing spaces":  func(s string) string { return strings.NewReplacer("]\n", "] \t\n", "0\n", "0  \n").Replace(s) },
	"no version":       func(s string) string { return strings.ReplaceAll(s, "version = 1\n", "") },
	"no last line end": strings.TrimSpace,
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	want := mustLoad(t, "testdata/v1.toml")
	for name, form := range savedForms {
		got, err := Load(fileWith(t, form(textOf(t, "testdata/v1.toml"))))
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

const onePort = "[[port]]\ninput = \"USB\"\n"

var mistakes = []struct{ text, want string }{
	{"callsign = 'N0CALL'", ":1: callsign: unknown key: did you mean call?"},
	{"Call = 'N0CALL'", "did you mean call?"},
	{"\n[jornal]", ":2: jornal: unknown key: did you mean [journal]?"},
	{"[[ports]]", "did you mean [[port]]?"},
	{"[kiss]\nzzzzzz = 1", ":2: kiss zzzzzz: unknown key: use one of tcp, pty, serial, repaired"},
	{onePort + "txdelay = 300", ":3: port 1 txdelay: unknown key: did you mean txdelay_ms?"},
	{onePort + "call = 'N0CALL'", ":3: port 1 call: this belongs at the top of the file"},
	{"input = 'USB'", ":1: input: this belongs under [[port]]"},
	{onePort + onePort + "mode = 'afks1200'", `:5: port 2 mode: unknown mode "afks1200"`},
	{onePort + "mode = 'afks1200'", `(did you mean "afsk1200"?)`},
	{onePort + "framing = 'fx.25'", `:3: port 1 framing: unknown framing`},
	{onePort + "framing = 'ill2p'", `(did you mean "il2p"?)`},
	{onePort + "ptt = 'rigctl:localhost:4532'", `(did you mean "rigctld"?)`},
	{onePort + "iq = 'cs-16'", `(did you mean "cs16"?)`},
	{onePort + "gain_db = '6'", ":3: port 1 gain_db: leave out the quotes: gain_db = 6"},
	{onePort + "gain_db = '6 dB'", ":3: port 1 gain_db: write a number"},
	{onePort + "gain_db = nan", ":3: port 1 gain_db: NaN is out of range"},
	{onePort + "txdelay_ms = 0.3", ":3: port 1 txdelay_ms: write a whole number"},
	{onePort + "repair = 'yes'", "write true or false"},
	{onePort + "rate = 100", "needs a sample rate"},
	{onePort + "tnc = 'COM3'", ":3: port 1 tnc: a hardware TNC makes its own audio"},
	{"\n[[port]]\nname = 'VHF'", ":2: port 1: a port needs an input"},
	{strings.Repeat(onePort, 17), ":33: port 17: a station has at most 16 ports"},
	{"port = [{input = 'a'},\n {input = 'b', persistence = 256}]", ":2: port 2 persistence: 256 is out of range: use 0 to 255"},
	{"[port]\ninput = 'USB'", ":1: port: this table can repeat: write [[port]]"},
	{"[port]\n[port]", ":2: port is given twice"},
	{"[[kiss]]", ":1: kiss: this is a table: write [kiss]"},
	{"kiss.tcp = 8001", `write text in quotes: tcp = "8001"`},
	{"kiss.tcp = '8001'\nagw.listen = ':8001'", ":2: agw listen: the KISS server already has"},
	{"console.unproto_path = ['WIDE1-1', 'WIDE2-1']", `unproto_path = "WIDE1-1,WIDE2-1"`},
	{"[[profile]]\nname = 'a'\n[[profile]]\nname = 'A'", ":4: profile 2 name: another profile"},
	{"call = 'N0CALL-16'", ":1: call: the SSID"},
	{"call = N0CALL # me", `:1: text needs quotes: call = "N0CALL"`},
	{"call = “N0CALL”", "straight quotes"},
	{"call = \"N0CALL", "closing quote"},
	{"call =", "call has no value"},
	{"call = 'A'\ncall = 'B'", ":2: key call is already defined"},
	{"MYCALL N0CALL", "key = value"},
	{onePort + "gain_db = 6,5", "gain_db = 6.5"},
	{onePort + "txdelay_ms = 300 ms", "leave out the unit: txdelay_ms = 300"},
	{onePort + "repair = Yes", "write repair = true"},
	{onePort + `output = "C:\Users\me.wav"`, `output = 'C:\Users\me.wav'`},
	{"\n# caf\xe9", ":2: this is not UTF-8"},
	{`"\u001b[2J" = 1`, "<0x1b>[2J"},
	{"version = 2\nnovelty = 1", ":1: version: this file has format 2, from a newer markspace"},
	{strings.Repeat("#\n", maxFileBytes), "larger than the limit of 64 KiB"},
}

func TestAMistakeGivesItsLineAndCure(t *testing.T) {
	for _, m := range mistakes {
		path := fileWith(t, m.text)
		_, err := Load(path)
		if err == nil || !strings.HasPrefix(err.Error(), path) || !strings.Contains(err.Error(), m.want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%.80q:\n got %v\nwant %s, and nothing else", m.text, err, m.want)
		}
	}
}

func TestAllMistakesComeAtOnceInOrder(t *testing.T) {
	path := fileWith(t, "[journal]\nmax_mb = 0\n"+onePort+"mod = 'x'\nframing = 7\nchannel = -1\n")
	_, err := Load(path)
	var lines []string
	for mistake := range strings.Lines(err.Error()) {
		lines = append(lines, strings.TrimPrefix(mistake, path)[:3])
	}
	if got := strings.Join(lines, ""); got != ":2::5::6::7:" {
		t.Error(err)
	}
}

func TestMissingAndEmptyFiles(t *testing.T) {
	if _, err := Load(filepath.Join(t.TempDir(), "none")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gave %v", err)
	}
	if got := mustLoad(t, fileWith(t, "")); !reflect.DeepEqual(got, Default()) {
		t.Errorf("an empty file gave %+v", got)
	}
}

func TestEverySettingHasATypeThatTheFileCanHold(t *testing.T) {
	for key, typ := range allKeys() {
		for !isText(typ) && (typ.Kind() == reflect.Slice || typ.Kind() == reflect.Pointer) {
			typ = typ.Elem()
		}
		zero := reflect.New(typ)
		_, marshals := zero.Interface().(encoding.TextMarshaler)
		v := zero.Elem()
		scalar := v.CanInt() || v.CanUint() || v.CanFloat() || v.Kind() == reflect.Bool || v.Kind() == reflect.String
		if isText(typ) != marshals || !marshals && !scalar && !isTable(typ) {
			t.Errorf("%s has the type %v", key, typ)
		}
	}
}

func TestCloneSharesNothing(t *testing.T) {
	original := mustLoad(t, "testdata/v1.toml")
	clone := original.Clone()
	if !reflect.DeepEqual(clone, original) {
		t.Fatalf("the clone is %+v", clone)
	}
	clone.Ports[0].GainDB, *clone.Profiles[0].GainDB = 1, 2
	clone.Console.UnprotoPath[0].Repeated, (*clone.Profiles[0].Path)[0].Repeated = true, true
	if !reflect.DeepEqual(original, mustLoad(t, "testdata/v1.toml")) {
		t.Errorf("the original became %+v", original)
	}
}

func TestFoldersFollowXDG(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("XDG_CONFIG_HOME", dir)
	t.Setenv("XDG_STATE_HOME", "relative")
	if got, err := Path(); got != filepath.Join(dir, "markspace", "config.toml") {
		t.Errorf("Path() = %q, %v", got, err)
	}
	if got, err := StateDir(); !filepath.IsAbs(got) {
		t.Errorf("StateDir() = %q, %v", got, err)
	}
}

// FuzzLoad also checks that any file that loads can be saved to.
func FuzzLoad(f *testing.F) {
	f.Add(textOf(f, "testdata/v1.toml"))
	for _, m := range mistakes[:len(mistakes)-1] {
		f.Add(m.text)
	}
	for _, layout := range layouts {
		f.Add(layout)
	}
	f.Fuzz(func(t *testing.T, text string) {
		doc, err := parse("file", text)
		if err != nil {
			return
		}
		before, err := load("file", doc)
		if err != nil || len(before.Ports) == maxPorts {
			return
		}
		after := before.Clone()
		after.Call, after.Journal.MaxMB = ax25.Addr{Call: "N0NEW"}, 7
		after.Ports = append(after.Ports, portOn("new"))
		after.Ports[0].GainDB = 3
		if _, err := edit("file", text, before, after); err != nil {
			t.Error(err)
		}
	})
}
