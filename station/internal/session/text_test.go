package session

import (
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
	for _, l := range s.since(0) {
		lines = append(lines, l.Text)
	}
	if len(s.open) > 0 {
		lines = append(lines, s.unfinished())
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
