package mailbox

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"markspace/config"
	"markspace/station/internal/lock"
)

const (
	draftName = "draft" // a message is whole on the disk before it gets its name
	// killedSuffix marks the empty file that keeps the highest number from being given again.
	killedSuffix = ".killed"
)

// Store is the mail in one folder, a file to a message. It is safe for concurrent use.
type Store struct {
	dir  string
	lock *lock.File

	disk sync.Mutex // held through each change, which may be slow; taken before mu
	last int        // the highest number ever given

	mu      sync.Mutex
	headers []Header       // by number. At, Subject and Size are zero until the file has been read
	unread  map[string]int // by addressee
	version int
}

// OpenStore makes the folder if need be, and keeps other stations out of it until Close.
func OpenStore(dir string) (*Store, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	held, err := lock.Try(filepath.Join(dir, "lock"))
	if err != nil {
		return nil, err
	}
	s := &Store{dir: dir, lock: held, unread: map[string]int{}}
	names, err := namesIn(dir)
	if err != nil {
		s.Close()
		return nil, err
	}
	s.headers = make([]Header, 0, len(names))
	for _, name := range names {
		if h, ok := parseFileName(name); ok {
			s.add(h)
			s.last = max(s.last, h.Number)
		} else if digits, isMarker := strings.CutSuffix(name, killedSuffix); isMarker {
			number, _ := strconv.Atoi(digits) // 0 if it is none of ours
			s.last = max(s.last, number)
		}
	}
	slices.SortFunc(s.headers, func(a, b Header) int { return cmp.Compare(a.Number, b.Number) })
	return s, nil
}

// namesIn is os.ReadDir without its sorting and its entries, which would take most of the start.
func namesIn(dir string) ([]string, error) {
	folder, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	defer folder.Close()
	return folder.Readdirnames(0)
}

// Close lets another station have the folder.
func (s *Store) Close() {
	s.disk.Lock()
	defer s.disk.Unlock()
	s.lock.Release()
}

func (s *Store) path(name string) string { return filepath.Join(s.dir, name) }

func (s *Store) add(h Header) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.headers = append(s.headers, h)
	s.count(h, 1)
}

func (s *Store) count(h Header, change int) {
	s.version++
	if !h.Unread {
		return
	}
	s.unread[h.To] += change
	if s.unread[h.To] == 0 {
		delete(s.unread, h.To)
	}
}

// replace puts another header in a message's place, or with nil takes it out.
func (s *Store) replace(number int, with *Header) {
	s.mu.Lock()
	defer s.mu.Unlock()
	i, found := s.indexOf(number)
	if !found {
		return
	}
	s.count(s.headers[i], -1)
	if with == nil {
		s.headers = slices.Delete(s.headers, i, i+1)
		return
	}
	s.headers[i] = *with
	s.count(*with, 1)
}

func (s *Store) indexOf(number int) (int, bool) {
	return slices.BinarySearchFunc(s.headers, number, func(h Header, n int) int { return cmp.Compare(h.Number, n) })
}

// Room says why a sender can leave no more mail, or returns nil.
func (s *Store) Room(from string, limits config.Mailbox) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.headers) >= limits.MaxMessages {
		return errors.New("the mailbox is full")
	}
	left := 0
	for i := range s.headers {
		if s.headers[i].From == from {
			left++
		}
	}
	if left >= limits.MaxPerSender {
		return fmt.Errorf("%s has %d messages here, which is the limit: kill some first", from, left)
	}
	return nil
}

// Save returns the message's number once it is on the disk.
func (s *Store) Save(m Mail, limits config.Mailbox) (int, error) {
	s.disk.Lock()
	defer s.disk.Unlock()
	if err := s.Room(m.From, limits); err != nil {
		return 0, err
	}
	if len(m.Text) > limits.MaxMessageKB<<10 {
		return 0, fmt.Errorf("the text is over the limit of %d KB", limits.MaxMessageKB)
	}
	subject := bytes.ReplaceAll([]byte(m.Subject), []byte("\n"), []byte(" "))
	m.Subject, m.Text = string(tame(subject[:min(len(subject), maxSubject)])), tame(m.Text)
	m.Number, m.At, m.Unread, m.Size = s.last+1, time.Now().Truncate(time.Second), !m.Bulletin, len(m.Text)
	if err := s.write(m); err != nil {
		return 0, errDisk{err}
	}
	_ = os.Remove(s.path(strconv.Itoa(s.last) + killedSuffix)) // there is seldom one
	s.last++
	s.add(m.Header)
	return m.Number, nil
}

// errDisk is a failure whose details are for the operator, and not for a caller.
type errDisk struct{ error }

func (e errDisk) Unwrap() error { return e.error }

func (s *Store) write(m Mail) error {
	file, err := os.OpenFile(s.path(draftName), os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(m.encode())
	err = cmp.Or(err, file.Sync(), file.Close())
	if err == nil {
		err = os.Rename(file.Name(), s.path(m.fileName()))
	}
	if err != nil {
		_ = os.Remove(file.Name()) // the next message would replace it anyway
		return err
	}
	if dir, err := os.Open(s.dir); err == nil {
		_ = dir.Sync() // Windows and some file systems cannot, and keep the name without
		dir.Close()
	}
	return nil
}

// Sight says which messages someone may see.
type Sight func(Header) bool

// Everything is the operator's Sight.
func Everything(Header) bool { return true }

func (s *Store) find(number int, sees Sight) (Header, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if i, found := s.indexOf(number); found && sees(s.headers[i]) {
		return s.headers[i], nil
	}
	return Header{}, fmt.Errorf("there is no message %d for you", number)
}

// Read returns a message.
func (s *Store) Read(number int, sees Sight) (Mail, error) {
	s.disk.Lock()
	defer s.disk.Unlock()
	h, err := s.find(number, sees)
	if err != nil {
		return Mail{}, err
	}
	return s.load(h)
}

func (s *Store) load(h Header) (Mail, error) {
	file, err := os.ReadFile(s.path(h.fileName()))
	if err != nil {
		return Mail{Header: h}, errDisk{err}
	}
	m, err := decode(h, file)
	if err != nil {
		return m, fmt.Errorf("message %d cannot be read: %w", h.Number, err)
	}
	return m, nil
}

// MarkRead notes that a message has reached a callsign, which matters only if that is its addressee.
func (s *Store) MarkRead(number int, by string) {
	s.disk.Lock()
	defer s.disk.Unlock()
	h, err := s.find(number, func(h Header) bool { return h.Unread && h.To == by })
	if err != nil {
		return
	}
	read := h
	read.Unread = false
	if err := os.Rename(s.path(h.fileName()), s.path(read.fileName())); err == nil { // or it stays new
		s.replace(number, &read)
	}
}

// Kill removes a message. It needs no room on the disk.
func (s *Store) Kill(number int, sees Sight) error {
	s.disk.Lock()
	defer s.disk.Unlock()
	h, err := s.find(number, sees)
	if err != nil {
		return err
	}
	if number < s.last {
		err = os.Remove(s.path(h.fileName()))
	} else {
		marker := s.path(strconv.Itoa(number) + killedSuffix)
		err = os.Rename(s.path(h.fileName()), marker)
		_ = os.Truncate(marker, 0) // its text is never read again in any case
	}
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return errDisk{err}
	}
	s.replace(number, nil)
	return nil
}

// List returns up to so many of the messages numbered from down to 1 that are seen, the latest first.
func (s *Store) List(from, most int, sees Sight) (list []Header) {
	s.mu.Lock()
	for i := len(s.headers) - 1; i >= 0 && len(list) < most; i-- {
		if h := s.headers[i]; h.Number <= from && sees(h) {
			list = append(list, h)
		}
	}
	s.mu.Unlock()
	for i, h := range list {
		if h.At.IsZero() {
			list[i] = s.complete(h)
		}
	}
	return list
}

// complete reads the rest of a header from its file, and keeps it.
func (s *Store) complete(h Header) Header {
	m, err := s.load(h)
	if err != nil {
		h.Subject = "(cannot be read)"
		return h
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if i, found := s.indexOf(h.Number); found {
		s.headers[i].At, s.headers[i].Subject, s.headers[i].Size = m.At, m.Subject, m.Size
	}
	return m.Header
}

// Counts is a store at a glance.
type Counts struct {
	Version  int // changes whenever the list does
	Messages int
	Unread   int // for the callsign asked about
}

// Counts is cheap enough to poll.
func (s *Store) Counts(call string) Counts {
	s.mu.Lock()
	defer s.mu.Unlock()
	return Counts{s.version, len(s.headers), s.unread[call]}
}

// Waiting returns the callsigns that have unread mail.
func (s *Store) Waiting() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Sorted(maps.Keys(s.unread))
}
