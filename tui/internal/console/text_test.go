package console

import (
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"markspace/ax25"
)

func shown(frames ...string) (lines []string) {
	var s scrollback
	for _, frame := range frames {
		s.receive([]byte(frame))
	}
	for _, l := range s.tail(maxScrollback) {
		lines = append(lines, l.text)
	}
	return lines
}

func TestRemoteTextReadsWell(t *testing.T) {
	for name, c := range map[string]struct{ frames, want []string }{
		"a prompt shows at once":   {[]string{"cmd> "}, []string{"cmd> "}},
		"each line end is one":     {[]string{"a\rb\nc\r\nd\r", "\ne\r\rf"}, []string{"a", "b", "c", "d", "e", "", "f"}},
		"UTF-8 split in two":       {[]string{"gr\xc3", "\xbcn \xe6\x97", "\xa5\r"}, []string{"grün 日"}},
		"half a character waits":   {[]string{"ü\xe6\x97"}, []string{"ü"}},
		"CP437":                    {[]string{"\xda\xc4\xc4\xbf Gr\x81\xe1e\r"}, []string{"┌──┐ Grüße"}},
		"tabs":                     {[]string{"a\tb\r"}, []string{"a       b"}},
		"no moving of the cursor":  {[]string{"\x1b[2J\x08x\r"}, []string{"<0x1b>[2J<0x08>x"}},
		"no setting of the title":  {[]string{"\x1b]0;hi\x07\r"}, []string{"<0x1b>]0;hi<0x07>"}},
		"no C1 control, nor bidi":  {[]string{"\u009b\u202e\r"}, []string{"<0xc2><0x9b><0xe2><0x80><0xae>"}},
		"an endless line is split": {[]string{strings.Repeat("x", maxLineBytes+1)}, []string{strings.Repeat("x", maxLineBytes), "x"}},
	} {
		if got := shown(c.frames...); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func FuzzRemoteText(f *testing.F) {
	f.Add("a\r\n\xc3\xbc\x1b[0m\t\xb3", uint8(2))
	f.Fuzz(func(t *testing.T, text string, at uint8) {
		cut := min(int(at), len(text))
		lines := shown(text[:cut], text[cut:])
		if !slices.Equal(lines, shown(text)) {
			t.Fatalf("%q reads otherwise when cut at %d", text, cut)
		}
		if all := strings.Join(lines, ""); !utf8.ValidString(all) || strings.ContainsFunc(all, ax25.Unsafe) {
			t.Fatalf("unsafe text %q", all)
		}
	})
}

type pipeLink struct{ net.Conn }

func (p pipeLink) Disconnect()   { p.Close() }
func (pipeLink) summary() string { return "connected" }

func TestTranscriptAndCapture(t *testing.T) {
	near, far := net.Pipe()
	dir := t.TempDir()
	s := newSession("../N0BBS", pipeLink{near})
	if err := startTranscript(s, dir, "20000101T000000Z"); err != nil {
		t.Fatal(err)
	}
	go s.write()
	s.record(func(text *scrollback) []line { return text.receive([]byte("Hello\x1b[2J\rBBS> ")) })
	if err := s.say("list\r\nbye\n"); err != nil {
		t.Fatal(err)
	}
	sent := make([]byte, len("list\rbye\r"))
	if _, err := io.ReadFull(far, sent); err != nil || string(sent) != "list\rbye\r" {
		t.Errorf("sent %q, %v", sent, err)
	}
	if err := s.copyTo(captureCopy, filepath.Join(dir, "capture.txt")); err != nil {
		t.Fatal(err)
	}
	go func() { _, _ = far.Write([]byte("73")); far.Close() }()
	s.read()

	v1, err := os.ReadFile("testdata/transcript-v1.txt")
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"20000101T000000Z-___N0BBS.txt": string(v1), "capture.txt": "73\n*** disconnected from ../N0BBS\n"} {
		if got, err := os.ReadFile(filepath.Join(dir, name)); err != nil || string(got) != want {
			t.Errorf("%s has %q, %v; want %q", name, got, err, want)
		}
	}
}

func TestACopyStopsAtItsLimitAndTheLinkGoesOn(t *testing.T) {
	s, path := newSession("N0BBS", nil), filepath.Join(t.TempDir(), "capture.txt")
	if err := s.copyTo(captureCopy, path); err != nil {
		t.Fatal(err)
	}
	s.copies[captureCopy].room = len("one\ntwo")
	for _, frame := range []string{"one\r", "two\r", "three\r"} {
		s.record(func(text *scrollback) []line { return text.receive([]byte(frame)) })
	}
	lines := s.tail(maxScrollback)
	if kept, _ := os.ReadFile(path); string(kept) != "one\n" || len(lines) != 4 || !strings.Contains(lines[2].text, "limit of 64 MB") {
		t.Errorf("kept %q, and showed %v", kept, lines)
	}
}

func TestTextFilesAsPeopleSaveThem(t *testing.T) {
	for saved, want := range map[string]string{
		"ü\nb\n": "ü\rb\r", "\xef\xbb\xbfü\r\nb\r\n": "ü\rb\r", "\xff\xfe\xfc\x00\r\x00\n\x00b\x00\n\x00": "ü\rb\r", "\x7fELF\x00": "",
	} {
		path := filepath.Join(t.TempDir(), "letter.txt")
		if err := os.WriteFile(path, []byte(saved), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := readText(path); (err != nil) != (want == "") || err == nil && string(got) != want {
			t.Errorf("%q is read as %q, %v", saved, got, err)
		}
	}
}
