package station

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/control"
	"markspace/station/internal/command"
	"markspace/station/internal/netcontrol"
)

// eventCommands name stations, watch them, and answer their alarms.
func (s *Station) eventCommands() command.Table {
	stations := func([]string) []string {
		words := append(s.tacticalWords(), "all")
		for _, h := range s.aprs.Heard() {
			if h.Owner == "" {
				words = append(words, h.Name)
			}
		}
		return words
	}
	return command.Table{
		{Name: "tactical", Args: "[CALL NAME|none|send]", Help: "give a station a tactical name", Run: s.tacticalCommand, Complete: stations},
		{Name: "watch", Args: "[NAME…|all] [TIME]", Help: "raise an alarm if a station falls silent", Run: s.watchCommand, Complete: stations},
		{Name: "unwatch", Args: "NAME…|all", Help: "stop watching", Run: s.unwatchCommand, Complete: stations},
		{Name: "overdue", Args: "[TIME]", Help: "who has been silent for too long", Run: s.overdueCommand},
		{Name: "acknowledge", Args: "[NAME]", Help: "silence an emergency or an overdue alarm", Run: s.acknowledgeCommand, Complete: stations},
	}
}

func (s *Station) tacticalCommand(c command.Call) (control.Answer, error) {
	who, name := command.Cut(strings.Replace(c.Args, "=", " ", 1))
	switch {
	case who == "":
		return command.Say(s.listNames())
	case name == "" && strings.EqualFold(who, "send"):
		return s.sendNames()
	case name == "" && command.IsNone(who):
		s.aprs.net.ForgetNames()
		return command.Say(s.listNames())
	case name == "":
		return command.Fail(errors.New("give a station and its name, or none, as in: tactical N0CALL-9 SWEEP"))
	case command.IsNone(name):
		name = ""
	}
	call, err := netcontrol.ParseCall(s.callOf(who))
	if err == nil {
		err = s.aprs.net.SetName(call, strings.Trim(name, `"`))
	}
	return command.Report(call+" is "+cmp.Or(s.aprs.net.View().NameOf(call), "unnamed"), err)
}

func (s *Station) listNames() string {
	var rows [][]string
	for _, n := range s.aprs.net.View().Names {
		rows = append(rows, []string{n.Name, n.Call})
	}
	slices.SortFunc(rows, slices.Compare)
	return cmp.Or(command.Columns(rows), "No station has a tactical name. To give one: tactical N0CALL-9 SWEEP")
}

func (s *Station) sendNames() (control.Answer, error) {
	const mostMessages = 20
	names := s.aprs.net.View().Names
	texts := netcontrol.TacticalTexts(names)
	if len(texts) == 0 || len(texts) > mostMessages {
		return command.Fail(fmt.Errorf("the names make %d messages, and from 1 to %d can be sent", len(texts), mostMessages))
	}
	for _, text := range texts {
		if _, err := s.aprs.SendMessage(aprs.TacticalAddressee, text); err != nil {
			return command.Fail(err)
		}
	}
	return command.Say(fmt.Sprintf("Sending %s in %s.", command.Count(len(names), "name"), command.Count(len(texts), "message")))
}

// readStations takes callsigns and tactical names, with spaces or commas between.
func (s *Station) readStations(words []string) (calls []string, err error) {
	event := s.aprs.net.View()
	for i := 0; i < len(words); i++ {
		word := words[i]
		if i+1 < len(words) && event.CallOf(word+words[i+1]) != "" {
			word, i = word+words[i+1], i+1
		}
		call, err := netcontrol.ParseCall(s.callOf(word))
		if err != nil || event.NameOf(call) == "" && !event.Watches(call) && !netcontrol.IsLicensed(call) && s.aprs.heard.LastHeard(call).IsZero() {
			return nil, fmt.Errorf("%q is no callsign, tactical name or station that has been heard", word)
		}
		calls = append(calls, call)
	}
	return calls, nil
}

func stationWords(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
}

func readSilence(typed string) (config.Seconds, error) {
	limit, err := command.ParseInterval(typed)
	if err == nil && (limit < 60 || limit.Duration() > 24*time.Hour) {
		err = fmt.Errorf("give a time from 1 min to 24 h, not %q", typed)
	}
	return limit, err
}

func (s *Station) watchCommand(c command.Call) (control.Answer, error) {
	words := stationWords(c.Args)
	var limit config.Seconds
	for length := min(2, len(words)-1); length > 0 && limit == 0; length-- {
		typed := strings.Join(words[len(words)-length:], " ")
		if _, notTime := command.ParseInterval(typed); notTime != nil {
			continue
		}
		var err error
		if limit, err = readSilence(typed); err != nil {
			return command.Fail(err)
		}
		words = words[:len(words)-length]
	}
	calls, err := s.readStations(words)
	if len(words) == 1 && strings.EqualFold(words[0], "all") {
		calls, err = s.eventStations()
	}
	if err == nil && len(calls) > 0 {
		err = s.aprs.net.Watch(calls, limit)
	}
	if err != nil {
		return command.Fail(err)
	}
	event := s.aprs.net.View()
	if len(calls) == 0 {
		var rows [][]string
		for _, w := range event.Watched {
			rows = append(rows, append(s.describeSilence(w.Call), "limit "+command.Interval(cmp.Or(w.Limit.Duration(), event.OverdueAfter))+s.describeAlarms(w.Call)))
		}
		return command.Say(cmp.Or(command.Columns(rows), "No station is watched. To begin: watch NAME, or watch all"))
	}
	who := command.Count(len(calls), "station")
	if len(calls) == 1 {
		who = event.Label(calls[0])
	}
	return command.Say(fmt.Sprintf("Watching %s: overdue after %s of silence.", who, command.Interval(cmp.Or(limit.Duration(), event.OverdueAfter))))
}

// eventStations returns those with tactical names, or if there are none, all that have given a position.
func (s *Station) eventStations() (calls []string, _ error) {
	ours := func(call string) bool { return call == s.Callsign().String() }
	for _, n := range s.aprs.net.View().Names {
		calls = append(calls, n.Call)
	}
	if calls = slices.DeleteFunc(calls, ours); len(calls) > 0 {
		return calls, nil
	}
	for _, h := range s.aprs.Heard() {
		if h.Owner == "" && h.Report != nil {
			calls = append(calls, h.Name)
		}
	}
	if len(calls) == 0 {
		return nil, errors.New("no station has a tactical name, or has given a position, yet")
	}
	return calls, nil
}

func (s *Station) unwatchCommand(c command.Call) (control.Answer, error) {
	event := s.aprs.net.View()
	calls, err := s.readStations(stationWords(c.Args))
	if strings.EqualFold(c.Args, "all") {
		calls, err = nil, nil
		for _, w := range event.Watched {
			calls = append(calls, w.Call)
		}
	} else if err == nil && !slices.ContainsFunc(calls, event.Watches) {
		err = errors.New("give a station that is watched, or all: watch lists them")
	}
	if err != nil {
		return command.Fail(err)
	}
	s.aprs.net.Unwatch(calls)
	return command.Say("Watching " + command.Count(len(s.aprs.net.View().Watched), "station") + ".")
}

// overdueCommand judges the event's stations by the usual limit, if none is watched.
func (s *Station) overdueCommand(c command.Call) (control.Answer, error) {
	if c.Args != "" {
		limit, err := readSilence(c.Args)
		if err != nil {
			return command.Fail(err)
		}
		s.aprs.net.SetOverdue(limit)
	}
	event := s.aprs.net.View()
	var calls []string
	for _, w := range event.Watched {
		calls = append(calls, w.Call)
	}
	isLate, among := event.Overdue, fmt.Sprintf("of %d watched", len(calls))
	if len(calls) == 0 {
		calls, _ = s.eventStations() // with none, none is overdue
		isLate = func(call string) bool { return time.Since(s.aprs.heard.LastHeard(call)) > event.OverdueAfter }
		among = fmt.Sprintf("of %d (watch all would raise an alarm)", len(calls))
	}
	calls = slices.DeleteFunc(calls, func(call string) bool { return !isLate(call) })
	slices.SortFunc(calls, func(a, b string) int { return s.aprs.heard.LastHeard(a).Compare(s.aprs.heard.LastHeard(b)) })
	var rows [][]string
	for _, call := range calls {
		row := s.describeSilence(call)
		if p, err := s.findPlace(call); err == nil {
			row = append(row, cmp.Or(strings.TrimSpace(s.describeProgress(p.at, p.trail())), fmt.Sprintf("%.5f, %.5f", p.at.Lat, p.at.Lon)))
		}
		rows = append(rows, row)
	}
	heading := fmt.Sprintf("Overdue after %s: %d %s", command.Interval(event.OverdueAfter), len(calls), among)
	return command.Say(strings.TrimSpace(heading + "\n" + command.Columns(rows)))
}

func (s *Station) describeSilence(call string) []string {
	age := "never heard"
	if last := s.aprs.heard.LastHeard(call); !last.IsZero() {
		age = "heard " + ago(last)
	}
	return []string{s.aprs.net.View().Label(call), age}
}

// describeAlarms gives "  EMERGENCY", "  OVERDUE", both or nothing.
func (s *Station) describeAlarms(name string) (text string) {
	for _, a := range s.aprs.net.View().Alarms {
		if a.Call == name {
			text += "  " + strings.ToUpper(string(a.Kind))
		}
	}
	return text
}

func (s *Station) acknowledgeCommand(c command.Call) (control.Answer, error) {
	call := s.callOf(c.Args)
	silenced := s.aprs.net.Acknowledge(func(a control.Alarm) bool { return c.Args == "" || strings.EqualFold(a.Call, call) })
	if len(silenced) == 0 {
		return command.Fail(errors.New(strings.TrimSuffix("no alarm is ringing for "+call, " for ")))
	}
	var what []string
	for _, a := range silenced {
		what = append(what, fmt.Sprintf("%s, %s", s.aprs.net.View().Label(a.Call), a.Kind))
	}
	return command.Say("Acknowledged: " + strings.Join(what, "; "))
}
