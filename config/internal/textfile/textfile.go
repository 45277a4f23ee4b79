// Package textfile reads a small text file however an editor saved it, and replaces it atomically
// in the same form. It imports nothing of this module.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
)

const (
	byteOrderMark = "\ufeff"
	maxLinks      = 40 // as Linux allows
)

// Form is how a file's text is stored. The zero value is plain UTF-8.
type Form struct {
	utf16  encoding.Encoding // nil for UTF-8
	marked bool              // starts with a byte order mark
	bareCR bool              // lines end with CR alone
}

// Read returns a file's text, with lines that end in LF or CR LF.
func Read(path string, maxBytes int) (string, Form, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", Form{}, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, int64(maxBytes)+1))
	if err != nil {
		return "", Form{}, err
	}
	if len(data) > maxBytes {
		return "", Form{}, fmt.Errorf("%s is larger than the limit of %d KiB: is it the right file?", path, maxBytes/1024)
	}
	return decode(path, data)
}

func decode(path string, data []byte) (text string, form Form, err error) {
	if form.utf16 = sniffUTF16(data); form.utf16 != nil {
		if data, err = form.utf16.NewDecoder().Bytes(data); err != nil {
			return "", form, fmt.Errorf("%s: %w", path, err)
		}
	}
	text, form.marked = strings.CutPrefix(string(data), byteOrderMark)
	if form.bareCR = strings.Contains(text, "\r") && !strings.Contains(text, "\n"); form.bareCR {
		text = strings.ReplaceAll(text, "\r", "\n")
	}
	for i, line := range strings.Split(text, "\n") {
		if !utf8.ValidString(line) || strings.Contains(line, "\x00") {
			return "", form, fmt.Errorf("%s:%d: this is not UTF-8 text: save the file as plain text in UTF-8", path, i+1)
		}
	}
	return text, form, nil
}

// sniffUTF16 knows UTF-16 by its byte order mark, or by the zero half of a first ASCII character.
func sniffUTF16(data []byte) encoding.Encoding {
	switch {
	case len(data) < 2:
		return nil
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}), data[0] != 0 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}), data[0] == 0 && data[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

func (f Form) encode(text string) ([]byte, error) {
	if f.bareCR {
		text = strings.ReplaceAll(text, "\n", "\r")
	}
	if f.marked {
		text = byteOrderMark + text
	}
	if f.utf16 == nil {
		return []byte(text), nil
	}
	return f.utf16.NewEncoder().Bytes([]byte(text))
}

// Write replaces the file that path leads to, so that a crash leaves either the old text or the
// new. It keeps the file's permissions; a new file is for its owner alone.
func Write(path, text string, form Form) error {
	data, err := form.encode(text)
	if err != nil {
		return err
	}
	if path, err = followLinks(path); err != nil {
		return err
	}
	permissions, err := permissionsOf(path)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	draft, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+".*")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name()) // gone already if the rename succeeded
	_, err = draft.Write(data)
	if err := errors.Join(err, draft.Chmod(permissions), draft.Sync(), draft.Close()); err != nil {
		return err
	}
	return os.Rename(draft.Name(), path)
}

func permissionsOf(path string) (fs.FileMode, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return 0o600, nil
	case err != nil:
		return 0, err
	case !info.Mode().IsRegular():
		return 0, fmt.Errorf("%s is not an ordinary file", path)
	case info.Mode()&0o222 == 0: // a rename would get round this
		return 0, fmt.Errorf("%s is read-only", path)
	}
	return info.Mode().Perm(), nil
}

// followLinks is filepath.EvalSymlinks for a file that need not exist yet.
func followLinks(path string) (string, error) {
	for range maxLinks {
		if dir, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
			path = filepath.Join(dir, filepath.Base(path))
		}
		target, err := os.Readlink(path)
		if err != nil {
			return path, nil // not a link
		}
		if !filepath.IsAbs(target) {
			target = filepath.Join(filepath.Dir(path), target)
		}
		path = target
	}
	return "", fmt.Errorf("%s is a loop of symbolic links", path)
}
