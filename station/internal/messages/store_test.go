package messages

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/synctest"

	"markspace/ax25"
	"markspace/station/internal/lock"
)

func mustRead(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func fileWith(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), FileName)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Every later release must read testdata/v1.json the same way.
func TestFormatOneCarriesOn(t *testing.T) {
	fixture := mustRead(t, "testdata/v1.json")
	path := fileWith(t, fixture)
	b, _, err := Load(at(10), path)
	if err != nil {
		t.Fatal(err)
	}
	if err := b.Snapshot().Save(at(0), path); err != nil || mustRead(t, path) != fixture {
		t.Errorf("saved as %s, %v", mustRead(t, path), err)
	}
	if b.hear(20, "N0AAA>APZ001::N0CALL-1 :grüße <0xff><0x1b>{42") || b.Unread() != 1 {
		t.Error("a message from before the restart was shown again")
	}
	b.write(t, 40, "N0BBB", "next")
	if sent := b.tick(40); sent != ":N0AAA    :ack42 :N0AAA    :hello{8 :N0BBB    :next{9" {
		t.Error(sent)
	}
}

func TestADamagedFileIsKeptAside(t *testing.T) {
	torn := mustRead(t, "testdata/v1.json")[:200]
	path := fileWith(t, torn)
	b, mayReplace, err := Load(at(0), path)
	aside, _ := filepath.Glob(path + ".damaged-*")
	if err == nil || !mayReplace || len(b.Messages()) != 0 || len(aside) != 1 || mustRead(t, aside[0]) != torn {
		t.Errorf("%v, %v, %q", mayReplace, err, aside)
	}
}

func TestANewerFileIsLeftAlone(t *testing.T) {
	path := fileWith(t, `{"version": 2, "messages": "elsewhere"}`)
	if _, mayReplace, err := Load(at(0), path); mayReplace || err == nil || !strings.Contains(err.Error(), "upgrade") {
		t.Errorf("%v, %v", mayReplace, err)
	}
}

func TestAFullDiskLeavesTheOldFileWhole(t *testing.T) {
	fixture := mustRead(t, "testdata/v1.json")
	path := fileWith(t, fixture)
	if _, err := os.Stat("/dev/full"); err != nil || os.Symlink("/dev/full", path+".new") != nil {
		t.Skip("this system has no /dev/full")
	}
	if err := new(Box).Snapshot().Save(at(0), path); err == nil || mustRead(t, path) != fixture {
		t.Errorf("error %v, and the file is %s", err, mustRead(t, path))
	}
}

func TestAnEditedFileCannotDriveTheTerminal(t *testing.T) {
	b, _, err := Load(at(0), fileWith(t, `{"version":1,"messages":[{"peer":"\u001b","text":"\u001b[2J","state":"pending","tries":-9}]}`))
	if m := b.Messages()[0]; err != nil || m.Peer+m.Text != "<0x1b><0x1b>[2J" || b.tick(0) != "" {
		t.Errorf("%+v, %v", m, err)
	}
}

func mustLoad(t *testing.T, path string) *Box {
	t.Helper()
	b, _, err := Load(at(0), path)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func (b *Box) save(t *testing.T, path string) {
	t.Helper()
	if err := b.Snapshot().Save(at(0), path); err != nil {
		t.Error(err)
	}
}

func TestStationsThatSaveAtOnceLoseNothing(t *testing.T) {
	const stations, each = 4, 10
	path := filepath.Join(t.TempDir(), FileName)
	var all sync.WaitGroup
	for station := range stations {
		b := mustLoad(t, path)
		all.Go(func() {
			for i := range each {
				b.hear(i, fmt.Sprintf("N%dAAA>APZ001::N0CALL-1 :hi{%d", station, i))
				b.save(t, path)
			}
		})
	}
	all.Wait()
	if n := mustLoad(t, path).Unread(); n != stations*each {
		t.Errorf("%d of %d are left", n, stations*each)
	}
}

func TestAStationThatIsOutOfDateUndoesNothing(t *testing.T) {
	path := fileWith(t, mustRead(t, "testdata/v1.json"))
	live, stale := mustLoad(t, path), mustLoad(t, path)
	live.MarkRead("N0AAA")
	live.hear(10, "N0AAA>APZ001::N0CALL-1 :ack8")
	live.write(t, 11, "N0AAA", "nine")
	live.save(t, path)
	stale.tick(9000)
	stale.number = 500
	if _, err := stale.Write(at(9000), ax25.Addr{Call: "N0ELSE"}, 1, "N0AAA", "x"); err != nil {
		t.Fatal(err)
	}
	stale.save(t, path)

	after := mustLoad(t, path)
	after.write(t, 9001, "N0AAA", "ten")
	var got []string
	for _, m := range after.Messages() {
		got = append(got, m.Number+" "+string(m.State))
	}
	if strings.Join(got, ", ") != "42 read, 8 delivered, 9 pending, 501 pending, 10 pending" {
		t.Error(got)
	}
}

func TestTheSharedFileStaysBounded(t *testing.T) {
	var old, recent []Message
	for i := range maxKept {
		old, recent = append(old, Message{At: at(i), State: Read}), append(recent, Message{At: at(maxKept + i), State: Read})
	}
	old[7].State = Unread
	if got := merge(recent, old); len(got) != maxKept || got[0].State != Unread || !got[1].At.Equal(recent[1].At) {
		t.Errorf("%d kept, from %+v", len(got), got[:2])
	}
}

func TestASuspendedStationHoldsNoOneForEver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := filepath.Join(t.TempDir(), FileName)
		held, err := lock.Await(path + lockSuffix)
		if err != nil {
			t.Fatal(err)
		}
		defer held.Release()
		if err := new(Box).Snapshot().Save(at(0), path); err == nil || !strings.Contains(err.Error(), "another markspace") {
			t.Error(err)
		}
	})
}
