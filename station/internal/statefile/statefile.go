// Package statefile reads and writes a JSON file of stored data, so that a crash or a full disk loses
// nothing that was in it. It imports only the standard library.
package statefile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"
)

// maxLen is more than any store holds when it is full of the longest text, escaped.
const maxLen = 64 << 20

// Replace writes content in one step, once the new file is on the disk.
func Replace[T any](path string, content T) error {
	next, err := os.OpenFile(path+".new", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	out := json.NewEncoder(next)
	out.SetEscapeHTML(false)
	out.SetIndent("", " ")
	if err = errors.Join(out.Encode(content), next.Sync(), next.Close()); err == nil {
		err = os.Rename(next.Name(), path)
	}
	if err != nil {
		os.Remove(next.Name())
		return err
	}
	if dir, err := os.Open(filepath.Dir(path)); err == nil {
		_ = dir.Sync() // makes the rename last; Windows has no such thing
		dir.Close()
	}
	return nil
}

// Load reads a file whose "version" is from 1 to newest. It returns nil for one that is missing, and with
// an error. mayReplace then says whether it is safe to write over path: a damaged file is moved aside
// first, and one that cannot be read or is too new is left alone.
func Load[T any](now time.Time, path string, newest int) (_ *T, mayReplace bool, _ error) {
	data, err := read(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, true, nil
	} else if err != nil {
		return nil, false, err
	}
	var head struct {
		Version int `json:"version"`
	}
	var content T
	err = errors.Join(json.Unmarshal(data, &head), json.Unmarshal(data, &content))
	switch {
	case head.Version > newest:
		return nil, false, fmt.Errorf("%s has format %d, from a newer markspace: upgrade to read it", path, head.Version)
	case err == nil && head.Version >= 1:
		return &content, true, nil
	}
	aside := path + now.UTC().Format(".damaged-20060102-150405")
	if err := os.Rename(path, aside); err != nil {
		return nil, false, fmt.Errorf("%s is damaged: %w", path, err)
	}
	return nil, true, fmt.Errorf("%s was damaged, and is kept as %s", path, filepath.Base(aside))
}

func read(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(io.LimitReader(f, maxLen))
}
