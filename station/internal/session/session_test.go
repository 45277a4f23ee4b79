package session

import (
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"markspace/station/control"
	"markspace/station/internal/emulator"
	"markspace/station/internal/task"
)

type pipeEnd struct{ net.Conn }

func (p pipeEnd) Disconnect() { p.Close() }

// talk opens a session, and returns its far end.
func talk(d *Desk, name string) (*Session, net.Conn) {
	near, far := net.Pipe()
	s := newSession(name, 1, pipeEnd{near})
	d.add(s, "hello")
	d.Group.Go(func() { s.run(d.Group.Context(), d.Group) })
	return s, far
}

func TestTranscriptAndCapture(t *testing.T) {
	dir := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		near, far := net.Pipe()
		s, group := newSession("../N0BBS", 1, pipeEnd{near}), task.NewGroup(t.Context())
		if err := (&Desk{Folder: dir}).startTranscript(s, time.Now()); err != nil {
			t.Fatal(err)
		}
		go s.run(t.Context(), group)
		fmt.Fprint(far, "\x1b[31mHello<0x1b>[2J\rBBS> ")
		synctest.Wait()
		if err := s.Say("list\r\nbye\n"); err != nil {
			t.Fatal(err)
		}
		sent := make([]byte, len("list\rbye\r"))
		if _, err := io.ReadFull(far, sent); err != nil || string(sent) != "list\rbye\r" {
			t.Errorf("sent %q, %v", sent, err)
		}
		capture, err := os.Create(filepath.Join(dir, "capture.txt"))
		if err != nil || s.copyTo(captureCopy, capture) != nil {
			t.Fatal(err)
		}
		fmt.Fprint(far, "73")
		far.Close()
		synctest.Wait()
	})
	v1, err := os.ReadFile("testdata/transcript-v1.txt")
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"20000101T000000Z-___N0BBS.txt": string(v1), "capture.txt": "73\n*** disconnected from ../N0BBS\n"} {
		if got, err := os.ReadFile(filepath.Join(dir, name)); err != nil || string(got) != want {
			t.Errorf("%s has %q, %v; want %q", name, got, err, want)
		}
	}
}

func TestStationsThatShareAFolderShareNoTranscript(t *testing.T) {
	dir := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		for range 3 {
			talk(&Desk{Group: task.NewGroup(t.Context()), Folder: dir}, "N0BBS")
		}
	})
	files, _ := filepath.Glob(filepath.Join(dir, "*.txt"))
	for _, file := range files {
		if text, _ := os.ReadFile(file); string(text) != transcriptHeader+"\n*** hello\n*** the station was stopped\n" {
			t.Errorf("%s has %q", file, text)
		}
	}
	if len(files) != 3 {
		t.Errorf("three stations wrote %q", files)
	}
}

func TestACopyStopsAtItsLimitAndTheLinkGoesOn(t *testing.T) {
	s, path := newSession("N0BBS", 1, nil), filepath.Join(t.TempDir(), "capture.txt")
	if err := s.Capture(path, "it"); err != nil {
		t.Fatal(err)
	}
	s.copies[captureCopy].room = len("one\ntwo")
	for _, frame := range []string{"one\r", "two\r", "three\r"} {
		s.show([]byte(frame))
	}
	lines, _, _ := s.text.Since(emulator.Mark{})
	if kept, _ := os.ReadFile(path); string(kept) != "*** capturing to it\none\n" || len(lines) != 5 || !strings.Contains(lines[3].Text, "limit of 64 MB") {
		t.Errorf("kept %q, and showed %v", kept, lines)
	}
}

func TestCallersAreKeptUntilAScreenHasSeenThem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := &Desk{Group: task.NewGroup(t.Context())}
		call := func(n int) {
			for range n {
				_, far := talk(d, "N0FAR")
				far.Close()
				synctest.Wait()
			}
		}
		call(100)
		if list, text := d.Read(&Reader{}); len(list) != maxEndedUnseen || len(text) != len(list) {
			t.Fatalf("%d sessions are kept, with %d texts", len(list), len(text))
		}
		call(1)
		if list := d.List(); len(list) != 1 {
			t.Errorf("%d sessions with one station are kept once they have been seen", len(list))
		}
	})
}

func TestEachReaderGetsEachLineOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := &Desk{Group: task.NewGroup(t.Context())}
		_, far := talk(d, "N0FAR")
		var early, late Reader
		lines := 0
		for range 3 {
			fmt.Fprint(far, strings.Repeat("line\r", 1000)+"> ")
			synctest.Wait()
			_, text := d.Read(&early)
			lines += len(text[0].Lines) - text[0].Redrawn
		}
		if _, text := d.Read(&early); lines != 3002 || text != nil {
			t.Errorf("got %d lines, and then %v", lines, text)
		}
		if _, text := d.Read(&late); len(text[0].Lines) != control.MaxScrollback || text[0].Lines[control.MaxScrollback-1].Text != "> " {
			t.Errorf("a late reader got %d lines", len(text[0].Lines))
		}
	})
}

func TestHaltDiscardsWhatWaits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := &Desk{Group: task.NewGroup(t.Context())}
		s, far := talk(d, "port 1")
		for _, line := range []string{"begun\n", "waiting\n"} {
			_ = s.Say(line)
			synctest.Wait()
		}
		d.Halt()
		_ = s.Say("next\n")
		sent := make([]byte, len("begun\rnext\r"))
		if _, _ = io.ReadFull(far, sent); string(sent) != "begun\rnext\r" {
			t.Errorf("sent %q", sent)
		}
	})
}

func TestTextFilesAsPeopleSaveThem(t *testing.T) {
	for saved, want := range map[string]string{
		"ü\nb\n": "ü\rb\r", "\xef\xbb\xbfü\r\nb\r\n": "ü\rb\r", "\xff\xfe\xfc\x00\r\x00\n\x00b\x00\n\x00": "ü\rb\r", "\x7fELF\x00": "",
	} {
		path := filepath.Join(t.TempDir(), "letter.txt")
		if err := os.WriteFile(path, []byte(saved), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := readText(path); (err != nil) != (want == "") || err == nil && string(got) != want {
			t.Errorf("%q is read as %q, %v", saved, got, err)
		}
	}
}
