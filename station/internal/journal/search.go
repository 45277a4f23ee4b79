package journal

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"markspace/ax25"
	"markspace/ax25/filter"
	"markspace/station/internal/air"
)

// Query chooses frames. Each field that is set must match.
type Query struct {
	// Call is a frame's source, destination or digipeater, in any letter case. Without an SSID it
	// matches every SSID; * stands for any characters and ? for one.
	Call         string
	Text         string    // part of the TNC2 line, in any letter case
	Since, Until time.Time // Since <= time < Until
	Port         int       // from 1
	// Filter may be nil. Its terms that need other stations or our position match nothing.
	Filter *filter.Filter
	Last   int // only so many of those that match, the latest
}

// Search calls found for each matching frame in a folder, oldest first, until it returns an error.
// It returns the number of lines that were torn or in a newer format.
func Search(dir string, q Query, found func(air.Frame) error) (unreadable int, err error) {
	files, err := list(dir)
	if err != nil {
		return 0, err
	}
	files = slices.DeleteFunc(files, func(f file) bool {
		return !q.Since.IsZero() && f.day < dayOf(q.Since) || !q.Until.IsZero() && f.day > dayOf(q.Until)
	})
	files, offset := q.start(dir, files)
	for _, f := range files {
		err := readForward(filepath.Join(dir, f.name()), offset, f.size, func(line []byte) error {
			if frame, ok := decode(line); !ok {
				unreadable++
			} else if q.Matches(frame) {
				return found(frame)
			}
			return nil
		})
		if err != nil {
			return unreadable, err
		}
		offset = 0
	}
	return unreadable, nil
}

// start returns the files to read, and where to begin in the first. For Last it counts matches back
// from the end and keeps none, so that the time follows Last and the memory follows nothing.
func (q Query) start(dir string, files []file) (_ []file, offset int64) {
	wanted := q.Last
	for i := len(files) - 1; i >= 0 && wanted > 0; i-- {
		readBackward(filepath.Join(dir, files[i].name()), files[i].size, func(line []byte, at int64) bool {
			if frame, ok := decode(line); ok && q.Matches(frame) {
				wanted, offset = wanted-1, at
			}
			return wanted > 0
		})
		if wanted == 0 {
			return files[i:], offset
		}
	}
	return files, 0
}

// readForward gives each line between two offsets that is not blank, and an overlong one in pieces.
func readForward(path string, from, to int64, each func(line []byte) error) error {
	in, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) { // a running station has just removed it
		return nil
	} else if err != nil {
		return err
	}
	defer in.Close()
	for lines := bufio.NewReaderSize(io.NewSectionReader(in, from, to-from), maxLineLen); ; {
		line, readErr := lines.ReadSlice('\n')
		if len(bytes.TrimSpace(line)) > 0 {
			if err := each(line); err != nil {
				return err
			}
		}
		if readErr == io.EOF {
			return nil
		} else if readErr != nil && !errors.Is(readErr, bufio.ErrBufferFull) {
			return readErr
		}
	}
}

// Matches reports whether the query chooses a frame, leaving Last aside.
func (q Query) Matches(f air.Frame) bool {
	q.Call, q.Text = strings.ToUpper(strings.TrimSpace(q.Call)), strings.ToLower(q.Text)
	return !f.At.Before(q.Since) && (q.Until.IsZero() || f.At.Before(q.Until)) &&
		(q.Port == 0 || q.Port == f.Port) &&
		(q.Call == "" || q.names(f.Raw)) &&
		(q.Filter == nil || q.passesFilter(f.Raw)) &&
		(q.Text == "" || strings.Contains(strings.ToLower(ax25.TNC2(f.Raw)), q.Text))
}

func (q Query) passesFilter(raw []byte) bool {
	f, err := ax25.ParseEither(raw)
	return err == nil && q.Filter.Match(f, filter.Known{})
}

func (q Query) names(raw []byte) bool {
	f, err := ax25.Parse(raw)
	return err == nil && (q.isCall(f.Source) || q.isCall(f.Dest) ||
		slices.ContainsFunc(f.Path, func(hop ax25.Hop) bool { return q.isCall(hop.Addr) }))
}

func (q Query) isCall(a ax25.Addr) bool {
	name := strings.ToUpper(a.Call)
	if strings.Contains(q.Call, "-") {
		name += "-" + strconv.Itoa(int(a.SSID))
	}
	matched, _ := path.Match(q.Call, name) // a malformed pattern matches nothing
	return matched
}
