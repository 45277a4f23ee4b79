package journal

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	extension = ".jsonl"
	// partsPerCap bounds a file to this share of the cap, so that the cap holds within one busy
	// day too, and removing a file costs little.
	partsPerCap = 8
)

// file is one day's frames, or a later part of them: 2026-12-24.jsonl, 2026-12-24_2.jsonl.
type file struct {
	day  string // UTC
	part int    // from 1
	size int64
}

func dayOf(t time.Time) string { return t.UTC().Format(time.DateOnly) }

func (f file) name() string {
	if f.part == 1 {
		return f.day + extension
	}
	return fmt.Sprintf("%s_%d%s", f.day, f.part, extension)
}

// parseName accepts only the names that the journal gives, so that it removes no other file.
func parseName(name string) (file, bool) {
	day, part, _ := strings.Cut(strings.TrimSuffix(name, extension), "_")
	number, _ := strconv.Atoi(part)
	f := file{day: day, part: max(1, number)}
	_, err := time.Parse(time.DateOnly, day)
	return f, err == nil && f.name() == name
}

// list returns the journal's files, oldest first. A folder that does not exist has none.
func list(dir string) ([]file, error) {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var files []file
	for _, entry := range entries {
		f, ours := parseName(entry.Name())
		if info, err := entry.Info(); ours && err == nil && info.Mode().IsRegular() {
			f.size = info.Size()
			files = append(files, f)
		}
	}
	slices.SortFunc(files, func(a, b file) int { return cmp.Or(cmp.Compare(a.day, b.day), cmp.Compare(a.part, b.part)) })
	return files, nil
}

func totalSize(files []file) (total int64) {
	for _, f := range files {
		total += f.size
	}
	return total
}

// store appends lines to the files of a folder, and keeps their total size under a cap.
type store struct {
	dir      string
	ownCap   int64 // bytes
	maxBytes int64 // the largest cap of all that share the folder
	current  file
	total    int64 // of all the files
}

func (s *store) append(day string, lines []byte) error {
	size := int64(len(lines))
	if s.current.day != day || s.full(s.current, size) || s.total+size >= s.maxBytes {
		if err := s.makeRoom(day, size); err != nil {
			return err
		}
	}
	written, err := appendLines(filepath.Join(s.dir, s.current.name()), lines)
	s.current.size, s.total = s.current.size+written, s.total+written
	if err != nil {
		s.current = file{} // look at the folder afresh next time
	}
	return err
}

func (s *store) full(f file, size int64) bool {
	return f.size > 0 && f.size+size > s.maxBytes/partsPerCap
}

// makeRoom chooses the file for size more bytes, and removes the oldest others to fit them in.
func (s *store) makeRoom(day string, size int64) error {
	held, err := lockFolder(s.dir)
	if err != nil {
		return err
	}
	defer held.Release()
	s.maxBytes = max(s.ownCap, int64(readCaps(s.dir).largest().MaxMB)*megabyte)
	files, err := list(s.dir)
	if err != nil {
		return err
	}
	s.current, s.total = file{day: day, part: 1}, totalSize(files)
	for _, f := range files {
		if f.day == day {
			s.current = f
		}
	}
	if s.full(s.current, size) {
		s.current = file{day: day, part: s.current.part + 1}
	}
	for _, f := range files {
		if s.total+size >= s.maxBytes && f != s.current {
			if err := os.Remove(filepath.Join(s.dir, f.name())); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
			s.total -= f.size
		}
	}
	return nil
}

// appendLines opens the file for each write, so that it may be moved or removed at any time.
// It ends a torn last line first, so that the tear spoils no other.
func appendLines(path string, lines []byte) (int64, error) {
	out, err := os.OpenFile(path, os.O_RDWR|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return 0, err
	}
	if info, err := out.Stat(); err == nil && info.Size() > 0 {
		var last [1]byte
		if _, err := out.ReadAt(last[:], info.Size()-1); err != nil || last[0] != '\n' {
			lines = append([]byte{'\n'}, lines...)
		}
	}
	n, err := out.Write(lines)
	return int64(n), errors.Join(err, out.Close())
}
