package config

import (
	"slices"
	"strings"
	"testing"
	"time"
)

func TestScriptsAsPeopleWriteThem(t *testing.T) {
	want := []Step{{Send: "C 2 N0FAR"}, {Wait: "Connected to"}, {}, {Pause: 2 * time.Second}}
	for _, script := range []Script{
		"C 2 N0FAR\n@wait Connected to\n\n@pause 2", "  C 2 N0FAR \r\n\t@WAIT\tConnected to\r\n\r\n  @pause 2 s\r\n  ", "C 2 N0FAR\r@wait Connected to\r\r@pause 2s\r",
	} {
		if got, err := script.Steps(); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q is read as %+v, %v", script, got, err)
		}
	}
}

func TestTheTerminalsSettingsAreChecked(t *testing.T) {
	for value, want := range map[string]string{
		`{name = "b", call = "N0BBS", charset = "ISO-8859-1"}`: "",
		`{name = "b", call = "N0BBS", charset = "klingon"}`:    "use one of auto",
		`{name = "A", call = "N0BBS"}`:                         "another is named",
		`{name = "b c", call = "N0BBS"}`:                       "one word",
		`{name = "b"}`:                                         "needs a callsign",
		`{name = "b", call = "N0BBS", script = "L\n@wiat >"}`:  "line 2",
		`{name = "b", call = "N0BBS", script = "@wait"}`:       "text to wait for",
		`{name = "b", call = "N0BBS", script = "@pause 0"}`:    "1 to 600",
	} {
		c := Default()
		if c.Set("address.1", `{name = "a", call = "N0BBS"}`) != nil || c.Set("address.2", value) != nil {
			t.Fatal("cannot set ", value)
		}
		if err := c.Validate(); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", value, err)
		}
	}
}

func FuzzScript(f *testing.F) {
	f.Add("C N0FAR\r\n@wait to\n@pause 1")
	f.Fuzz(func(t *testing.T, text string) {
		steps, _ := Script(text).Steps()
		for _, step := range steps {
			if strings.ContainsAny(step.Send+step.Wait, "\r\n") || step.Pause < 0 || step.Pause > maxPause || len(steps) > maxScriptSteps {
				t.Fatalf("%q has the step %+v", text, step)
			}
		}
	})
}
