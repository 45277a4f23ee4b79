package yapp

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"markspace/ax25"
	"markspace/ax25/link"
	"markspace/station/internal/links"
	"markspace/station/internal/links/linkstest"
)

// scripted is a peer that says its whole part at once, a byte to a frame, and then leaves.
type scripted struct {
	io.Reader
	bytes.Buffer
}

func saying(part string) *scripted {
	return &scripted{Reader: iotest.OneByteReader(strings.NewReader(part))}
}

func (s *scripted) Read(p []byte) (int, error)    { return s.Reader.Read(p) }
func (*scripted) TakeBack() []byte                { return nil }
func (*scripted) SetReadDeadline(time.Time) error { return nil }
func (*scripted) Status() links.Status            { return links.Status{} }
func (s *scripted) WritePacket(p link.Packet) error {
	_, err := s.Write(p.Data)
	return err
}

func recipient(dir string) Recipient {
	return Recipient{Folder: Folder{dir, 100_000, 200_000}, From: "N0FAR", Accepts: func(Header) bool { return true }, Saved: func(string) {}}
}

func contents(t *testing.T, dir string) map[string]string {
	files := map[string]string{}
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		content, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		if err != nil {
			t.Fatal(err)
		}
		files[entry.Name()] = string(content)
	}
	return files
}

func randomBytes(n int) []byte {
	content := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(content)
	return content
}

var noon = time.Date(2026, 3, 1, 12, 30, 20, 0, time.Local)

const (
	plainHeader = "\x01\x08a.bin\x003\x00"
	datedHeader = "\x01\x11a.bin\x003\x005C6163CA\x00" // noon
	ending      = "\x03\x01\x04\x01"
)

func TestSending(t *testing.T) {
	for name, c := range map[string]struct{ hear, want, failure string }{
		"plain":           {"\x06\x01\x06\x02\x06\x03\x06\x04", datedHeader + "\x02\x03abc" + ending, ""},
		"checksums":       {"\x06\x01\x06\x06\x06\x03\x06\x04", datedHeader + "\x02\x03abc\x26" + ending, ""},
		"no header":       {"\x06\x02\x06\x03\x06\x04", "\x02\x03abc" + ending, ""},
		"after greetings": {"Hello\r\x06\x01\x06\x01\x10\x02hi\x06\x02\x06\x03", datedHeader + "\x02\x03abc" + ending, ""},
		"resume":          {"\x06\x01\x15\x04R\x001\x00\x06\x03", datedHeader + "\x02\x02bc" + ending, ""},
		"resume, YAPP-C":  {"\x06\x01\x15\x06R\x002\x00C\x00\x06\x03", datedHeader + "\x02\x01cc" + ending, ""},
		"resume too far":  {"\x06\x01\x15\x04R\x004\x00", datedHeader + "\x18\x13the transfer failed", "a different a.bin"},
		"refused":         {"\x06\x01\x15\x06\x1b[2Jno", datedHeader, "refused: <0x1b>[2Jno"},
		"cancelled":       {"\x06\x01\x18\x00", datedHeader + "\x06\x05", "cancelled"},
		"never confirmed": {"\x06\x02", "\x02\x03abc\x03\x01", "link has ended"},
	} {
		peer := saying(c.hear)
		err := (&Transfer{Link: peer, Text: func([]byte) {}}).Send(t.Context(), "a.bin", noon, []byte("abc"))
		if peer.String() != Offer+c.want || (err == nil) != (c.failure == "") || err != nil && !strings.Contains(err.Error(), c.failure) {
			t.Errorf("%s: sent %q, %v", name, peer.String(), err)
		}
	}
}

func TestReceiving(t *testing.T) {
	long := strings.Repeat("x", 256)
	for name, c := range map[string]struct {
		hear, want, failure string
		files               []string // each name, then its content
	}{
		"plain":        {plainHeader + "\x02\x01a\x02\x02bc" + ending, "\x06\x02\x06\x03\x06\x04", "", []string{"a.bin", "abc"}},
		"checksums":    {Offer + datedHeader + "\x02\x03abc\x26" + ending, "\x06\x06\x06\x03\x06\x04", "", []string{"a.bin", "abc"}},
		"0 is 256":     {"\x01\x06b\x00256\x00\x02\x00" + long + "\x03\x01", "\x06\x02\x06\x03", "", []string{"b", long}},
		"empty":        {"\x01\x04b\x000\x00\x03\x01", "\x06\x02\x06\x03", "", []string{"b", ""}},
		"same name":    {plainHeader + "\x02\x03abc\x03\x01" + plainHeader + "\x02\x03def\x03\x01", "\x06\x02\x06\x03\x06\x02\x06\x03", "", []string{"a.bin", "abc", "a-2.bin", "def"}},
		"bad checksum": {datedHeader + "\x02\x03abc\x27", "\x06\x06\x18", "damaged", nil},
		"too long":     {plainHeader + "\x02\x02ab\x02\x02cd", "\x06\x02\x18", "not the 3 bytes", nil},
		"too short":    {plainHeader + "\x02\x02ab\x03\x01", "\x06\x02\x18", "not the 3 bytes", nil},
		"too large":    {"\x01\x09b\x00100001\x00", "\x15\x15the file is too large", "max_file_kb", nil},
		"no size":      {"\x01\x05b\x00-1\x00", "\x15", "no size", nil},
		"only text":    {"hello", "\x15", "left the YAPP", nil},
	} {
		dir, peer := t.TempDir(), saying(c.hear)
		err := (&Transfer{Link: peer}).Receive(t.Context(), recipient(dir))
		if !strings.HasPrefix(peer.String(), "\x06\x01"+c.want) || (err == nil) != (c.failure == "") || err != nil && !strings.Contains(err.Error(), c.failure) {
			t.Errorf("%s: sent %q, %v", name, peer.String(), err)
		}
		got := contents(t, dir)
		for file := range slices.Chunk(c.files, 2) {
			if content, found := got[file[0]]; !found || content != file[1] {
				t.Errorf("%s: %s holds %q", name, file[0], content)
			}
		}
		if len(got) != len(c.files)/2 {
			t.Errorf("%s: the folder holds %q", name, got)
		}
	}
}

func TestNamesAreMadeSafe(t *testing.T) {
	for sent, want := range map[string]string{
		"../../.bashrc": "bashrc", `C:\YAPP\MAP.GIF`: "MAP.GIF", "..": "file", "": "file", "-rf": "rf", "nul.txt": "_nul.txt",
		"a\x1b[2J\u202e$(x)": "a__2J__(x)", "Grüße 1.txt .": "Grüße 1.txt", "a.N0FAR-3-0.PART": "a.N0FAR-3-0.PART_", "\xff": "_",
	} {
		if got := safeName(sent); got != want {
			t.Errorf("%q became %q, want %q", sent, got, want)
		}
	}
}

func TestTheFolderHasALimitEvenForEmptyFiles(t *testing.T) {
	dir := t.TempDir()
	err := (&Transfer{Link: saying(strings.Repeat("\x01\x04b\x000\x00\x03\x01", 99))}).Receive(t.Context(), Recipient{
		Folder: Folder{dir, 1, 3 * leastCost}, Accepts: func(Header) bool { return true }, Saved: func(string) {},
	})
	if !errors.Is(err, errNoRoom) || len(contents(t, dir)) != 3 {
		t.Error(err, contents(t, dir))
	}
}

func TestAPartIsResumedOnlyIfItIsTheSameFile(t *testing.T) {
	const header = "\x01\x06b\x00500\x00"
	block := func(letter string, n int) string { return string(dataPacket(bytes.Repeat([]byte(letter), n), false)) }
	for name, c := range map[string]struct{ rest, want, failure string }{
		"same":      {block("a", 255) + block("a", 101) + ending, strings.Repeat("a", 500), ""},
		"changed":   {block("z", 255), "", "has changed"},
		"no resume": {"\x18\x00", "", "starts afresh"},
	} {
		dir := t.TempDir()
		if err := (&Transfer{Link: saying(header + block("a", 200) + block("a", 200))}).Receive(t.Context(), recipient(dir)); err == nil {
			t.Error("half a file passed for whole")
		}
		peer := saying(header + c.rest)
		err := (&Transfer{Link: peer}).Receive(t.Context(), recipient(dir))
		got := contents(t, dir)
		if !strings.Contains(peer.String(), "\x15\x06R\x00144\x00") || got["b"] != c.want || len(got) != min(1, len(c.want)) || err != nil && !strings.Contains(err.Error(), c.failure) {
			t.Errorf("%s: sent %q, kept %q, %v", name, peer.String(), got, err)
		}
	}
}

// linked connects two stations over a simulated channel.
func linked(t *testing.T, baud, loss float64) (near, far *links.Conn) {
	channel, called := linkstest.New(t, baud), ax25.Addr{Call: "N0FAR"}
	channel.Lose(loss)
	listener, err := channel.Join(links.Policy{}, link.DefaultParams()).Listen(called)
	if err == nil {
		near, err = channel.Join(links.Policy{}, link.DefaultParams()).Open(1, link.Route{Local: ax25.Addr{Call: "N0NEAR"}, Remote: called})
	}
	if err == nil {
		far, err = listener.AcceptConn()
	}
	if err != nil {
		t.Fatal(err)
	}
	time.Sleep(10 * time.Second) // simulated, as all time here is
	return near, far
}

// move runs both ends of a transfer.
func move(sending, receiving context.Context, near, far Link, content []byte, r Recipient) (sendErr, receiveErr error) {
	sent := make(chan error)
	go func() { sent <- (&Transfer{Link: near}).Send(sending, "a.bin", noon, content) }()
	if _, receiveErr = io.ReadFull(far, make([]byte, len(Offer))); receiveErr == nil {
		receiveErr = (&Transfer{Link: far}).Receive(receiving, r)
	}
	return <-sent, receiveErr
}

func TestGoodputIsNineTenthsOfTheLinks(t *testing.T) {
	content := randomBytes(50 << 10)
	for _, baud := range []float64{1200, 9600} {
		dir := t.TempDir()
		synctest.Test(t, func(t *testing.T) {
			near, far := linked(t, baud, 0)
			began := time.Now()
			_, _ = near.Write(content)
			_, _ = io.ReadFull(far, make([]byte, len(content)))
			err := near.Flush(t.Context())
			bare := time.Since(began)
			near, far = linked(t, baud, 0)
			began = time.Now()
			sendErr, receiveErr := move(t.Context(), t.Context(), near, far, content, recipient(dir))
			share := float64(bare) / float64(time.Since(began))
			t.Logf("%v baud: %v bare, %v by YAPP, %.1f%%", baud, bare, time.Since(began), 100*share)
			if err = errors.Join(err, sendErr, receiveErr); err != nil || share < 0.9 || contents(t, dir)["a.bin"] != string(content) {
				t.Error(share, err)
			}
		})
	}
}

func TestEitherEndCancelsSoonAndTheNextTryResumes(t *testing.T) {
	content := randomBytes(90_000)
	for _, canceller := range []string{"sender", "receiver"} {
		dir := t.TempDir()
		synctest.Test(t, func(t *testing.T) {
			near, far := linked(t, 1200, 0.05)
			sending, stop := context.WithTimeout(t.Context(), 10*time.Minute)
			defer stop()
			receiving, began := t.Context(), time.Now()
			if canceller == "receiver" {
				sending, receiving = receiving, sending
			}
			sendErr, receiveErr := move(sending, receiving, near, far, content, recipient(dir))
			first := time.Since(began)
			if sendErr == nil || receiveErr == nil || !strings.Contains(sendErr.Error(), "cancelled") || !strings.Contains(receiveErr.Error(), "cancelled") || first > 12*time.Minute {
				t.Errorf("%s: %v and %v, after %v", canceller, sendErr, receiveErr, first)
			}
			sendErr, receiveErr = move(t.Context(), t.Context(), near, far, content, recipient(dir))
			got, second := contents(t, dir), time.Since(began)-first
			if sendErr != nil || receiveErr != nil || len(got) != 1 || got["a.bin"] != string(content) || second > first/2 {
				t.Errorf("%s: %v and %v, %d files, after %v", canceller, sendErr, receiveErr, len(got), second)
			}
		})
	}
}

func TestNobodyWaitsForEver(t *testing.T) {
	dir := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		near, far := linked(t, 9600, 0)
		unwilling := recipient(dir)
		unwilling.Accepts = func(Header) bool { return false }
		sendErr, receiveErr := move(t.Context(), t.Context(), near, far, []byte("abc"), unwilling)
		if !errors.Is(receiveErr, errNotAccepted) || sendErr == nil || len(contents(t, dir)) > 0 {
			t.Error(sendErr, receiveErr)
		}
		if err := (&Transfer{Link: near}).Receive(t.Context(), recipient(dir)); !errors.Is(err, errSilent) {
			t.Error(err)
		}
		if err := (&Transfer{Link: near}).Send(t.Context(), "a", noon, nil); !errors.Is(err, errNoReceiver) {
			t.Error(err)
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(datedHeader), true)
	f.Add([]byte("\x15\x06R\x002\x00C\x00"), false)
	f.Add(dataPacket([]byte("abc"), true), true)
	f.Fuzz(func(t *testing.T, heard []byte, checksums bool) {
		if n := lengthOf(heard, checksums); n <= len(heard) {
			p := parse(heard[:n], checksums)
			if p.kind == data && len(p.body) <= maxCountedBody && !bytes.Equal(dataPacket(p.body, checksums), heard[:n]) {
				t.Errorf("%q is not %q", p.body, heard[:n])
			}
		}
		h, err := parseHeader(heard)
		if err == nil && (h.Size < 0 || filepath.Base(h.Name) != h.Name || h.Name[0] == '.' || ax25.Escape([]byte(h.Name)) != h.Name) {
			t.Errorf("%+v", h)
		}
		_ = (&Transfer{Link: saying(string(heard))}).Send(t.Context(), "a", noon, make([]byte, 600))
	})
}

func FuzzReceive(f *testing.F) {
	f.Add(datedHeader + "\x02\x03abc\x26" + ending)
	f.Add("\x01\x09../a\x00300\x00\x02\x02ab\x18\x00")
	f.Fuzz(func(t *testing.T, heard string) {
		outside := t.TempDir()
		r := recipient(filepath.Join(outside, "in"))
		r.Saved = func(path string) {
			if filepath.Dir(path) != r.Folder.Path {
				t.Errorf("saved %q", path)
			}
		}
		for range 2 { // the second may resume the first
			_ = (&Transfer{Link: saying(heard)}).Receive(t.Context(), r)
		}
		if entries, _ := os.ReadDir(outside); len(entries) > 1 {
			t.Errorf("wrote %v", entries)
		}
	})
}
