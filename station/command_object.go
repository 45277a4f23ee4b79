package station

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/control"
	"markspace/station/internal/command"
	"markspace/station/internal/netcontrol"
)

// objectParts begin the parts of an object's description that follow its position.
var objectParts = []string{"symbol", "comment", "path", "every", "interval"}

func (s *Station) completeObject(before []string) (words []string) {
	switch {
	case len(before) == 0:
		for _, p := range s.places() {
			if p.age == "our object" || p.heard != nil && p.heard.Owner != "" {
				words = append(words, strings.ReplaceAll(p.name, " ", ""))
			}
		}
	case strings.EqualFold(before[len(before)-1], "symbol"):
		for _, symbol := range aprs.Symbols() {
			words = append(words, symbol.Name())
		}
	case len(before) == 1:
		words = []string{"here", "kill", "none", "symbol", "comment", "path", "every"}
	}
	return words
}

func (s *Station) objectCommand(c command.Call) (control.Answer, error) {
	if c.Args == "" {
		return command.Say(describeObjects(s.config.Load().APRS))
	}
	object, how := s.namedObject(c.Args)
	isNamed := func(o config.Object) bool { return o.Name == object.Name }
	ours := slices.ContainsFunc(s.config.Load().APRS.Objects, isNamed)
	kill, remove := strings.EqualFold(how, "kill"), command.IsNone(how)
	var err error
	switch {
	case how == "" && ours:
		return command.Say(describeObject(object))
	case how == "":
		err = errors.New("give a name and a position, as in: object AID1 49.0583N 72.0292W")
	case kill && object.Position.IsZero(), remove && !ours:
		err = fmt.Errorf("there is no object %q", object.Name)
	case kill:
		object.Killed = true
	case !remove:
		err = s.editObject(&object, how)
	}
	if err != nil {
		return command.Fail(err)
	}
	err = s.Adjust(func(cfg *config.Config) {
		switch at := slices.IndexFunc(cfg.APRS.Objects, isNamed); {
		case remove:
			cfg.APRS.Objects = slices.DeleteFunc(cfg.APRS.Objects, isNamed)
		case at < 0:
			cfg.APRS.Objects = append(cfg.APRS.Objects, object)
		default:
			cfg.APRS.Objects[at] = object
		}
	})
	text := describeObjects(s.config.Load().APRS)
	if err != nil || remove {
		return command.Report(text, err)
	}
	_ = s.aprs.net.Note(netcontrol.Entry{At: time.Now(), Text: "Object " + describeObject(object)}) // a full log is no reason to refuse
	text += "\n" + describeObject(object)
	if barred := s.aprs.beacons.Refusal(); barred != nil && object.Port == 0 && !object.Internet {
		text += "\nIt is not being sent: " + barred.Error()
	}
	return command.Say(text)
}

// namedObject returns the object that a line begins with, and the rest of the line. One of ours or one
// that has been heard is found however it is spaced. Any other is new, and has only its name.
func (s *Station) namedObject(line string) (_ config.Object, rest string) {
	known := s.Config().APRS.Objects
	for _, h := range s.aprs.Heard() {
		if h.Owner != "" && h.Report != nil {
			known = append(known, config.Object{Name: h.Report.Name, Position: h.Report.Position.LatLon, Symbol: h.Report.Position.Symbol, Comment: h.Report.Comment})
		}
	}
	find := func(name string) (config.Object, bool) {
		at := slices.IndexFunc(known, func(o config.Object) bool { return o.Name == name })
		if at < 0 {
			at = slices.IndexFunc(known, func(o config.Object) bool { return netcontrol.Fold(o.Name) == netcontrol.Fold(name) })
		}
		if at < 0 {
			return config.Object{Name: name}, false
		}
		return known[at], true
	}
	if quoted, after, closed := strings.Cut(line[1:], `"`); line[0] == '"' && closed {
		object, _ := find(quoted)
		return object, strings.TrimSpace(after)
	}
	name, rest := command.Cut(line)
	second, after := command.Cut(rest)
	alone, aloneKnown := find(name)
	joined, joinedKnown := find(name + " " + second)
	if second != "" && (joinedKnown || !aloneKnown && numberedName.MatchString(joined.Name)) && !isWholePosition(rest) {
		return joined, after
	}
	return alone, rest
}

var (
	numberedName = regexp.MustCompile(`^\D+ \d\d?$`) // as "AID 3"
	numeral      = regexp.MustCompile(`\d+([.,]\d+)?`)
)

// isWholePosition wants as many numbers for the latitude as for the longitude, so that the 3 of
// "AID 3 49.6N 72.7W" is not taken for degrees.
func isWholePosition(description string) bool {
	where, _ := splitObjectParts(description)
	_, err := aprs.ParseLatLon(where)
	return err == nil && len(numeral.FindAllString(where, -1))%2 == 0
}

type objectPart struct{ word, value string }

// splitObjectParts cuts a description before each of objectParts. A comment takes all that is left.
func splitObjectParts(text string) (where string, parts []objectPart) {
	parts = []objectPart{{}}
	for text != "" {
		last := &parts[len(parts)-1]
		if last.word == "comment" {
			last.value = text
			break
		}
		var word string
		word, text = command.Cut(text)
		if slices.Contains(objectParts, strings.ToLower(word)) {
			parts = append(parts, objectPart{word: strings.ToLower(word)})
		} else {
			last.value = strings.TrimSpace(last.value + " " + word)
		}
	}
	return parts[0].value, parts[1:]
}

func (s *Station) editObject(o *config.Object, how string) error {
	where, parts := splitObjectParts(how)
	if where != "" {
		target, err := s.findTarget(where)
		if err != nil {
			return err
		}
		o.Position, o.Killed = target.at, false
	}
	if o.Position.IsZero() {
		return fmt.Errorf("there is no object %q yet: give its position first, as in: object %[1]s here symbol aid", o.Name)
	}
	for _, part := range parts {
		if err := part.set(o); err != nil {
			return err
		}
	}
	return nil
}

func (p objectPart) set(o *config.Object) (err error) {
	switch {
	case p.value == "":
		return fmt.Errorf("give a value after %s", p.word)
	case p.word == "symbol":
		o.Symbol, err = findSymbol(p.value)
	case p.word == "comment" && command.IsNone(p.value):
		o.Comment = ""
	case p.word == "comment":
		o.Comment = p.value
	case p.word == "path" && strings.EqualFold(p.value, "auto"):
		o.Path = nil
	case p.word == "path" && command.IsNone(p.value):
		o.Path = &ax25.Path{}
	case p.word == "path":
		o.Path = new(ax25.Path)
		*o.Path, err = ax25.ParsePath(p.value)
	case strings.EqualFold(p.value, "auto"):
		o.Interval = 0
	default:
		o.Interval, err = command.ParseInterval(p.value)
	}
	return err
}

// findSymbol takes what a setting does, or the first word or the start of one name, as "aid" or "ambu".
func findSymbol(typed string) (symbol aprs.Symbol, err error) {
	if err = symbol.UnmarshalText([]byte(typed)); err == nil {
		return symbol, nil
	}
	for _, start := range []string{typed + " ", typed} {
		var names []string
		for _, candidate := range aprs.Symbols() {
			if strings.HasPrefix(strings.ToLower(candidate.Name()), strings.ToLower(start)) {
				symbol, names = candidate, append(names, candidate.Name())
			}
		}
		if len(names) == 1 {
			return symbol, nil
		} else if len(names) > 1 {
			return aprs.Symbol{}, fmt.Errorf("%q could be %s", typed, strings.Join(names, ", "))
		}
	}
	return aprs.Symbol{}, err
}

func describeObject(o config.Object) string {
	if o.Killed {
		return o.Name + " killed"
	}
	text := fmt.Sprintf("%s at %.5f, %.5f, %s", o.Name, o.Position.Lat, o.Position.Lon, cmp.Or(o.Symbol, aprs.Symbol{Table: '/', Code: '/'}).Name())
	if o.Path != nil {
		text += ", path " + orNone(o.Path.String())
	}
	if o.Interval != 0 {
		text += ", every " + command.Interval(o.Interval.Duration())
	}
	if o.Comment != "" {
		text += ": " + o.Comment
	}
	return text
}
