package netcontrol

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"markspace/ax25"
	"markspace/ax25/aprs"
)

const (
	maxNames   = 500
	maxNameLen = 20 // bytes
	// heardNameLife outlasts an event of several days whose names were sent once.
	heardNameLife = 7 * 24 * time.Hour
)

// Name is a station's tactical name.
type Name struct {
	Call  string    `json:"call"`
	Name  string    `json:"name"`
	Typed bool      `json:"typed,omitempty"` // by the operator, so nothing heard replaces it
	At    time.Time `json:"at"`
}

var (
	stationName = regexp.MustCompile(`^[A-Z0-9][A-Z0-9-]{0,8}$`)
	// licensed is the form of a real callsign. A name like that could take another station's messages.
	licensed = regexp.MustCompile(`^([A-Z]{1,2}|[0-9][A-Z]|[A-Z][0-9])[0-9][A-Z]{1,4}[0-9]{0,2}$`)
)

// ParseCall returns a station's callsign as the heard list has it.
func ParseCall(text string) (string, error) {
	call := strings.ToUpper(strings.TrimSpace(text))
	if base, ssid, _ := strings.Cut(call, "-"); ssid == "0" {
		call = base
	}
	if !stationName.MatchString(call) {
		return "", fmt.Errorf("%q is not a callsign: write one such as N0CALL-9", text)
	}
	return call, nil
}

// IsLicensed reports whether a word has the form of a real callsign.
func IsLicensed(word string) bool { return licensed.MatchString(Fold(word)) }

func checkName(name string) error {
	switch {
	case len(name) > maxNameLen:
		return fmt.Errorf("a tactical name has at most %d characters, or fewer with accents: shorten it", maxNameLen)
	case strings.ContainsAny(name, `;=,"{|~`) || strings.ContainsFunc(name, ax25.Unsafe) || !utf8.ValidString(name) || Fold(name) == "":
		return errors.New(`a tactical name needs a letter or a digit, and cannot hold ; = , " { | ~ or a control character`)
	case IsLicensed(name):
		return fmt.Errorf("%s could be taken for a callsign: choose another name", name)
	}
	return nil
}

// name gives a station a name, which any other that had it loses. An empty one takes its name away.
func (r *record) name(n Name) error {
	rival := func(other Name) bool { return other.Call == n.Call || Fold(other.Name) == Fold(n.Name) }
	if n.Name != "" {
		if err := checkName(n.Name); err != nil {
			return err
		}
	}
	if !n.Typed && slices.ContainsFunc(r.Names, func(other Name) bool { return other.Typed && rival(other) }) {
		return errors.New("the operator has chosen otherwise")
	}
	r.Names = slices.DeleteFunc(r.Names, rival)
	if n.Name == "" {
		return nil
	}
	if len(r.Names) >= maxNames {
		oldest := slices.IndexFunc(r.Names, func(other Name) bool { return !other.Typed })
		if oldest < 0 {
			return fmt.Errorf("there are %d tactical names, which is the most: take some away", maxNames)
		}
		r.Names = slices.Delete(r.Names, oldest, oldest+1)
	}
	r.Names = append(r.Names, n)
	return nil
}

// hearNames takes the text of a TACTICAL message, and returns those of its pairs that are news.
func (r *record) hearNames(now time.Time, text string) (news []string) {
	for pair := range strings.SplitSeq(text, ";") {
		station, name, isPair := strings.Cut(pair, "=")
		call, err := ParseCall(station)
		name = strings.TrimSpace(name)
		was := (&View{Names: r.Names}).NameOf(call)
		if isPair && err == nil && r.name(Name{Call: call, Name: name, At: now}) == nil && name != was {
			news = append(news, call+"="+name)
		}
	}
	return news
}

// TacticalTexts packs the names into as few messages as will hold them.
func TacticalTexts(names []Name) (texts []string) {
	for _, n := range names {
		pair, last := n.Call+"="+n.Name, len(texts)-1
		if last >= 0 && len(texts[last])+len(";")+len(pair) <= aprs.MaxMessageLen {
			texts[last] += ";" + pair
		} else {
			texts = append(texts, pair)
		}
	}
	return texts
}

// SetName gives a station the operator's name for it, or with "" none.
func (p *Part) SetName(call, name string) error {
	return p.edit(func(r *record) error { return r.name(Name{Call: call, Name: name, Typed: true, At: time.Now()}) })
}

// ForgetNames takes every name away.
func (p *Part) ForgetNames() {
	p.change(func(r *record) { r.Names = nil })
}
