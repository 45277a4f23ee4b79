package station

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/control"
)

// atMailbox runs a test on a station whose mailbox N0FAR has just connected to.
func atMailbox(t *testing.T, test func(*rig)) {
	synctest.Test(t, func(t *testing.T) {
		r := storingRig(t, t.TempDir())
		defer r.Close()
		r.must(r.Set("mailbox", "{ enabled = true, idle_s = 20, beacon_interval_s = 600 }"))
		r.toMailbox(ax25.Frame{Kind: ax25.SABM, PollFinal: true})
		r.toMailbox(ax25.Frame{Kind: ax25.RR, NR: 1})
		test(r)
	})
}

func (r *rig) toMailbox(f ax25.Frame) {
	f.Dest = r.Config().MailboxCall()
	r.fromFar(f)
	r.pass(2 * time.Second)
}

func (r *rig) sentText(text string) (times int) {
	for _, f := range r.frames {
		if f.Origin == Sent && bytes.Contains(f.Raw, []byte(text)) {
			times++
		}
	}
	return times
}

func TestTheMailboxDropsAnIdleCallerAndAnnouncesMail(t *testing.T) {
	atMailbox(t, func(r *rig) {
		client := r.Attach()
		a := <-client.Ask(control.Request{Command: &control.Command{Line: "mail send n0bbb Keys | are under the mat"}})
		r.pass(11 * time.Minute)
		mail := (<-client.Ask(control.Request{Look: &control.Look{Mail: 10}})).Update.Mail
		if !strings.Contains(a.Text, "Message 1 is saved") || len(mail) != 1 || mail[0].Subject != "Keys" {
			r.t.Errorf("got %+v and %+v", a, mail)
		}
		if r.sentText("Hello, N0FAR") == 0 || r.sentText("silent for too long") == 0 || r.sentText("Mail for: N0BBB") != 2 {
			r.t.Errorf("sent %q", r.seen(Sent))
		}
	})
}

func TestAfterTheOperatorsStopTheMailboxSaysNoMore(t *testing.T) {
	atMailbox(t, func(r *rig) {
		before := len(r.seen(Sent))
		r.StopTransmitting()
		r.pass(10 * time.Minute)
		if sent := r.seen(Sent); len(sent) != before || before < 2 {
			r.t.Errorf("sent %q, %d of them before the stop", sent, before)
		}
	})
}

func TestTheOperatorSeesAndDropsAMailboxCaller(t *testing.T) {
	atMailbox(t, func(r *rig) {
		client := r.Attach()
		converse(r.t, client,
			"cs", "1 connection\nN0FAR      with N0OUR-1, connected…",
			"disconnect", "! there is no connection…",
			"disconnect n0far", "Disconnecting N0FAR from N0OUR-1.")
		r.pass(2 * time.Second)
		r.toMailbox(ax25.Frame{Kind: ax25.UA, PollFinal: true})
		converse(r.t, client, "cs", "0 connections")
	})
}

func TestAServiceComesOnlyFromTheFile(t *testing.T) {
	const service = "[[service]]\ncall = 'N0OUR-5'\ncommand = "
	f := startFromFile(t, onePort+service+"['go']\n", func(c *config.Config) { c.Call.Call = "N0OUR" })
	for _, set := range [][2]string{
		{"service.1.command", "sh"}, {"Service.1", "none"}, {"service", "none"}, {"service.2", `{ call = "N0OUR-6", command = ["sh"] }`},
	} {
		if err := f.Set(set[0], set[1]); err == nil || !strings.Contains(err.Error(), "only in the configuration file") {
			t.Errorf("%q: %v", set, err)
		}
		converse(t, f.Attach(), "set "+set[0]+" "+set[1], "! a service runs a program…")
	}
	f.write(onePort + service + "['go version']\n")
	if err := f.Reload(); err == nil || !strings.Contains(err.Error(), "No shell") {
		t.Error(err)
	}
	if _, err := f.Listen(ax25.Addr{Call: "N0OUR", SSID: 5}); err == nil {
		t.Error("the service does not answer its callsign")
	}
	f.write(onePort)
	f.must(f.Reload())
	_, err := f.Listen(ax25.Addr{Call: "N0OUR", SSID: 5})
	f.must(err)
}

func TestNoCommandWritesAFileThatNamesAProgram(t *testing.T) {
	f := startFromFile(t, onePort+"output = 'card'\n[[service]]\ncall = 'N0OUR-5'\ncommand = ['go', 'run', 'weather.go']\n", func(c *config.Config) { c.Call.Call = "N0OUR" })
	c, folder := f.Attach(), filepath.Dir(f.path)
	converse(t, c, "net", "", "set transfer.folder .", "! transfer.folder is that of the configuration…")
	refusals := map[string]string{"config.toml": "is the configuration file", f.path: "is the configuration file", "weather.go": "the service on N0OUR-5"}
	if os.Symlink("config.toml", filepath.Join(folder, "link.csv")) == nil {
		refusals["link.csv"] = "is the configuration file"
	}
	for range 2 {
		for _, words := range []string{"capture", "raw capture", "export", "ics309", "rewind", "clip", "record"} {
			for name, want := range refusals {
				if got := run(c, control.Command{Line: words + " " + name, Session: 1, Folder: folder, Frame: &Frame{Port: 1}}); !strings.Contains(got, want) {
					t.Errorf("%s %s: %q", words, name, got)
				}
			}
		}
		os.Remove(f.path) // nor may they make it
	}
	if got := run(c, control.Command{Line: "capture other.txt", Session: 1, Folder: folder}); got != "" {
		t.Error(got)
	}
}
