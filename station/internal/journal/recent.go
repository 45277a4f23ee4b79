package journal

import (
	"bytes"
	"iter"
	"os"
	"path/filepath"
	"slices"

	"markspace/station/internal/air"
)

const (
	chunkLen = 64 << 10
	// maxUnreadable lines end the search for recent frames, so that rubbish cannot slow the start.
	maxUnreadable = 1000
)

// Recent returns up to n of the latest frames on disk, oldest first. It reads only those.
// They are history: the caller must not act on them.
func (j *Journal) Recent(n int) []air.Frame {
	if j.queue == nil {
		return nil
	}
	var frames []air.Frame
	unreadable := 0
	for line := range newestFirst(j.dir) {
		if len(frames) >= n || unreadable == maxUnreadable {
			break
		}
		if f, ok := decode(line); ok {
			frames = append(frames, f)
		} else {
			unreadable++
		}
	}
	slices.Reverse(frames)
	return frames
}

// newestFirst yields the journal's lines. What cannot be read is left out: the writer warns of a
// folder that is out of order.
func newestFirst(dir string) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		files, _ := list(dir)
		for _, f := range slices.Backward(files) {
			if !readBackward(filepath.Join(dir, f.name()), f.size, func(line []byte, _ int64) bool { return yield(line) }) {
				return
			}
		}
	}
}

// readBackward yields the lines before offset end, each with its own offset, and reports
// whether yield wants more.
func readBackward(path string, end int64, yield func(line []byte, offset int64) bool) bool {
	in, err := os.Open(path)
	if err != nil {
		return true
	}
	defer in.Close()
	var rest []byte // the end of a line that starts further back
	for end > 0 {
		chunk := make([]byte, min(end, chunkLen))
		end -= int64(len(chunk))
		if _, err := in.ReadAt(chunk, end); err != nil {
			return true
		}
		rest = append(chunk, rest...)
		for len(rest) > 0 {
			start := bytes.LastIndexByte(rest[:len(rest)-1], '\n') + 1
			if start == 0 && end > 0 && len(rest) <= maxLineLen {
				break
			}
			if !yield(rest[start:], end+int64(start)) {
				return false
			}
			rest = rest[:start]
		}
	}
	return true
}
