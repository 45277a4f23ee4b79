package journal

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"markspace/station/internal/air"
	"markspace/station/internal/task"
)

func TestCapsFormat1IsRead(t *testing.T) {
	if got := readCaps("testdata").largest(); got != (capRecord{Config: "/no/such/config.toml", MaxMB: 5000}) {
		t.Errorf("got %+v", got)
	}
}

func TestNoConfigurationRemovesWhatAnotherKeeps(t *testing.T) {
	const days = 20 // of 60 MB each
	home, field := filepath.Join(t.TempDir(), "home.toml"), filepath.Join(t.TempDir(), "field.toml")
	for name, c := range map[string]struct {
		runs   []Cap
		kept   int
		notice string // of the last run
	}{
		"a smaller cap beside it": {[]Cap{{home, 5000, false}, {field, 100, false}, {field, 100, false}}, days, "keeps 5000 MB, not 100"},
		"no cap is on record":     {[]Cap{{field, 500, true}, {field, 500, true}}, days, "is left whole"},
		"its own cap is lowered":  {[]Cap{{home, 5000, false}, {home, 500, true}}, 8, "being removed"},
		"a cap that was chosen":   {[]Cap{{home, 100, false}}, 1, "being removed"},
	} {
		dir := t.TempDir()
		for day := range days {
			path := filepath.Join(dir, dayOf(noon.AddDate(0, 0, -1-day))+extension)
			if err := errors.Join(os.WriteFile(path, nil, 0o600), os.Truncate(path, 60*megabyte)); err != nil {
				t.Fatal(err)
			}
		}
		var told string
		for _, own := range c.runs {
			told = ""
			g := task.NewGroup(t.Context())
			Open(g, dir, own, func(_ air.Severity, text string) { told += text }).Append(numbered(1))
			g.Stop()
			if err := g.Wait(); err != nil {
				t.Fatal(err)
			}
		}
		if files, _ := list(dir); len(files) != c.kept+1 || !strings.Contains(told, c.notice) {
			t.Errorf("%s: %d earlier days are left, want %d; the notice was %q", name, len(files)-1, c.kept, told)
		}
	}
}
