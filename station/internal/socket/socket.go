// Package socket is a local socket that only its owner, or one group, can reach, whatever the length
// of its path and however its last owner died. Of this module it may import only lock.
package socket

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"os/user"
	"path/filepath"
	"runtime"
	"strconv"
	"time"

	"markspace/station/internal/lock"
)

const (
	maxPathLen  = 103 // bytes of a socket's address on macOS, which allows the fewest
	maxStations = 100 // with one folder
	dialTimeout = 2 * time.Second
)

// Listener removes its socket when it is closed.
type Listener struct {
	net.Listener
	Path string
	lock *lock.File
}

func folder(stateDir string) string { return filepath.Join(stateDir, "control") }

// List returns the sockets that ListenAmong has made in a state folder. Some may be stale.
func List(stateDir string) (paths []string) {
	entries, _ := os.ReadDir(folder(stateDir)) // with no folder there are none
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == ".sock" {
			paths = append(paths, filepath.Join(folder(stateDir), entry.Name()))
		}
	}
	return paths
}

// ListenAmong takes the first free one of a state folder's numbered sockets.
func ListenAmong(stateDir string) (l *Listener, err error) {
	if err := os.MkdirAll(folder(stateDir), 0o700); err != nil {
		return nil, err
	}
	for n := 1; n <= maxStations; n++ {
		l, err = Listen(filepath.Join(folder(stateDir), fmt.Sprintf("%d.sock", n)), "")
		if !errors.Is(err, lock.ErrHeld) {
			break
		}
	}
	return l, err
}

// Listen makes a socket, in place of a stale one. group, if not empty, may use it too.
func Listen(path, group string) (*Listener, error) {
	held, err := lock.Try(path + ".lock")
	if err != nil {
		return nil, err
	}
	listener, err := replace(path, group)
	if err != nil {
		held.Remove()
		return nil, err
	}
	return &Listener{listener, path, held}, nil
}

func replace(path, group string) (net.Listener, error) {
	if _, stale := readSignpost(path); stale { // since we have its lock
		_ = os.Remove(path) // if it stays, it is refused below
	}
	if info, err := os.Lstat(path); err == nil {
		if info.Mode()&fs.ModeSocket == 0 {
			return nil, fmt.Errorf("%s is there already, and is no socket: give another name", path)
		}
		if conn, err := Dial(path); err == nil {
			return nil, errors.Join(fmt.Errorf("%s is in use by another program: give another name", path), conn.Close())
		}
		if err := os.Remove(path); err != nil {
			return nil, err
		}
	}
	if runtime.GOOS == "windows" { // where a socket has the permissions of its folder
		if group != "" {
			return nil, errors.New("on Windows a socket has no group: set the permissions of its folder")
		}
		if listener, err := bind(path); err == nil {
			return listener, nil
		}
		return listenOnLoopback(path)
	}
	// It is made where nobody else can reach it, and moved once its permissions are right.
	private, err := os.MkdirTemp(filepath.Dir(path), ".new")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(private)
	made := filepath.Join(private, "s")
	listener, err := bind(made)
	if err != nil {
		return nil, err
	}
	err = permit(made, group)
	if err == nil {
		err = os.Rename(made, path)
	}
	if err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	return listener, nil
}

func bind(path string) (net.Listener, error) {
	short, done, err := shorten(path)
	if err != nil {
		return nil, err
	}
	defer done()
	listener, err := net.ListenUnix("unix", &net.UnixAddr{Name: short, Net: "unix"})
	if err != nil {
		return nil, err
	}
	listener.SetUnlinkOnClose(false) // it will not have that name by then
	return listener, nil
}

func permit(path, group string) error {
	if group == "" {
		return os.Chmod(path, 0o600)
	}
	id := group
	if found, err := user.LookupGroup(group); err == nil {
		id = found.Gid
	}
	gid, err := strconv.Atoi(id)
	if err != nil || gid < 0 {
		return fmt.Errorf("there is no group %q", group)
	}
	if err := os.Chown(path, -1, gid); err != nil {
		return fmt.Errorf("the socket cannot be given to the group %s, of which the station's user must be a member: %w", group, errors.Unwrap(err))
	}
	return os.Chmod(path, 0o660)
}

// Close stops listening, and removes the socket.
func (l *Listener) Close() error {
	defer l.lock.Remove()
	return errors.Join(os.Remove(l.Path), l.Listener.Close())
}

// Dial connects to a socket.
func Dial(path string) (net.Conn, error) {
	if s, found := readSignpost(path); found && runtime.GOOS == "windows" {
		return s.dial()
	}
	short, done, err := shorten(path)
	if err != nil {
		return nil, err
	}
	defer done()
	return net.DialTimeout("unix", short, dialTimeout)
}

// shorten returns a name for path that fits in a socket's address, until done is called.
func shorten(path string) (short string, done func(), err error) {
	path, err = filepath.Abs(path) // which also keeps "@name" from meaning a socket with no permissions
	if err != nil || len(path) <= maxPathLen {
		return path, func() {}, err
	}
	parent := os.TempDir()
	if len(parent) > maxPathLen/2 && runtime.GOOS != "windows" {
		parent = "/tmp"
	}
	dir, err := os.MkdirTemp(parent, "markspace")
	if err != nil {
		return "", nil, err
	}
	done = func() { _ = os.RemoveAll(dir) } // it holds only a link, which is not followed
	link := filepath.Join(dir, "l")
	target, short := path, link
	if _, err := os.Lstat(path); err != nil { // a socket that is yet to be made is reached through its folder
		target, short = filepath.Dir(path), filepath.Join(link, filepath.Base(path))
	}
	if err := os.Symlink(target, link); err != nil {
		done()
		return "", nil, fmt.Errorf("%s is too long for a socket, and no shorter name can be made: %w", path, err)
	}
	return short, done, nil
}
