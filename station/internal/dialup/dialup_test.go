package dialup

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/port"
	"markspace/station/internal/task"
)

// bench is a Phone and its console, on a port that only notes what it is asked to play.
type bench struct {
	*Phone
	t       *testing.T
	console io.ReadWriteCloser

	record  sync.Mutex
	refusal error
	sounds  []port.Signal
	notices []string
}

func onBench(t *testing.T, modeName string, wire bool, test func(*testing.T, *bench)) {
	synctest.Test(t, func(t *testing.T) {
		b, group := &bench{t: t}, task.NewGroup(t.Context())
		defer func() {
			group.Stop()
			b.must(group.Wait())
		}()
		mode, err := modem.Lookup(modeName)
		b.must(err)
		b.Phone = New(group, b, Settings{Receive: mode, Transmit: mode, Longest: 5 * time.Second}, Options{Port: 1, Wire: wire, Live: true, Notify: b.notify})
		b.console, err = b.Terminal()
		b.must(err)
		test(t, b)
	})
}

func (b *bench) CharacterRefusal() error { return b.refusal }
func (b *bench) Transmitting() bool      { return false }
func (b *bench) ListenFor(*modem.Mode)   {}

func (b *bench) PlayCall(_ context.Context, sound port.Signal) error {
	b.record.Lock()
	defer b.record.Unlock()
	b.sounds = append(b.sounds, sound)
	return nil
}

func (b *bench) notify(_ air.Severity, text string) {
	b.record.Lock()
	defer b.record.Unlock()
	b.notices = append(b.notices, text)
}

func (b *bench) must(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

func (b *bench) enter(text string) error {
	_, err := io.WriteString(b.console, text)
	return err
}

// after lets time pass, and takes the sounds that were asked for.
func (b *bench) after(d time.Duration) (sounds []port.Signal) {
	<-time.After(d)
	synctest.Wait()
	b.record.Lock()
	defer b.record.Unlock()
	sounds, b.sounds = b.sounds, nil
	return sounds
}

func TestOnlyAWireHoldsACarrier(t *testing.T) {
	for wire, want := range map[bool]string{true: "[answer tone carrier]", false: "[]"} {
		onBench(t, "v21-answer", wire, func(t *testing.T, b *bench) {
			b.must(b.enter("ATA\r"))
			var names []string
			for _, sound := range b.after(10 * time.Second) {
				names = append(names, sound.Name)
			}
			if fmt.Sprint(names) != want {
				t.Errorf("with wire %v it played %q", wire, names)
			}
		})
	}
}

func TestABurstWaitsForALineEndOrAPause(t *testing.T) {
	for text, want := range map[string]time.Duration{"hello\r": 0, "hello": typingPause} {
		onBench(t, "bell202", false, func(t *testing.T, b *bench) {
			b.must(b.enter("ATA\r" + text))
			if early, due := b.after(want-time.Millisecond), b.after(2*tick); len(early) != 0 || len(due) != 1 {
				t.Errorf("%q: %d bursts before %v, and %d then", text, len(early), want, len(due))
			}
		})
	}
}

func TestALongTextIsCutToFitWithARestBetween(t *testing.T) {
	onBench(t, "bell103-answer", false, func(t *testing.T, b *bench) {
		b.must(b.enter(strings.Repeat("x", 199) + "\r")) // 6.7 s at 30 characters a second
		first := b.after(time.Minute)
		if len(first) != 1 || first[0].Length > 5*time.Second || first[0].Length < 4900*time.Millisecond {
			t.Fatalf("it began with %+v", first)
		}
		first[0].Done(nil)
		if early, rest := b.after(burstRest-tick), b.after(2*tick); len(early) != 0 || len(rest) != 1 || rest[0].Length > 2*time.Second {
			t.Errorf("then came %+v, and after the rest %+v", early, rest)
		}
	})
}

func TestWhatCannotBeSentIsRefusedAtOnce(t *testing.T) {
	onBench(t, "dtmf", false, func(t *testing.T, b *bench) {
		if err := b.enter("12x\r"); err == nil || !strings.Contains(err.Error(), "not a telephone key") {
			t.Errorf("got %v", err)
		}
		b.must(b.enter(" \r\n\r"))
		b.refusal = air.ErrNoCall
		if err := b.enter("123\r"); !errors.Is(err, air.ErrNoCall) {
			t.Errorf("got %v", err)
		}
		if sounds := b.after(time.Minute); len(sounds) != 0 {
			t.Errorf("it played %+v", sounds)
		}
	})
}

func TestAProgramWaitsOnceFourKilobytesAreQueued(t *testing.T) {
	onBench(t, "bell202", false, func(t *testing.T, b *bench) {
		program, modemEnd := net.Pipe()
		b.group.Go(func() { _ = b.serve("pipe", modemEnd) })
		b.group.Go(func() { _, _ = io.Copy(io.Discard, program) })
		_, err := io.WriteString(program, "ATA\r")
		b.must(errors.Join(err, program.SetWriteDeadline(time.Now().Add(time.Minute))))
		// The first burst takes 5 s of text and never ends, and one read is on its way to the queue.
		const burst, read = 600, 256
		if n, _ := program.Write(bytes.Repeat([]byte("x"), 100_000)); n < 4096 || n > 4096+burst+2*read {
			t.Errorf("it took %d bytes", n)
		}
	})
}

func TestAReaderThatFallsBehindLosesTheOldestAndIsTold(t *testing.T) {
	onBench(t, "bell103-answer", false, func(t *testing.T, b *bench) {
		hear := func(text string) {
			for _, c := range []byte(text) {
				b.Hear([]modem.LineEvent{{Kind: modem.LineCharacter, Byte: c}})
			}
		}
		buf := make([]byte, 100_000)
		hear("a")
		_, err := b.console.Read(buf)
		b.must(err)
		kept := strings.Repeat("x", 64<<10)
		hear("old" + kept)
		n, err := b.console.Read(buf)
		if err != nil || string(buf[:n]) != kept || fmt.Sprint(b.notices) != "[the console fell behind, and lost 3 characters.]" {
			t.Errorf("read %d bytes and %v, with notices %q", n, err, b.notices)
		}
	})
}

func TestAPacketModeEndsTheConsole(t *testing.T) {
	onBench(t, "v23", true, func(t *testing.T, b *bench) {
		b.must(b.enter("ATA\r"))
		packet, err := modem.Lookup(modem.DefaultMode)
		b.must(err)
		b.Follow(Settings{Receive: packet, Transmit: packet})
		if text, err := io.ReadAll(b.console); err != nil || !strings.Contains(string(text), "NO CARRIER") {
			t.Errorf("read %q, %v", text, err)
		}
		if err := b.enter("hello\r"); err == nil || !strings.Contains(err.Error(), "choose a character mode") {
			t.Errorf("got %v", err)
		}
	})
}
