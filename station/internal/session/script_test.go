package session

import (
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/emulator"
	"markspace/station/internal/task"
)

func quietDesk(t *testing.T) *Desk {
	d := &Desk{Group: task.NewGroup(t.Context()), Notify: func(int, air.Severity, string) {}}
	cfg := config.Default()
	cfg.Call = ax25.Addr{Call: "N0OUR"}
	d.Apply(&cfg)
	return d
}

// sentTo returns what the far end gets in the next second.
func sentTo(far net.Conn) string {
	_ = far.SetReadDeadline(time.Now().Add(time.Second))
	sent, _ := io.ReadAll(far)
	return string(sent)
}

func shownBy(s *Session) (text string) {
	synctest.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	lines, _, _ := s.text.Since(emulator.Mark{})
	for _, l := range lines {
		text += l.Text + "\n"
	}
	return text
}

const hops = "@wait node}\nC 2 N0FAR\n@wait Connected to\n@pause 5\nGrüße de {mycall}<0x1a>"

func TestAScriptHopsThroughANode(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := quietDesk(t)
		s, far := talk(d, "N0NODE")
		s.SetCharset("latin-1")
		if err := d.Play(s, hops); err != nil || d.Play(s, "again") == nil {
			t.Fatalf("the script gives %v, or a second runs with it", err)
		}
		for _, step := range [][2]string{
			{"You are connected to NO", ""}, {"\x1b[1mDE} ", "C 2 N0FAR\r"}, {"NODE} ", ""}, {"CONNECTED to N0FAR\rBusy from 9 to 5\r", ""},
		} {
			fmt.Fprint(far, step[0])
			if sent := sentTo(far); sent != step[1] {
				t.Fatalf("%q is answered with %q", step[0], sent)
			}
		}
		<-time.After(4 * time.Second)
		if sent := sentTo(far); sent != "Gr\xfc\xdfe de N0OUR\x1a\r" || s.describe().Script != "" {
			t.Errorf("it ends with %q, and %+v", sent, s.describe())
		}
	})
}

func TestAScriptThatHasStoppedSendsNoMore(t *testing.T) {
	for why, stop := range map[string]func(*Desk, *Session, net.Conn){
		"failure with":        func(_ *Desk, _ *Session, far net.Conn) { fmt.Fprint(far, "NODE} Failure with N0FAR\r") },
		"for 5 minutes":       func(*Desk, *Session, net.Conn) { <-time.After(longestSilence) },
		"transmitter was":     func(d *Desk, _ *Session, _ net.Conn) { d.Halt() },
		"you have taken over": func(_ *Desk, s *Session, far net.Conn) { _ = s.Say("b\n"); sentTo(far) },
	} {
		synctest.Test(t, func(t *testing.T) {
			d := quietDesk(t)
			s, far := talk(d, "N0NODE")
			_ = d.Play(s, hops)
			fmt.Fprint(far, "NODE} ")
			sentTo(far)
			stop(d, s, far)
			fmt.Fprint(far, "Connected to N0FAR\r")
			<-time.After(time.Minute)
			if sent, shown := sentTo(far), shownBy(s); sent != "" || !strings.Contains(shown, why) {
				t.Errorf("%s: sent %q, and showed\n%s", why, sent, shown)
			}
		})
	}
}
