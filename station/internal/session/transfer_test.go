package session

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"markspace/ax25"
	"markspace/ax25/link"
	"markspace/config"
	"markspace/station/control"
	"markspace/station/internal/air"
	"markspace/station/internal/links"
	"markspace/station/internal/links/linkstest"
	"markspace/station/internal/yapp"
)

// pair is two keyboards that are connected at 1200 baud, in simulated time, and a file of every byte.
type pair struct {
	*testing.T
	channel          *linkstest.Channel
	sender, receiver *Session
	inbox            Inbox
	file             string
	content          []byte
}

func withPair(t *testing.T, test func(*pair)) {
	p := &pair{file: filepath.Join(t.TempDir(), "all.bin"), inbox: Inbox{Folder: yapp.Folder{Path: t.TempDir(), MaxFile: 1 << 20, MaxTotal: 1 << 20}}}
	for i := range 20_000 {
		p.content = append(p.content, byte(i))
	}
	p.content = append(p.content, yapp.Offer...)
	if err := os.WriteFile(p.file, p.content, 0o600); err != nil {
		t.Fatal(err)
	}
	synctest.Test(t, func(t *testing.T) {
		p.T, p.channel = t, linkstest.New(t, 1200)
		desk := &Desk{Group: p.channel.Group, Inbox: func() Inbox { return p.inbox }, Notify: func(int, air.Severity, string) {}}
		route := link.Route{Local: ax25.Addr{Call: "N0AAA"}, Remote: ax25.Addr{Call: "N0BBB"}}
		listener, err := p.channel.Join(links.Policy{}, link.DefaultParams()).Listen(route.Remote)
		p.must(err)
		near, err := p.channel.Join(links.Policy{}, link.DefaultParams()).Open(1, route)
		p.must(err)
		far, err := listener.AcceptConn()
		p.must(err)
		p.sender, p.receiver = desk.Call(near, config.Address{}), desk.Call(far, config.Address{})
		test(p)
	})
}

func (p *pair) must(err error) {
	p.Helper()
	if err != nil {
		p.Fatal(err)
	}
}

// after checks how both ends stand after a time, and how many files the receiver has.
func (p *pair) after(wait time.Duration, sender, receiver control.TransferState, files int) {
	p.Helper()
	time.Sleep(wait)
	synctest.Wait()
	s, r := p.sender.files.describe(), p.receiver.files.describe()
	if entries, _ := os.ReadDir(p.inbox.Path); s.State != sender || r.State != receiver || len(entries) != files {
		p.Fatalf("sender %+v, receiver %+v, files %v", s, r, entries)
	}
}

func (p *pair) wantWhole(path string) {
	p.Helper()
	if got, err := os.ReadFile(path); !bytes.Equal(got, p.content) {
		p.Errorf("%d bytes, %v", len(got), err)
	}
}

func TestEachFileNeedsConsent(t *testing.T) {
	withPair(t, func(p *pair) {
		p.must(p.sender.Say("here it comes\n"))
		p.must(p.sender.SendYAPP(p.file))
		p.after(time.Minute, control.TransferStarting, control.TransferOffered, 0)
		p.must(p.receiver.Accept())
		p.after(2*time.Minute, control.TransferMoving, control.TransferMoving, 1)
		if err := p.sender.Say("typed into the data\n"); err == nil || !strings.Contains(p.receiver.files.describe().Summary(), "s left") {
			t.Error(err, p.receiver.files.describe())
		}
		p.after(time.Minute, control.TransferDone, control.TransferDone, 1)
		p.wantWhole(p.receiver.files.describe().Path)

		p.must(p.sender.SendYAPP(p.file))
		p.after(time.Minute, control.TransferStarting, control.TransferOffered, 1)
		p.must(p.receiver.CancelTransfer())
		p.after(time.Minute, control.TransferFailed, control.TransferFailed, 1)

		p.must(p.receiver.Accept())
		p.after(3*time.Minute, control.TransferFailed, control.TransferFailed, 1) // the consent has lapsed
		p.must(p.sender.SendYAPP(p.file))
		p.after(3*time.Minute, control.TransferFailed, control.TransferFailed, 1)

		p.inbox.Unasked = true
		p.must(p.sender.SendYAPP(p.file))
		p.after(3*time.Minute, control.TransferDone, control.TransferDone, 2)
		p.must(p.sender.Say("73\n"))
	})
}

func TestAFileWaitsForTheConnectScript(t *testing.T) {
	withPair(t, func(p *pair) {
		p.inbox.Unasked = true
		p.must(p.sender.files.desk.Play(p.sender, "C N0BBS\n@wait BBS>"))
		p.must(p.sender.AfterScript(func() error { return p.sender.SendYAPP(p.file) }))
		p.must(p.receiver.Accept())
		p.after(time.Minute, control.TransferQueued, control.TransferExpected, 0)
		p.must(p.receiver.Say("BBS>\n"))
		p.after(4*time.Minute, control.TransferDone, control.TransferDone, 1)
	})
}

func TestAFileDoesNotFollowAScriptThatWasStoppedInItsLastPause(t *testing.T) {
	withPair(t, func(p *pair) {
		p.inbox.Unasked = true
		p.must(p.sender.files.desk.Play(p.sender, "C N0BBS\n@pause 60"))
		p.must(p.sender.AfterScript(func() error { return p.sender.SendYAPP(p.file) }))
		p.must(p.receiver.Accept())
		p.after(10*time.Second, control.TransferQueued, control.TransferExpected, 0)
		p.must(p.sender.Say("BYE\n"))
		p.after(time.Minute, control.TransferFailed, control.TransferExpected, 0)
	})
}

func TestAfterTheOperatorsStopATransferSaysNoMore(t *testing.T) {
	withPair(t, func(p *pair) {
		p.must(p.sender.SendYAPP(p.file))
		p.after(time.Minute, control.TransferStarting, control.TransferOffered, 0)
		p.channel.Aired()
		p.sender.files.desk.Halt()
		p.after(time.Hour, control.TransferFailed, control.TransferFailed, 0)
		if aired := p.channel.Aired(); len(aired) > 0 {
			t.Error(aired)
		}
	})
}

func TestRawBytesCrossUnchangedWithinTheLimit(t *testing.T) {
	withPair(t, func(p *pair) {
		whole, cut := filepath.Join(p.inbox.Path, "whole"), filepath.Join(p.inbox.Path, "cut")
		if p.receiver.CaptureRaw(p.file, "") == nil {
			t.Error("a file was overwritten")
		}
		p.must(p.receiver.CaptureRaw(whole, ""))
		p.must(p.sender.SendRaw(p.file, ""))
		time.Sleep(5 * time.Minute)
		p.must(p.receiver.StopRawCapture())
		p.wantWhole(whole)

		p.inbox.MaxFile = 1000
		p.must(p.receiver.CaptureRaw(cut, ""))
		p.must(p.sender.SendRaw(p.file, ""))
		time.Sleep(time.Minute)
		if info, err := os.Stat(cut); err != nil || info.Size() != 1000 || p.receiver.StopRawCapture() == nil {
			t.Error(info, err)
		}
	})
}
