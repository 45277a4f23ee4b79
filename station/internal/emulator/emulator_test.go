package emulator

import (
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/control"
)

func received(charset config.Charset, frames ...string) *Terminal {
	term := &Terminal{}
	term.SetCharset(charset)
	for _, frame := range frames {
		term.Receive(time.Time{}, []byte(frame))
	}
	return term
}

func linesOf(term *Terminal) []control.Line {
	lines, _, _ := term.Since(Mark{})
	return lines
}

func textOf(term *Terminal) string {
	var texts []string
	for _, l := range linesOf(term) {
		texts = append(texts, l.Text)
	}
	return strings.Join(texts, "|")
}

func TestWhatShows(t *testing.T) {
	x := strings.Repeat
	for name, c := range map[string][2]string{
		"a prompt shows at once":       {"cmd> ", "cmd> "},
		"each line end is one":         {"a\rb\nc\r\nd\r\x1b[m\ne\r\rf", "a|b|c|d|e||f"},
		"UTF-8":                        {"grün 日 Ķ привет\r", "grün 日 Ķ привет"},
		"half a character waits":       {"ü\xe6\x97", "ü"},
		"CP437":                        {"\xda\xc4\xc4\xbf Gr\x81\xe1e\r", "┌──┐ Grüße"},
		"CP437 that passes for UTF-8":  {"\xc4\xbf \xcd\xbb\r", "─┐ ═╗"},
		"but not amid UTF-8":           {"سلام ۱۲", "سلام ۱۲"},
		"UTF-8 mail under CP437 menus": {"\xc9\xcd\xbb\rGrüße\r\xc8\xcd\xbc", "╔═╗|Grüße|╚═╝"},
		"tabs":                         {"a\tb\r", "a       b"},
		"backspace":                    {"\bab\b \bc", "ac"},
		"bell and padding":             {"a\a\x00b", "ab"},
		"other controls":               {"\x01\x7f\u009b\u202e", "<0x01><0x7f><0xc2><0x9b><0xe2><0x80><0xae>"},
		"an endless line is split":     {x("x", maxColumns+1), x("x", maxColumns) + "|x"},
		"a picture wraps at 80":        {"\x1b[2J" + x("x", 80) + "\r" + x("y", 81), x("x", 80) + "|" + x("y", 80) + "|y"},
		"moving about":                 {"abc\rdef\x1b[A\x1b[2DX\x1b[2B\x1b[2CY\x1b[2;1HZ", "aXc|Zef|    Y"},
		"by lines and columns":         {"a\x1b[2Eb\x1b[Fc\x1b[4Gd", "a|c  d|b"},
		"save and restore":             {"a\x1b[s\rb\x1b[uc\x1b7\x1b[3Hd\x1b8e", "ace|b|d"},
		"erasing in a line":            {"abcde\x1b[3D\x1b[K\rabcde\x1b[3D\x1b[1K\rabc\x1b[2K", "ab|   de|"},
		"erasing down and up":          {"aa\rbbb\rcc\x1b[2;2H\x1b[J\x1b[1J", "| |"},
		"clearing loses nothing":       {"old\x1b[2Jnew\x1b[H\x1b[Jnewer\fnewest\x1b[HN", "old|new|newer|Newest"},
		"the cursor stays on the page": {"\x1b[99999999999999999999;999Hx", x("|", 23) + x(" ", 79) + "x"},
		"the page is the last 24":      {"a\rb\r" + x("\r", 22) + "\x1b[Hc", "a|c" + x("|", 23)},
		"half of a wide character":     {"日本\x1b[3Dx", " x本"},
		"accents take no column":       {"e\u0301a\x1b[2Gb", "e\u0301b"},
		"title, clipboard, pictures":   {"\x1b]0;hi\aa\x1b]52;c;aGk=\x1b\\b\x1bPq#0\x1b\\c", "abc"},
		"modes and questions":          {"\x1b[?1049h\x1b[6n\x1b[>c\x1b(0\x1b#8\x1b[1 qa", "a"},
		"noise hides a line at most":   {"\x1b]lost\rfound\x1b[1\rtoo", "|found|too"},
		"or so many characters":        {"\x1b]" + x("x", maxSequenceLen), "x"},
	} {
		if got := textOf(received("auto", strings.Split(c[0], "")...)); got != c[1] {
			t.Errorf("%s: got %q, want %q", name, got, c[1])
		}
	}
}

func TestStyles(t *testing.T) {
	colour := control.Palette
	for sequence, want := range map[string]control.Style{
		"1;31":                               {Ink: colour(1), Bold: true},
		"4;7;44;92":                          {Ink: colour(10), Paper: colour(4), Underline: true, Reverse: true},
		"38;5;208;48;2;255;;":                {Ink: colour(208), Paper: colour(196)},
		"1;31;;4":                            {Underline: true},
		"1;4;7;31;41;5;8;22;24;27;39;49;101": {Paper: colour(9)},
		"1;38;5":                             {Bold: true},
	} {
		got := linesOf(received("auto", "a\x1b["+sequence+"mRED\x1b[mb"))[0]
		if runs := []control.Run{{Bytes: 1}, {Bytes: 3, Style: want}, {Bytes: 1}}; got.Text != "aREDb" || !slices.Equal(got.Runs, runs) {
			t.Errorf("%s gives %+v, want %+v", sequence, got, want)
		}
	}
}

func TestCharsets(t *testing.T) {
	samples := map[config.Charset][2]string{
		"auto": {"Grüße", "Grüße"}, "utf-8": {"Ŀ ͻ", "\xc4\xbf \xcd\xbb"}, "cp437": {"├╝ß", "\xc3\xbc\xe1"},
		"latin-1": {"Grüße €", "Gr\xfc\xdfe \x80"}, "cp850": {"ø", "\x9b"}, "cp852": {"ł", "\x88"}, "cp866": {"да", "\xa4\xa0"},
		"cp1250": {"ł", "\xb3"}, "cp1251": {"да", "\xe4\xe0"}, "koi8-r": {"да", "\xc4\xc1"},
	}
	for _, name := range config.Charsets() {
		charset := config.Charset(name)
		text, raw := samples[charset][0], samples[charset][1]
		sent, err := Encode(charset, text)
		if got := textOf(received(charset, raw)); got != text || string(sent) != raw || err != nil || text == "" {
			t.Errorf("%s reads %q, and sends %q, %v", name, got, sent, err)
		}
	}
	if _, err := Encode("cp437", "5 €"); err == nil || !strings.Contains(err.Error(), "€") {
		t.Errorf("a character that is lacking gives %v", err)
	}
}

func TestNewsCannotBeDrawnOverAndTheTranscriptHasWhatWas(t *testing.T) {
	var term Terminal
	var transcript []byte
	for _, out := range []Output{
		term.Receive(time.Time{}, []byte("open\xcd")),
		term.News(time.Time{}, "connected"),
		term.Receive(time.Time{}, []byte("\x1b[9A\x1b[2K\x1b[31m> ")),
		term.Typed(time.Time{}, "no\x1a"),
		term.Receive(time.Time{}, []byte("\x1b[A> yes\x1b[K\r")),
	} {
		transcript = append(transcript, out.Finished...)
	}
	if got := textOf(&term); got != "open═|*** connected|> yes" || string(transcript) != "open═\n*** connected\n> no<0x1a>\n> yes\n" {
		t.Errorf("shows %q, and keeps %q", got, transcript)
	}
}

func TestTheScrollbackIsBounded(t *testing.T) {
	term := received("auto", strings.Repeat("\x1b[24Hx\x1b[2J", 1000), "e"+strings.Repeat("\u0301", 1000), strings.Repeat("\x1b[1mx\x1b[mx", 400))
	lines := linesOf(term)
	if last := lines[len(lines)-1]; len(lines) != control.MaxScrollback || len(term.kept) > control.MaxScrollback || len(last.Runs) > maxRuns {
		t.Errorf("%d lines are kept, the last with %d runs", len(term.kept), len(last.Runs))
	}
}

// FuzzReceive holds that no control gets through, and that a reader who follows the changes sees
// what a late one does, wherever the frames are cut.
func FuzzReceive(f *testing.F) {
	f.Add("a\r\n\xc3\xbc\x1b[1;38;5;9m\t\xb3日\x1b[3D\u0301\x1b[1K\x1b]0;\a\x1b[24;80Hxx\r\x1b[s\x1b[99A\x1b[J\x1b[u\x1b[2J", uint8(2), uint8(0))
	f.Fuzz(func(t *testing.T, text string, frameLen, which uint8) {
		charset := config.Charset(config.Charsets()[int(which)%len(config.Charsets())])
		term, mark := received(charset), Mark{}
		follower := control.Snapshot{}
		for frame := range slices.Chunk([]byte(text), int(frameLen)+1) {
			term.Receive(time.Time{}, frame)
			var gained control.SessionText
			gained.Lines, gained.Redrawn, mark = term.Since(mark)
			follower.Apply(&control.Update{Status: control.Status{Sessions: []control.Session{{}}}, Text: []control.SessionText{gained}})
		}
		lines := linesOf(received(charset, text))
		if followed := follower.Text[0].Lines; len(lines)+len(followed) > 0 && !reflect.DeepEqual(followed, lines) {
			t.Fatalf("whole it reads %+v, and in frames %+v", lines, followed)
		}
		for _, l := range lines {
			rest := l.Text
			for _, run := range l.Runs {
				if rest = rest[run.Bytes:]; !utf8.ValidString(rest) {
					t.Fatalf("a run ends inside a character: %+v", l)
				}
			}
			if !utf8.ValidString(l.Text) || strings.ContainsFunc(l.Text, ax25.Unsafe) {
				t.Fatalf("unsafe text %q", l.Text)
			}
		}
	})
}
