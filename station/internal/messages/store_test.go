package messages

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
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
	if err := b.Snapshot().Save(path); err != nil || mustRead(t, path) != fixture {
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
	if err := new(Box).Snapshot().Save(path); err == nil || mustRead(t, path) != fixture {
		t.Errorf("error %v, and the file is %s", err, mustRead(t, path))
	}
}

func TestAnEditedFileCannotDriveTheTerminal(t *testing.T) {
	b, _, err := Load(at(0), fileWith(t, `{"version":1,"messages":[{"peer":"\u001b","text":"\u001b[2J","state":"pending","tries":-9}]}`))
	if m := b.Messages()[0]; err != nil || m.Peer+m.Text != "<0x1b><0x1b>[2J" || b.tick(0) != "" {
		t.Errorf("%+v, %v", m, err)
	}
}
