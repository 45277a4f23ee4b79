package mailbox

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"markspace/ax25"
	ax25link "markspace/ax25/link"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/heard"
	"markspace/station/internal/links"
	"markspace/station/internal/part"
)

// scripted is a link on which the caller types everything at once, a byte to a frame.
type scripted struct {
	io.Reader
	got  bytes.Buffer
	lost bool // nothing is acknowledged
}

func (s *scripted) TakeBack() []byte     { return nil }
func (s *scripted) Status() links.Status { return links.Status{} }
func (s *scripted) WritePacket(p ax25link.Packet) error {
	_, err := s.Write(p.Data)
	return err
}
func (s *scripted) Write(p []byte) (int, error)     { return s.got.Write(p) }
func (s *scripted) SetReadDeadline(time.Time) error { return nil }
func (s *scripted) Flush(context.Context) error {
	if s.lost {
		return io.ErrClosedPipe
	}
	return nil
}

type box struct {
	*Part
	t       testing.TB
	dir     string
	cfg     config.Config
	notices []string
}

func newBox(t testing.TB) *box {
	b := &box{t: t, dir: t.TempDir(), cfg: config.Default()}
	b.cfg.Call = ax25.Addr{Call: "N0OUR"}
	env := part.Env{Settings: func() *config.Config { return &b.cfg }, Notify: func(_ air.Severity, text string) { b.notices = append(b.notices, text) }}
	b.Part = NewPart(env, b.dir, func() []*heard.Station { return []*heard.Station{{Name: "N0HRD", Port: 1}} })
	b.reopen()
	t.Cleanup(func() { b.store.Load().Close() })
	return b
}

func (b *box) reopen() {
	if old := b.store.Load(); old != nil {
		old.Close()
	}
	store, err := OpenStore(b.dir)
	if err != nil {
		b.t.Fatal(err)
	}
	b.store.Store(store)
}

// call checks that what a caller gets has each wanted text, and lacks each that starts with "!".
func (b *box) call(caller, typed string, wanted ...string) string {
	b.t.Helper()
	from, _ := ax25.ParseAddr(caller)
	l := &scripted{Reader: iotest.OneByteReader(strings.NewReader(typed))}
	b.talk(b.t.Context(), from, l)
	for _, want := range wanted {
		if text, unwanted := strings.CutPrefix(want, "!"); strings.Contains(l.got.String(), text) == unwanted {
			b.t.Errorf("%s typed %.80q, and %q does not fit:\n%s", caller, typed, want, strings.ReplaceAll(l.got.String(), "\r", "\n"))
		}
	}
	return l.got.String()
}

func TestEveryWayOfEndingLinesAndText(t *testing.T) {
	for _, typed := range []string{
		"S N0BBB\rHi\rone\r\rtwo\r/EX\rB\r", "sp n0bbb-3\r\nHi\r\none\r\n\r\ntwo\r\n/ex \r\nb\r\n",
		"S N0BBB\nHi\none\n\ntwo\n\x1a\nB\n", "S N0BBB\rHi\rone\r\rtwo\x1aB\r",
	} {
		b := newBox(t)
		b.call("N0AAA-7", typed, "Message 1 is saved", "Goodbye", "!Sorry")
		b.reopen()
		b.call("N0BBB", "LM\rR 1\r", "New mail for you: 1", "PN", "from N0AAA to N0BBB", "Subject: Hi\r\rone\r\rtwo\rB, H")
		b.reopen()
		b.call("N0BBB", "LM\r", "!New mail", "!PN", "Hi")
	}
}

func TestWhoSeesAndKillsWhat(t *testing.T) {
	b := newBox(t)
	b.call("N0AAA", "S N0BBB\rSecret\rword\r/EX\rS ALL\rNews\rfor all\r/EX\rSB N0CCC\rOpen\rletter\r/EX\r")
	b.call("N0CCC", "L\rLM\rRM\rR 1\rK 1\rK 2\rK 3\rR 2\rR 99\r", "!Secret", "!word", "!killed", "for all", "no message 1 for you", "no message 99 for you")
	b.call("N0AAA-2", "R 1\r", "word")
	b.call("N0BBB-15", "KM\rRM\rKM\rK 2\r", "New mail for you", "word", "Message 1 is killed", "!Message 2 is killed")
	b.call("N0AAA", "K 2 3\rL\r", "Message 3 is killed", "No messages")
	b.reopen()
	b.call("N0AAA", "S ALL\rNext\r/EX\r", "Message 4 is saved")
}

func TestWhatCallersReallyType(t *testing.T) {
	b := newBox(t)
	b.call("N0AAA", "s sysop\rtypé\b\x7fpo\rsecret\r/EX\r", "Message 1 is saved", "!bulletin")
	b.call("N0AAA", "S BOB\r/ex\rS ALL\rNews\r/EX\r", "anyone can read", "nothing was saved", "Message 2 is saved")
	b.call("N0BBB", "R1\r", "no message 1 for you")
	b.call("N0OUR", "r1,2\r", "Subject: typo\r", "News")
}

func TestTheSysopIsTheOperatorWhateverTheMailboxIsCalled(t *testing.T) {
	b := newBox(t)
	b.cfg.Mailbox.Call = ax25.Addr{Call: "HILBOX"}
	b.call("N0AAA", "S SYSOP\rHi\rsecret\r/EX\r", "Message 1 is saved", "!bulletin")
	b.call("N0BBB", "R 1\r", "!secret")
	b.call("N0OUR", "RM\r", "New mail for you: 1", "secret")
}

func TestABackupInTheFolderCostsNoMail(t *testing.T) {
	b := newBox(t)
	if err := os.Mkdir(filepath.Join(b.dir, "202603011200"), 0o700); err != nil {
		t.Fatal(err)
	}
	b.reopen()
	b.call("N0AAA", "S ALL\rNews\r/EX\r", "Message 1 is saved")
	b.reopen()
	b.call("N0AAA", "L\r", "News")
}

func TestRMSaysWhenItHasLeftSome(t *testing.T) {
	b := newBox(t)
	b.cfg.Mailbox.MaxPerSender = pageLen + 1
	b.call("N0AAA", strings.Repeat("S N0BBB\rHi\r/EX\r", pageLen+1))
	b.call("N0BBB", "RM\r", "Message 2 from", "!Message 1 from", "command again")
	b.call("N0BBB", "RM\r", "Message 1 from", "!command again")
}

func TestMailStaysNewUntilItHasArrived(t *testing.T) {
	b := newBox(t)
	b.call("N0AAA", "S N0BBB\rHi\r/EX\r")
	b.talk(t.Context(), ax25.Addr{Call: "N0BBB"}, &scripted{Reader: strings.NewReader("R 1\r"), lost: true})
	b.call("N0BBB", "", "New mail for you: 1")
}

func TestLimits(t *testing.T) {
	b := newBox(t)
	b.cfg.Mailbox.MaxMessageKB, b.cfg.Mailbox.MaxPerSender, b.cfg.Mailbox.MaxMessages = 1, 1, 2
	b.call("N0AAA", "S ALL\rcut off\rhalf a", "!saved")
	b.call("N0AAA", "S ALL\rlong\r"+strings.Repeat("B\r", 600)+"/EX\rJ\r", "limit of 1 KB", "!saved", "!Goodbye", "N0HRD")
	b.call("N0AAA", "S ALL\rlong\r"+strings.Repeat("x", 9000)+"\r/EX\r", "limit of 1 KB")
	b.call("N0AAA", "S ALL\r1\r/EX\rS ALL\r", "Message 1 is saved", "kill some first")
	b.call("N0BBB", "S N0CCC @ N0BBS\rS ../X\rS\rS ALL\r2\r/EX\r", "forwards nothing", "give a callsign", "Message 2 is saved")
	b.call("N0CCC", "S ALL\r", "full", "!Subject")
	b.call("N0CCC", strings.Repeat("Sorry, that is no command.\r", 50)+"J\r", "too many mistakes", "!N0HRD")
}

func TestALongListComesInPages(t *testing.T) {
	b := newBox(t)
	b.call("N0AAA", strings.Repeat("S ALL\rtopic\r/EX\r", 25))
	if got := b.call("N0BBB", "L\r", "L 5 lists more") + b.call("N0BBB", "L 5\r", "!more"); strings.Count(got, "topic") != 25 {
		t.Errorf("%q", got)
	}
}

func TestOneCallerCannotDriveAnothersTerminal(t *testing.T) {
	b := newBox(t)
	b.call("N0AAA", "S ALL\r\x1b[2J\rGr\xfc\xdfe \x07 é \u009b\r/EX\r")
	b.call("N0BBB", "L\rR 1\r", "<0x1b>[2J", "Gr\xfc\xdfe <0x07> é <0xc2><0x9b>", "!\x1b")
}

func TestAFailingDiskIsNeverCalledSaved(t *testing.T) {
	b := newBox(t)
	b.call("N0AAA", "S ALL\rkept\r/EX\r")
	if err := os.MkdirAll(filepath.Join(b.dir, draftName, "obstacle"), 0o700); err != nil {
		t.Fatal(err)
	}
	b.call("N0AAA", "S ALL\rlost\r/EX\rL\r", "!saved", "trouble with its disk", "!"+b.dir, "kept", "!lost")
	if !strings.Contains(b.notices[len(b.notices)-1], "Check its disk") {
		t.Errorf("%q", b.notices)
	}
}

func TestOnlyThePlainFilesOfTheFolderAreOffered(t *testing.T) {
	b := newBox(t)
	b.call("N0AAA", "W\rD lock\r", "No files", "no such file")
	b.cfg.Mailbox.Files = "files"
	in := func(name string) string { return filepath.Join(b.dir, "files", name) }
	err := errors.Join(os.Mkdir(in(""), 0o700), os.WriteFile(in("Net List.txt"), []byte("\ufeffa\r\nb\r\n"), 0o600),
		os.WriteFile(in(".hidden"), []byte("secret"), 0o600), os.WriteFile(in("../outside"), []byte("secret"), 0o600), os.Symlink("../outside", in("link")))
	if err != nil {
		t.Fatal(err)
	}
	b.call("N0AAA", "W\rd net list.txt\rD link\rD ../outside\rD .hidden\r", "9 Net List.txt", ">\ra\rb\rB", "!secret", "!link")
	b.call("N0AAA", "YAPP link\ryapp net list.txt\r\x06\x01\x06\x02\x06\x03\x06\x04B\r", "no such file", "Net List.txt\x009\x00", "\x02\x09\ufeffa\r\nb\r\n\x03\x01\x04\x01", "Goodbye")
	b.call("N0AAA", "YAPP net list.txt\r\nwhat?\rB\r", "needs a terminal", "Goodbye")
	b.call("N0AAA", "\x05\x01B\r", "\x15\x1bthis mailbox takes no files", "Goodbye")
}

func TestFormatOneOpens(t *testing.T) {
	b := newBox(t)
	if err := os.CopyFS(b.dir, os.DirFS("testdata/v1")); err != nil {
		t.Fatal(err)
	}
	b.reopen()
	b.call("N0OUR", "L\rR 2\rR 3\rS ALL\rx\r/EX\r", "    1 B      8 ALL    N0AAA  2026-03-01 Net", "Subject: Hello\r\rfirst\r\rsecond\r", "newer markspace", "Message 8 is saved")
}

func FuzzDialogue(f *testing.F) {
	f.Add("S N0BBB\rHi\rtext\x1a\rL 1\rR 1 #2\rK 1\rD x\rRM\r")
	b := newBox(f)
	b.call("N0AAA", "S N0BBB\rprivate\rprivate\r/EX\r")
	b.cfg.Mailbox.MaxMessages = 20
	f.Fuzz(func(t *testing.T, typed string) {
		b.t, b.notices = t, nil
		b.call("N0CCC", typed, "!N0AAA to N0BBB", "!\x1b")
		if _, err := b.store.Load().Read(1, Everything); err != nil {
			t.Error(err)
		}
	})
}

func FuzzStoredMail(f *testing.F) {
	f.Add("000002-new-N0AAA-N0OUR.txt", formatLine+"\nDate: 2026-03-01T12:00:00Z\nSubject: Hi\n\ntext\n")
	f.Add("0000002-read-N0AAA-n0our.txt", "")
	f.Fuzz(func(t *testing.T, name, file string) {
		h, ok := parseFileName(name)
		if ok && h.fileName() != name {
			t.Errorf("%q passed for %q", name, h.fileName())
		}
		if m, err := decode(h, []byte(file)); err == nil && strings.ContainsAny(m.Subject+string(m.Text), "\x1b\r\x00") {
			t.Errorf("%+v", m)
		}
	})
}

func BenchmarkStore(b *testing.B) {
	for _, messages := range []int{100, 10_000} {
		box := newBox(b)
		for n := range messages {
			m := Mail{Header{Number: n + 1, Unread: true, From: fmt.Sprint("N", n%999, "A"), To: "N0BBB", At: time.Now(), Subject: "Hello"}, []byte("text\n")}
			if err := os.WriteFile(filepath.Join(box.dir, m.fileName()), m.encode(), 0o600); err != nil {
				b.Fatal(err)
			}
		}
		box.cfg.Mailbox.MaxPerSender, box.cfg.Mailbox.MaxMessages = math.MaxInt, math.MaxInt
		b.Run(fmt.Sprint("start/", messages), func(b *testing.B) {
			for b.Loop() {
				box.reopen()
			}
		})
		for _, job := range [][2]string{{"list", "L\r"}, {"save", "S N0BBB\rHi\rtext\r/EX\r"}} {
			b.Run(fmt.Sprint(job[0], "/", messages), func(b *testing.B) {
				for b.Loop() {
					box.call("N0BBB", job[1])
				}
			})
		}
	}
}
