package messages

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"markspace/ax25"
	"markspace/station/internal/echo"
	"markspace/station/internal/lock"
	"markspace/station/internal/statefile"
)

const (
	// FileName is the store's name in the station's folder.
	FileName = "messages.json"

	lockSuffix    = ".lock"
	formatVersion = 1
)

// stored is the file. Its types are its own, so that a change to Message does not change the format.
type stored struct {
	Version    int      `json:"version"`
	LastNumber int      `json:"last_number"`
	Messages   []record `json:"messages"`
}

type record struct {
	At      time.Time    `json:"at"`
	Own     ax25.Addr    `json:"own"`
	Peer    string       `json:"peer"`
	Port    int          `json:"port"`
	Text    string       `json:"text"`
	Number  string       `json:"number,omitempty"`
	State   State        `json:"state"`
	Tries   int          `json:"tries,omitempty"`
	NextTry time.Time    `json:"next_try,omitzero"`
	Echoes  []echoRecord `json:"echoes,omitempty"`
}

type echoRecord struct {
	By      string `json:"by"`
	AfterMS int64  `json:"after_ms"`
}

// Snapshot is a box at one moment, which can be saved while the box is in use.
type Snapshot struct {
	number   int
	messages []Message
}

// Snapshot returns the box as it is now.
func (b *Box) Snapshot() Snapshot { return Snapshot{b.number, b.Messages()} }

// Save adds the snapshot to what is in the file, which other stations may be saving to as well.
func (s Snapshot) Save(now time.Time, path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	held, err := lock.Await(path + lockSuffix)
	if err != nil {
		return err
	}
	defer held.Release()
	saved, mayReplace, err := load(now, path)
	if !mayReplace {
		return err
	}
	s.messages = merge(saved.messages, s.messages)
	return s.replace(path)
}

func (s Snapshot) replace(path string) error {
	file := stored{Version: formatVersion, LastNumber: s.number, Messages: make([]record, len(s.messages))}
	for i, m := range s.messages {
		r := record{m.At.UTC(), m.Own, m.Peer, m.Port, m.Text, m.Number, m.State, m.Tries, m.NextTry.UTC(), nil}
		for _, e := range m.Echoes {
			r.Echoes = append(r.Echoes, echoRecord{e.By.String(), e.After.Milliseconds()})
		}
		file.Messages[i] = r
	}
	return statefile.Replace(path, file)
}

// Load always returns a box. With an error, mayReplace says whether it is safe to save over path:
// a damaged file is moved aside first, and one that cannot be read or is too new is left alone.
func Load(now time.Time, path string) (_ *Box, mayReplace bool, _ error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return NewBox(now), true, nil
	}
	if held, err := lock.Await(path + lockSuffix); err == nil { // a folder that cannot be written can still be read
		defer held.Release()
	}
	return load(now, path)
}

func load(now time.Time, path string) (_ *Box, mayReplace bool, _ error) {
	box := NewBox(now)
	file, mayReplace, err := statefile.Load[stored](now, path, formatVersion)
	if file == nil {
		return box, mayReplace, err
	}
	box.number = max(file.LastNumber, 0)
	for _, r := range file.Messages[max(len(file.Messages)-maxKept, 0):] {
		box.messages = append(box.messages, r.message())
	}
	return box, true, nil
}

// message trusts nothing, since the file may have been edited.
func (r record) message() Message {
	safe := func(text string) string { return ax25.Escape(ax25.Unescape(text)) }
	m := Message{
		At: r.At, Own: r.Own, Peer: safe(r.Peer), Port: r.Port, Text: safe(r.Text), Number: safe(r.Number),
		State: State(safe(string(r.State))), Tries: min(max(r.Tries, 0), MaxTries), NextTry: r.NextTry, lastCopy: r.At,
	}
	for _, e := range r.Echoes {
		if by, err := ax25.ParseAddr(e.By); err == nil {
			m.Echoes = append(m.Echoes, echo.Echo{By: by, After: time.Duration(e.AfterMS) * time.Millisecond})
		}
	}
	return m
}
