//go:build unix

package service

import (
	"bufio"
	"bytes"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/ax25/link"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/links"
	"markspace/station/internal/links/linkstest"
	"markspace/station/internal/part"
	"markspace/station/internal/session"
)

var called = ax25.Addr{Call: "N0OUR", SSID: 5}

// site is a station with one service, and a far station that calls it.
type site struct {
	t       *testing.T
	channel *linkstest.Channel
	far     *linkstest.Station
	board   *session.Switchboard
	folder  string
	notices chan string
}

func newSite(t *testing.T, script string, change func(*Program, *session.Answerer)) *site {
	s := &site{t: t, channel: linkstest.New(t, linkstest.Instant), folder: t.TempDir(), notices: make(chan string, 100)}
	near := s.channel.Join(links.Policy{}, link.DefaultParams())
	s.far = s.channel.Join(links.Policy{}, link.DefaultParams())
	notify := func(severity air.Severity, text string) {
		if severity > air.Info {
			s.notices <- text
		}
	}
	program := Program{Service: config.Service{Call: called, Command: []string{"sh", "-c", script, "sh", "$HOME; *"}}, Folder: s.folder, Group: s.channel.Group, Notify: notify}
	answerer := session.Answerer{Handler: &program, MaxCallers: 1, MaxTime: time.Minute}
	if change != nil {
		change(&program, &answerer)
	}
	s.board = session.NewSwitchboard(part.Env{Group: s.channel.Group, Notify: notify}, near.Manager, func(*config.Config) session.Table {
		return session.Table{called: answerer}
	})
	s.must(s.board.Apply(nil))
	return s
}

func (s *site) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s *site) call(ssid uint8) *links.Conn {
	conn, err := s.far.Open(1, link.Route{Local: ax25.Addr{Call: "N0FAR", SSID: ssid}, Remote: called})
	s.must(err)
	s.must(conn.SetDeadline(time.Now().Add(time.Minute)))
	return conn
}

func (s *site) readAll(conn net.Conn) string {
	text, err := io.ReadAll(conn)
	s.must(err)
	return string(text)
}

func TestAProgramTalksToItsCaller(t *testing.T) {
	s := newSite(t, `echo "$MARKSPACE_CALLER $MARKSPACE_CALLED $MARKSPACE_PORT $1"; read a; read b; echo "$b $a"; seq 5000`, nil)
	conn := s.call(2)
	_, err := io.WriteString(conn, "one\r\ntwo\r")
	s.must(err)
	if got := s.readAll(conn); !strings.HasPrefix(got, "N0FAR-2 N0OUR-5 1 $HOME; *\rtwo one\r1\r") || !strings.HasSuffix(got, "\r5000\r") || len(s.notices) > 0 {
		t.Errorf("got %d bytes: %.80q", len(got), got)
	}
}

func TestARawServicePassesEveryByte(t *testing.T) {
	s, sent := newSite(t, "head -c 256", func(p *Program, _ *session.Answerer) { p.Raw = true }), make([]byte, 256)
	for i := range sent {
		sent[i] = byte(i)
	}
	conn := s.call(0)
	_, err := conn.Write(sent)
	s.must(err)
	if got := s.readAll(conn); !bytes.Equal([]byte(got), sent) {
		t.Errorf("%q", got)
	}
}

func TestAFailureIsShownToTheOperatorAndNotTheCaller(t *testing.T) {
	s := newSite(t, "echo no such table >&2; exit 3", nil)
	if got, notice := s.readAll(s.call(0)), <-s.notices; got != "" || !strings.Contains(notice, "exit status 3. no such table") {
		t.Errorf("the caller got %q, and the operator %q", got, notice)
	}
}

func TestAStubbornProgramAndItsChildEndWithTheCall(t *testing.T) {
	for name, end := range map[string]func(*site, *links.Conn){
		"the caller leaves": func(_ *site, conn *links.Conn) { conn.Disconnect() },
		"the time is up":    func(s *site, conn *links.Conn) { s.readAll(conn) },
		"the station stops": func(s *site, _ *links.Conn) { s.channel.Group.Stop() },
		"the operator stops it": func(s *site, conn *links.Conn) {
			s.must(conn.Flush(s.t.Context()))
			s.board.Halt()
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSite(t, `trap "" HUP TERM; exec 3>alive; sleep 600 & echo ready; wait`, func(_ *Program, a *session.Answerer) {
				if name == "the time is up" {
					a.MaxTime = 3 * time.Second
				}
			})
			fifo := filepath.Join(s.folder, "alive")
			s.must(syscall.Mkfifo(fifo, 0o600))
			conn := s.call(0)
			alive, err := os.Open(fifo) // its end comes when no process has it open
			s.must(err)
			defer alive.Close()
			_, err = bufio.NewReader(conn).ReadString('\r')
			s.must(err)
			end(s, conn)
			s.must(alive.SetReadDeadline(time.Now().Add(time.Minute)))
			_, err = io.ReadAll(alive)
			s.must(err)
		})
	}
}

func TestACallerOverTheLimitIsTurnedAway(t *testing.T) {
	s := newSite(t, "echo ready; cat", nil)
	_, err := bufio.NewReader(s.call(1)).ReadString('\r')
	s.must(err)
	if got := s.readAll(s.call(2)); !strings.Contains(got, "busy") {
		t.Errorf("%q", got)
	}
}
