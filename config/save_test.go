package config

import (
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"markspace/ax25"
)

func portOn(input string) Port {
	port := DefaultPort()
	port.Input = input
	return port
}

// saveChange loads a file, changes its settings, and saves them.
func saveChange(t *testing.T, path string, change func(*Config)) error {
	t.Helper()
	before := mustLoad(t, path)
	after := before.Clone()
	change(&after)
	return Save(path, before, after)
}

func setCall(c *Config) { c.Call = ax25.Addr{Call: "N0NEW"} }

func TestSaveTouchesOnlyWhatChanged(t *testing.T) {
	for _, tt := range []struct {
		name, text string
		change     func(*Config)
		want       string
	}{
		{"a value", "call   =  'n0call' # me\n", setCall, "call   =  \"N0NEW\" # me\n"},
		{"a first key", "# Mine.\n\n# Servers\n[kiss]\n", setCall, "# Mine.\n\ncall = \"N0NEW\"\n\n# Servers\n[kiss]\n"},
		{
			"a new key", "[[port]]\n  input = 'a' # left\n\n# HF\n[[port]]\ninput = 'b'", func(c *Config) { c.Ports[0].GainDB, c.Ports[1].GainDB = 1.5, -3 },
			"[[port]]\n  input = 'a' # left\n  gain_db = 1.5\n\n# HF\n[[port]]\ninput = 'b'\ngain_db = -3\n",
		},
		{"a new table", "version = 1\n", func(c *Config) { c.KISS.TCP = "8001" }, "version = 1\n\n[kiss]\ntcp = \"8001\"\n"},
		{"a dotted key", "kiss.tcp = '1'\n[agw]\n", func(c *Config) { c.KISS.PTY = "p" }, "kiss.tcp = '1'\nkiss.pty = \"p\"\n[agw]\n"},
		{"an inline table", "kiss = { tcp = '1' }\n", func(c *Config) { c.KISS.PTY = "p" }, "kiss = { tcp = '1', pty = \"p\" }\n"},
		{
			"a new port", onePort + "\n[kiss]\n", func(c *Config) { c.Ports = append(c.Ports, portOn("b")) },
			onePort + "\n[[port]]\ninput = \"b\"\n\n[kiss]\n",
		},
		{
			"a removed port", "[[port]]\ninput = 'a' # old\n[[port]] # kept\ninput = 'b'\n", func(c *Config) { c.Ports = c.Ports[1:] },
			"# old\n[[port]] # kept\ninput = 'b'\n",
		},
		{"an unset key", "[[profile]]\ngain_db = 3\nname = 'a'\n", func(c *Config) { c.Profiles[0].GainDB = nil }, "[[profile]]\nname = 'a'\n"},
	} {
		path := fileWith(t, tt.text)
		if err := saveChange(t, path, tt.change); err != nil {
			t.Errorf("%s: %v", tt.name, err)
		} else if got := textOf(t, path); got != tt.want {
			t.Errorf("%s:\n got %q\nwant %q", tt.name, got, tt.want)
		}
	}
}

func TestSaveLeavesOutFlagsAndKeepsEditsMadeMeanwhile(t *testing.T) {
	path := fileWith(t, onePort+"txdelay_ms = 200\n")
	before := Default()
	before.KISS.TCP, before.Ports = "8001", []Port{portOn("by flag"), portOn("second"), portOn("third")}
	after := before.Clone()
	after.Ports[0].GainDB, after.Ports[1].GainDB = 6, 12
	if err := Save(path, before, after); err != nil {
		t.Fatal(err)
	}
	if got, want := textOf(t, path), onePort+"txdelay_ms = 200\ngain_db = 6\n\n[[port]]\ninput = \"second\"\ngain_db = 12\n"; got != want {
		t.Errorf("got %q", got)
	}
}

func TestSaveKeepsTheFormOfTheFile(t *testing.T) {
	const text = "# Zürich\nversion = 1\n"
	for _, name := range []string{"BOM", "CRLF", "CR", "UTF-16LE", "UTF-16BE", "UTF-16 unmarked"} {
		path := fileWith(t, savedForms[name](text))
		if err := saveChange(t, path, setCall); err != nil || textOf(t, path) != savedForms[name](text+"call = \"N0NEW\"\n") {
			t.Errorf("%s: got %q, %v", name, textOf(t, path), err)
		}
	}
}

func TestSaveCreatesAndFollowsLinksAndKeepsPermissions(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs Unix permissions and links")
	}
	dir := t.TempDir()
	link, target := filepath.Join(dir, "link"), filepath.Join(dir, "new", "config.toml")
	if err := os.Symlink("new/config.toml", link); err != nil {
		t.Fatal(err)
	}
	if err := Save(link, Default(), mustLoad(t, "testdata/v1.toml")); err != nil {
		t.Fatal(err)
	}
	if got := mustLoad(t, target); !reflect.DeepEqual(got, mustLoad(t, "testdata/v1.toml")) {
		t.Errorf("the new file is\n%s", textOf(t, target))
	}
	if info, _ := os.Stat(target); info.Mode().Perm() != 0o600 {
		t.Errorf("a new file, which may hold a passcode, has mode %v", info.Mode())
	}
	if err := os.Chmod(target, 0o640); err != nil {
		t.Fatal(err)
	}
	if err := saveChange(t, link, setCall); err != nil || mustLoad(t, target).Call.Call != "N0NEW" {
		t.Errorf("saving through the link: %v", err)
	}
	files, _ := os.ReadDir(filepath.Dir(target))
	if info, _ := os.Stat(target); info.Mode().Perm() != 0o640 || len(files) != 1 {
		t.Errorf("mode %v, files %v", info.Mode(), files)
	}
}

func TestARefusedSaveLosesNothing(t *testing.T) {
	after := Default()
	setCall(&after)
	invalid := after
	invalid.Journal.MaxMB = -1
	for _, tt := range []struct {
		text  string
		mode  os.FileMode
		after Config
		want  string
	}{
		{"call = oops", 0o644, after, ":1: text needs quotes"},
		{"version = 2", 0o644, after, "newer markspace"},
		{"", 0o644, invalid, "journal max_mb"},
		{"", 0o444, after, "read-only"},
	} {
		path := fileWith(t, tt.text)
		if err := os.Chmod(path, tt.mode); err != nil {
			t.Fatal(err)
		}
		if err := Save(path, Default(), tt.after); err == nil || !strings.Contains(err.Error(), tt.want) || textOf(t, path) != tt.text {
			t.Errorf("%q: got %v, and the file is %q", tt.text, err, textOf(t, path))
		}
	}
}

// layouts are the ways that TOML has to write the same kinds of table.
var layouts = []string{
	"# keep",
	"[[port]] # keep\ninput = 'a'\n[journal]\n[port.line]\n[[port]]\ninput = 'b'\nline = {}\n[[profile]]\nname = 'p'\ngain_db = 1",
	"port = [{input = 'a'}, {input = 'b'}] # keep\r\njournal = {}\r\nprofile = [{gain_db = 1, name = 'p'}]\r\n",
	"journal.enabled = true\n\"console\".greeting = '''\n[[port]]\n''' # keep\n",
}

func TestSavedSettingsLoadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.SampledFrom(layouts).Draw(t, "layout")
		doc, _ := parse("file", text)
		before, err := load("file", doc)
		if err != nil {
			t.Fatal(err)
		}
		after := before.Clone()
		after.Console.Greeting = rapid.String().Draw(t, "greeting")
		after.Journal.MaxMB = rapid.IntRange(499, 501).Draw(t, "size")
		after.Ports = slices.DeleteFunc(append(after.Ports, portOn("c"), portOn("d")), func(Port) bool { return rapid.Bool().Draw(t, "drop") })
		for i := range after.Ports {
			after.Ports[i].GainDB = rapid.OneOf(rapid.Just(0.0), rapid.Float64Range(-60, 60)).Draw(t, "gain")
		}
		for i := range after.Profiles {
			after.Profiles[i].GainDB = rapid.Ptr(rapid.Float64Range(0, 1), true).Draw(t, "profile gain")
		}
		if text, err = edit("file", text, before, after); err != nil {
			t.Fatal(err)
		}
		doc, _ = parse("file", text)
		if got, err := load("file", doc); err != nil || !same(reflect.ValueOf(got), reflect.ValueOf(after)) || !strings.Contains(text, "# keep") {
			t.Fatalf("%v in\n%s", err, text)
		}
	})
}
