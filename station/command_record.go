package station

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"markspace/station/control"
	"markspace/station/internal/command"
	"markspace/station/internal/netcontrol"
)

// recordCommands begin an event, and keep its log.
func (s *Station) recordCommands() command.Table {
	return command.Table{
		{Name: "event", Args: "[new|name] [TITLE]", Help: "begin an event, with an empty heard list", Run: s.eventCommand, Complete: command.FirstWord("new", "name")},
		{Name: "note", Args: "[FROM>TO] TEXT", Help: "write in the log, or show its end", Run: s.noteCommand},
		{Name: "ics309", Args: "FILE", Help: "save the log as .csv, or as .html to print", Run: s.ics309Command},
	}
}

func (s *Station) eventCommand(c command.Call) (control.Answer, error) {
	word, title := command.Cut(c.Args)
	if err := netcontrol.CheckTitle(title); err != nil {
		return command.Fail(err)
	}
	switch strings.ToLower(word) {
	case "":
	case "name":
		s.aprs.net.Rename(title)
	case "new":
		return s.beginEvent(c, title)
	default:
		return command.Fail(errors.New("to begin an event: event new TITLE. To rename this one: event name TITLE"))
	}
	event := s.aprs.net.View()
	since := "not begun"
	if !event.Began.IsZero() {
		since = "since " + event.Began.UTC().Format("2 Jan 15:04Z")
	}
	text := fmt.Sprintf("%s, %s: %d named, %d watched, %s in the log",
		cmp.Or(event.Title, "Event"), since, len(event.Names), len(event.Watched), command.Count(len(s.logForm().Entries), "line"))
	for _, a := range event.Alarms {
		text += strings.TrimRight(fmt.Sprintf("\n%s  %s  %s  %s", strings.ToUpper(string(a.Kind)), event.Label(a.Call), ago(a.At), a.Text), " ")
	}
	return command.Say(text)
}

// beginEvent asks only if there is something to lose that the journal lacks, and keeps the old log as a file.
func (s *Station) beginEvent(c command.Call, title string) (control.Answer, error) {
	event, logged := s.aprs.net.View(), len(s.aprs.net.Log()) > 0
	if !c.Agreed && (logged || len(event.Names)+len(event.Watched)+len(event.Alarms) > 0) {
		return command.Fail(command.Question("Begin a new event, and clear the heard list, names, watches, alarms, board and log?"))
	}
	text := cmp.Or(title, "A new event") + " has begun, with an empty heard list."
	if logged && s.opt.StateDir != "" {
		path := filepath.Join(s.opt.StateDir, "events", "ics309-"+time.Now().UTC().Format("20060102-150405.000")+".csv")
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), s.logForm().Write(path)); err != nil {
			return command.Fail(fmt.Errorf("the last event's log could not be kept, so nothing is cleared: %w", err))
		}
		text += " The last log is in " + path
	}
	s.aprs.net.Begin(title)
	s.aprs.heard.Clear()
	if a := s.config.Load().APRS; len(a.Objects) > 0 {
		text += "\nStill sending " + describeObjects(a)
	}
	return command.Say(text)
}

// traffic begins a note of what one station said to another, as by voice.
var traffic = regexp.MustCompile(`^([^\s>]+)>([^\s>:]*):? +(.+)$`)

func (s *Station) noteCommand(c command.Call) (control.Answer, error) {
	if c.Args == "" {
		const shown = 10
		entries, rows := s.logForm().Entries, [][]string{}
		for _, e := range entries[max(0, len(entries)-shown):] {
			rows = append(rows, []string{e.At.UTC().Format("15:04"), e.From, e.To, e.Text})
		}
		return command.Say(cmp.Or(command.Columns(rows), "The log is empty. To write in it: note TEXT"))
	}
	entry := netcontrol.Entry{At: time.Now(), Text: c.Args, Typed: true}
	if parts := traffic.FindStringSubmatch(c.Args); parts != nil {
		entry.From, entry.To, entry.Text = s.callOf(parts[1]), cmp.Or(s.callOf(parts[2]), s.Callsign().String()), parts[3]
	}
	if err := s.aprs.net.Note(entry); err != nil {
		return control.Answer{Retype: "note " + c.Args}, err
	}
	return command.Say("Noted at " + entry.At.UTC().Format("15:04Z."))
}

func (s *Station) ics309Command(c command.Call) (control.Answer, error) {
	return s.writeTo(c, c.Args, func(path string) (control.Answer, error) {
		form := s.logForm()
		return reportWritten(command.Count(len(form.Entries), "line"), path, form.Write(path))
	})
}

// logForm joins the log and the event's messages.
func (s *Station) logForm() netcontrol.Form {
	event, call, entries := s.aprs.net.View(), s.Callsign().String(), s.aprs.net.Log()
	for _, m := range s.aprs.Messages() {
		e := netcontrol.Entry{At: m.At, From: m.Peer, To: m.Own.String(), Text: m.Text}
		if !m.Incoming() {
			e.From, e.To = e.To, e.From
		}
		if !m.Incoming() && m.State != MessagePosted {
			e.Text += " [" + string(m.State) + "]"
		}
		posted := !m.Incoming() && slices.ContainsFunc(entries, func(other netcontrol.Entry) bool { return other.To == e.To && other.Text == e.Text && !other.Typed })
		if !m.At.Before(event.Began) && !posted && slices.Contains(s.config.Load().Calls(), m.Own) {
			entries = append(entries, e)
		}
	}
	slices.SortStableFunc(entries, func(a, b netcontrol.Entry) int { return a.At.Compare(b.At) })
	for i := range entries {
		e := &entries[i]
		e.From, e.To = event.Label(cmp.Or(e.From, call)), event.Label(e.To)
	}
	form := netcontrol.Form{Incident: event.Title, Net: cmp.Or(event.NameOf(call), "Net control"), Operator: call, From: cmp.Or(event.Began, time.Now()), Until: time.Now(), Entries: entries}
	if event.Began.IsZero() && len(entries) > 0 {
		form.From = entries[0].At
	}
	return form
}
