package netcontrol

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/part"
	"markspace/station/internal/task"
)

func fileWith(t *testing.T, text []byte) *file {
	f := &file{path: filepath.Join(t.TempDir(), "event.json")}
	t.Cleanup(f.close)
	if err := os.WriteFile(f.path, text, 0o600); err != nil {
		t.Fatal(err)
	}
	return f
}

func sample(t testing.TB) []byte {
	text, err := os.ReadFile("testdata/event-v1.json")
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func TestVersion1OpensWhole(t *testing.T) {
	f := fileWith(t, sample(t))
	r, err := f.load(time.Now())
	if err == nil {
		err = f.save(r)
	}
	if again, _ := os.ReadFile(f.path); err != nil || !bytes.Equal(again, sample(t)) {
		t.Fatalf("%v: it came back as %s", err, again)
	}
	if now := r.Objects[0].Now; stored([]config.Object{now.object("AID1")}, "AID1") != now {
		t.Errorf("the object is %+v", now.object("AID1"))
	}
}

func TestAFileThatCannotBeReadIsKept(t *testing.T) {
	for text, want := range map[string]string{`{"version": 2}`: "newer markspace", `{"version": 1, "names": [`: "was damaged"} {
		f := fileWith(t, []byte(text))
		_, err := f.load(time.Now())
		_ = f.save(record{Title: "next"}) // refused for the newer one
		paths, _ := filepath.Glob(f.path + "*")
		kept := slices.ContainsFunc(paths, func(path string) bool {
			found, _ := os.ReadFile(path)
			return string(found) == text
		})
		if !strings.Contains(fmt.Sprint(err), want) || !kept {
			t.Errorf("%s: got %v, and the files are %q", text, err, paths)
		}
	}
}

func TestWhatIsHeardIsBoundedAndDisplacesNothingTyped(t *testing.T) {
	var r record
	var b board
	if err := r.name(Name{Call: "N0SWP", Name: "SWEEP", Typed: true}); err != nil || !r.log(Entry{Text: "mine", Typed: true}) {
		t.Fatal(err)
	}
	for i := range maxEntries + 10 {
		if i < maxNames+10 {
			r.hearNames(time.Now(), fmt.Sprintf("N%d=UNIT%[1]d", i))
		}
		r.log(Entry{Text: "heard"})
		b.post(Posting{From: fmt.Sprint(i), Text: "x"})
	}
	if len(r.Names) != maxNames || len(r.Log) != maxEntries || len(b) != maxPostings || r.Names[0].Name != "SWEEP" || r.Log[0].Text != "mine" {
		t.Errorf("%d names, %d entries, %d postings", len(r.Names), len(r.Log), len(b))
	}
}

func TestOnlyAnUnsavedObjectEndsAfterADay(t *testing.T) {
	cfg, group := config.Default(), task.NewGroup(t.Context())
	var dropped, said []string
	env := part.Env{Settings: func() *config.Config { return &cfg }, Group: group, Notify: func(_ air.Severity, text string) { said = append(said, text) }}
	p := NewPart(env, Station{DropObject: func(name string) error {
		dropped = append(dropped, name)
		return nil
	}}, "")
	saved := []config.Object{{Name: "HUT", Position: aprs.LatLon{Lat: 1, Lon: 1}}}
	p.KeepObjects(cfg.Call, saved, []config.Object{{Name: "HUT", Position: aprs.LatLon{Lat: 2, Lon: 2}}, {Name: "AID", Position: aprs.LatLon{Lat: 3, Lon: 3}}})
	p.tick(time.Now().Add(23 * time.Hour))
	p.tick(time.Now().Add(24 * time.Hour))
	if !slices.Equal(dropped, []string{"AID"}) || len(said) != 1 || !strings.Contains(said[0], "AID is a day old") {
		t.Errorf("dropped %q, and said %q", dropped, said)
	}
}

// FuzzNames checks that whatever names are heard are safe, and can be sent on unchanged.
func FuzzNames(f *testing.F) {
	f.Add("N0CALL-9=SWEEP;n0call-7=Aid 3; N0CALL = Grüße;N0CALL-9=")
	f.Add("=;==;A=\x1b[2J;B=N0CALL;C=x;D=X")
	f.Add("CALL-0-0=S00")
	f.Fuzz(func(t *testing.T, text string) {
		var first, second record
		first.hearNames(time.Time{}, text)
		for _, packed := range TacticalTexts(first.Names) {
			second.hearNames(time.Time{}, packed)
			if strings.ContainsFunc(packed, ax25.Unsafe) || len(packed) > aprs.MaxMessageLen {
				t.Fatalf("%q cannot be sent", packed)
			}
		}
		if !slices.Equal(first.Names, second.Names) {
			t.Fatalf("%+v came back as %+v", first.Names, second.Names)
		}
	})
}
