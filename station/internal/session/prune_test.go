package session

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestTheTranscriptsKeepToTheirCap(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := quietDesk(t)
		d.Folder = t.TempDir()
		names := []string{"notes.txt", "19990101T000000Z-N0OLD.txt", "19990102T000000Z-N0MID.2.txt", "19990103T000000Z-N0NEW-1.txt"}
		for day, name := range names {
			path, at := filepath.Join(d.Folder, name), time.Date(1999, 1, day, 0, 0, 0, 0, time.UTC)
			if os.WriteFile(path, make([]byte, 400_000), 0o600) != nil || os.Chtimes(path, at, at) != nil {
				t.Fatal("cannot write ", path)
			}
		}
		expect := func(when, want string) {
			synctest.Wait()
			var kept []string
			for _, name := range names {
				if _, err := os.Stat(filepath.Join(d.Folder, name)); err == nil {
					kept = append(kept, name)
				}
			}
			if got := strings.Join(kept, " "); got != want {
				t.Fatalf("%s, the folder has %s", when, got)
			}
		}
		s, far := talk(d, "N0BBS")
		d.Prune()
		expect("with no cap", strings.Join(names, " "))

		cfg := d.settings().Clone()
		cfg.Console.TranscriptsMaxMB = 1
		d.Apply(&cfg)
		d.Prune()
		expect("with a cap", names[0]+" "+names[2]+" "+names[3])
		kilobyte := strings.Repeat("x", 999) + "\r"
		fmt.Fprint(far, strings.Repeat(kilobyte, 300))
		expect("as a transcript grows", names[0]+" "+names[3])
		fmt.Fprint(far, strings.Repeat(kilobyte, 800))
		expect("when it has grown to the cap", names[0])
		if files := listTranscripts(d.Folder); len(files) != 1 || files[0].Size() > megabyte || !s.open() || !strings.Contains(shownBy(s), "raise console.transcripts_max_mb") {
			t.Errorf("in the end there are %+v", files)
		}
	})
}
