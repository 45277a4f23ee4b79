package session

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"sync"

	"markspace/station/internal/air"
)

const megabyte = 1_000_000

// transcriptName matches the files that we write. Any others in the folder are the operator's.
var transcriptName = regexp.MustCompile(`^\d{8}T\d{6}Z-[A-Z0-9_-]*(\.\d+)?\.txt$`)

// transcripts is what is known of the folder.
type transcripts struct {
	mu      sync.Mutex
	writing map[string]bool // by name
	bytes   int64           // at the last count, and written since
	counted bool
}

// cappedFile is a transcript that takes its room from older ones.
type cappedFile struct {
	file *os.File
	desk *Desk
}

func (d *Desk) underCap(file *os.File) cappedFile {
	t := &d.transcripts
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.writing == nil {
		t.writing = map[string]bool{}
	}
	t.writing[filepath.Base(file.Name())] = true
	t.counted = false // another station may share the folder
	return cappedFile{file, d}
}

func (f cappedFile) Name() string { return f.file.Name() }

func (f cappedFile) Write(text []byte) (int, error) {
	if err := f.desk.makeRoom(int64(len(text))); err != nil {
		return 0, err
	}
	return f.file.Write(text)
}

func (f cappedFile) Close() error {
	t := &f.desk.transcripts
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.writing, filepath.Base(f.Name()))
	return f.file.Close()
}

// Prune removes the oldest transcripts, if the folder has a cap and is over it.
func (d *Desk) Prune() {
	if err := d.makeRoom(0); err != nil {
		d.Notify(0, air.Warning, "The transcripts cannot be cut down: "+err.Error())
	}
}

func (d *Desk) makeRoom(wanted int64) (err error) {
	t, limit := &d.transcripts, int64(d.settings().Console.TranscriptsMaxMB)*megabyte
	t.mu.Lock()
	defer t.mu.Unlock()
	if limit > 0 && d.Folder != "" && (!t.counted || t.bytes+wanted > limit) {
		err = t.prune(d.Folder, limit, wanted)
	}
	t.bytes += wanted
	return err
}

// prune frees a little more than it must, so that the folder is not listed again for each line.
func (t *transcripts) prune(folder string, limit, wanted int64) error {
	const slack = 20 // parts of the limit, of which one is freed
	files := listTranscripts(folder)
	t.bytes, t.counted = 0, true
	for _, f := range files {
		t.bytes += f.Size()
	}
	if t.bytes+wanted <= limit {
		return nil
	}
	for _, f := range files {
		if t.bytes+wanted <= limit-limit/slack {
			break
		}
		if !t.writing[f.Name()] && os.Remove(filepath.Join(folder, f.Name())) == nil {
			t.bytes -= f.Size()
		}
	}
	if t.bytes+wanted > limit {
		return fmt.Errorf("%s has its %d MB, and no more can be removed: raise console.transcripts_max_mb", folder, limit/megabyte)
	}
	return nil
}

// listTranscripts gives the one that was last written to last. A folder that cannot be read is for
// the writer to report.
func listTranscripts(folder string) (files []fs.FileInfo) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && info.Mode().IsRegular() && transcriptName.MatchString(info.Name()) {
			files = append(files, info)
		}
	}
	slices.SortStableFunc(files, func(a, b fs.FileInfo) int { return a.ModTime().Compare(b.ModTime()) })
	return files
}
