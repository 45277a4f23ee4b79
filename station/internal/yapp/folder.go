package yapp

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"unicode"
)

const (
	partSuffix = ".part"
	// overlap is how many bytes a resumed file asks for again, to see that it is still the same file.
	overlap = 256
	// leastCost is the room that even an empty file is taken to need, so that their number is bounded too.
	leastCost = 4 << 10
)

var (
	errTooLarge = errors.New("the file is too large")
	errNoRoom   = errors.New("there is no room for the file")
	errDiffers  = errors.New("the file has changed since the last try, so the next starts afresh")

	deviceName = regexp.MustCompile(`(?i)^(CON|PRN|AUX|NUL|COM.|LPT.) *(\.|$)`) // on Windows

	// arriving holds the paths of the parts that are open, so that two links cannot share one.
	arriving sync.Map
)

// Folder is the one place where received files are written.
type Folder struct {
	Path              string
	MaxFile, MaxTotal int64 // bytes
}

// safeName makes the sender's name for a file into a plain one, with no path, that hides nothing.
func safeName(name string) string {
	const maxLen = 120 // bytes, which leaves room for a part's suffix
	name = strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(" .-_+,()", r) {
			return r
		}
		return '_'
	}, name[strings.LastIndexAny(name, `/\:`)+1:])
	name = strings.ToValidUTF8(name[max(0, len(name)-maxLen):], "")
	name = cmp.Or(strings.TrimLeft(strings.TrimRight(name, " ."), " .-"), "file")
	if deviceName.MatchString(name) {
		name = "_" + name
	}
	if strings.HasSuffix(strings.ToLower(name), partSuffix) { // it must not pass for the start of another
		name += "_"
	}
	return name
}

// partName is where a file lies until it is whole. Only the same file from the same station has the same.
func partName(file Header, from string) string {
	return fmt.Sprintf("%s.%s-%d-%08X%s", file.Name, from, file.Size, dosTime(file.Modified), partSuffix)
}

// admit refuses a file that is past a limit.
func (f Folder) admit(file Header, from string) error {
	if f.Path == "" {
		return errors.New("this station stores nothing: name a folder with set transfer.folder")
	}
	if file.Size > f.MaxFile {
		return fmt.Errorf("%w: %s has %d bytes, and transfer.max_file_kb allows %d", errTooLarge, file.Name, file.Size, f.MaxFile)
	}
	entries, _ := os.ReadDir(f.Path) // begin reports a folder that cannot be used
	total := max(file.Size, leastCost)
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && entry.Name() != partName(file, from) {
			total += max(info.Size(), leastCost)
		}
	}
	if total > f.MaxTotal {
		return fmt.Errorf("%w: move some out of %s, or raise transfer.max_folder_mb", errNoRoom, f.Path)
	}
	return nil
}

// partFile is a file that is arriving.
type partFile struct {
	Header
	root *os.Root
	file *os.File
	name string
	at   int64 // where the next byte belongs
	had  int64 // bytes from an earlier try
}

// begin opens a file's part, which may hold the start of it already.
func (f Folder) begin(file Header, from string) (_ *partFile, err error) {
	if err := os.MkdirAll(f.Path, 0o700); err != nil {
		return nil, diskError(err)
	}
	p := &partFile{Header: file, name: partName(file, from)}
	if p.root, err = os.OpenRoot(f.Path); err != nil {
		return nil, diskError(err)
	}
	if _, taken := arriving.LoadOrStore(p.path(p.name), true); taken {
		return nil, errors.Join(fmt.Errorf("%s is arriving already", file.Name), p.root.Close())
	}
	if info, err := p.root.Lstat(p.name); err == nil && info.Mode().IsRegular() && info.Size() <= file.Size {
		p.had, p.at = info.Size(), max(0, info.Size()-overlap)
		p.file, err = p.root.OpenFile(p.name, os.O_RDWR, 0)
		return p.opened(err)
	}
	p.file, err = p.root.OpenFile(p.name, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
	return p.opened(err)
}

func (p *partFile) opened(err error) (*partFile, error) {
	if err != nil {
		arriving.Delete(p.path(p.name))
		return nil, errors.Join(diskError(err), p.root.Close())
	}
	return p, nil
}

func (p *partFile) path(name string) string { return filepath.Join(p.root.Name(), name) }

func (p *partFile) write(block []byte) error {
	if p.at < p.had && p.had > overlap { // a shorter part is simply written again
		before := make([]byte, min(int64(len(block)), p.had-p.at))
		if _, err := p.file.ReadAt(before, p.at); err != nil || !bytes.HasPrefix(block, before) {
			p.discard()
			return errDiffers
		}
	}
	n, err := p.file.WriteAt(block, p.at)
	p.at += int64(n)
	return diskError(err)
}

// discard has close remove the part.
func (p *partFile) discard() { p.at, p.had = 0, 0 }

// keep puts the whole file on the disk, under the first name that is free: map.png, map-2.png and so on.
func (p *partFile) keep() (path string, err error) {
	if err := errors.Join(p.file.Sync(), p.file.Close()); err != nil {
		return "", diskError(err)
	}
	name, extension := p.Name, filepath.Ext(p.Name)
	for copies := 2; ; copies++ {
		// Claiming the name first works on FAT too, which has no hard links.
		claim, err := p.root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if errors.Is(err, fs.ErrExist) {
			name = fmt.Sprintf("%s-%d%s", strings.TrimSuffix(p.Name, extension), copies, extension)
			continue
		}
		if err != nil {
			return "", diskError(err)
		}
		if err := errors.Join(claim.Close(), p.root.Rename(p.name, name)); err != nil {
			return "", diskError(err)
		}
		_ = p.root.Chtimes(name, p.Modified, p.Modified) // a date is not worth a failure
		return p.path(name), nil
	}
}

// close leaves what has arrived for the next try.
func (p *partFile) close() {
	_ = p.file.Close() // keep may have
	if p.at == 0 && p.had == 0 {
		_ = p.root.Remove(p.name) // or renamed it
	}
	arriving.Delete(p.path(p.name))
	_ = p.root.Close() // nothing is written through it
}
