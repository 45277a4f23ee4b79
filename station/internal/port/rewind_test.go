package port

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"markspace/station/internal/fakecard"
)

func TestAStoppedRecordingIsCompleteAndAnotherMayFollow(t *testing.T) {
	dir := t.TempDir()
	onRig(t, nil, func(t *testing.T, r *rig) {
		r.pass(time.Second)
		for _, name := range []string{"first.wav", "second.wav"} {
			path := filepath.Join(dir, name)
			r.must(r.Record(path))
			if r.Record(filepath.Join(dir, "other.wav")) == nil {
				t.Error("two recordings ran at once")
			}
			r.pass(200 * time.Millisecond)
			r.StopRecording()
			if info, err := os.Stat(path); err != nil || info.Size() < 2*fakecard.Rate/5 {
				t.Errorf("%s is %+v, %v", name, info, err)
			}
		}
	})
}
