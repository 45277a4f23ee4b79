package config

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func describeSteps(steps []TNCStep) (text string) {
	for _, s := range steps {
		text += fmt.Sprintf("%s[%d]", s.Send, s.Pause.Milliseconds())
	}
	return text
}

func TestTNCScripts(t *testing.T) {
	const own, leave = "KISS ON\r[250]RESTART\r[250]", "\xc0\xff\xc0[250]"
	for _, c := range []struct{ start, exit, wantStart, wantExit string }{
		{"", "", "", ""},
		{" Kantronics", "", "\x03\r[250]INTFACE KISS\r[250]RESET\r[250][1000][1000][1000]", leave},
		{"kenwood", "none", "\x03\r[250]" + own + "[1000][1000][1000]", ""},
		{"kenwood-d74", "<0xC0><0xFF><0xC0><pause>TN 0,0", "\r[250]TN 2,0\r[250][1000]", "\xc0\xff\xc0[1000]TN 0,0\r[250]"},
		{"KISS ON\rRESTART\r", "kenwood", own, leave},
		{`KISS ON\rRESTART`, "", own, ""},
		{"KISS ON\r\nRESTART\n", "", own, ""},
		{"KISS ON<0x0d>RESTART<0x0d>", "", own, ""},
		{"\x1b@K\r", "\x03", "\x1b@K\r[250]", "\x03[250]"},
	} {
		got, err := Port{TNCStart: c.start, TNCExit: c.exit}.TNCScripts()
		if err != nil || describeSteps(got.Start) != c.wantStart || describeSteps(got.Exit) != c.wantExit {
			t.Errorf("%q and %q give %q and %q, %v", c.start, c.exit, describeSteps(got.Start), describeSteps(got.Exit), err)
		}
	}
	for name := range tncPresets {
		if got, err := (Port{TNCStart: name}).TNCScripts(); err != nil || describeSteps(got.Exit) != leave {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
}

func TestMistakesInTNCScripts(t *testing.T) {
	for line, want := range map[string]string{
		`tnc_start = "kenwod"`:                             "kantronics, kenwood",
		`tnc_exit = '\xc0\xff\xc0'`:                        "as <0xNN>",
		`tnc_exit = "\u00c0\u00ff\u00c0"`:                  "as <0xNN>",
		`tnc_exit = "<pause><pause><pause>"`:               "may take 2s",
		`tnc_start = "` + strings.Repeat("A B", 400) + `"`: "over 1024 bytes",
	} {
		key, _, _ := strings.Cut(line, " ")
		_, err := Load(fileWith(t, "[[port]]\ntnc = \"COM3\"\n"+line))
		if got := fmt.Sprint(err); !strings.Contains(got, want) || !strings.Contains(got, key) {
			t.Errorf("%.40s gives %v", line, err)
		}
	}
}

func FuzzTNCScript(f *testing.F) {
	f.Add(tncPresets["kenwood-d710"])
	f.Add(leaveKISS + `A\rB`)
	f.Fuzz(func(t *testing.T, text string) {
		steps, _ := parseTNCScript(text, longestStart)
		var total time.Duration
		var sent int
		for _, s := range steps {
			total, sent = total+s.Pause, sent+len(s.Send)
		}
		if total > longestStart || sent > len(text)+1 {
			t.Errorf("%q sends %d bytes in %v", text, sent, total)
		}
	})
}
