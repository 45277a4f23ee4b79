// Package direwolf turns a Dire Wolf configuration into markspace's settings.
// Of this module it imports only config, modem and ax25.
package direwolf

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"markspace/config"
)

// Note is something that the operator should know about one line.
type Note struct {
	Line    int  // from 1; 0 for the file as a whole
	Skipped bool // nothing of the line was carried over
	Text    string
}

// Result is valid settings, and what did not fit into them.
type Result struct {
	Config  config.Config
	Carried int    // lines
	Notes   []Note // in the order of their lines
}

// directive is one line that is not a comment.
type directive struct {
	line    int
	keyword string // in capitals
	args    []string
	channel int // set by the last CHANNEL before it
}

// importer is the work so far. Each directive changes a copy, which is kept only if it is valid.
type importer struct {
	config.Config
	channels []int // Dire Wolf's number for each port
	notes    []Note
	d        directive

	hasKISSPort bool // from the file, and not the default
	hasServer   bool // the file names an APRS-IS server
	smart       bool // the file asks for SmartBeaconing
}

// handlers gives each keyword its meaning, in three passes: later lines may define the channels,
// the call and the GPS that earlier ones need.
var handlers = [...]map[string]func(*importer) error{deviceHandlers, settingHandlers, aprsHandlers}

// noEquivalent says why a keyword that Dire Wolf knows has no meaning here.
var noEquivalent = map[string]string{
	"DCD": "markspace drives no DCD light", "CON": "markspace drives no connected light", "TXINH": "markspace has no transmit-inhibit input",
	"FILTER": "markspace has no packet filters", "CFILTER": "markspace has no packet filters",
	"IGFILTER": "markspace asks APRS-IS only for messages to nearby stations", "IBEACON": "markspace sends no IGate statistics",
	"FRACK": "markspace works out the retry time from the path", "DEDUPE": "markspace always remembers duplicates for 30 s",
	"LOGDIR": "markspace keeps its own journal: see 'markspace log'", "LOGFILE": "markspace keeps its own journal: see 'markspace log'",
	"SPEECH": "markspace does not speak", "DTMF": "markspace has no APRStt gateway", "WAYPOINT": "markspace sends no waypoints",
}

// Import reads the lines of a configuration file.
func Import(lines []string) Result {
	im := importer{Config: config.Default()}
	im.KISS.TCP, im.AGW.Listen = "8001", "8000" // Dire Wolf serves both unless told not to
	im.addDevice(0, "default", "default")
	var result Result
	unrestrained := false // a line that limited transmitting was skipped
	for _, d := range inPasses(parse(lines)) {
		trial := im
		trial.Config, trial.channels, trial.d = im.Clone(), slices.Clone(im.channels), d
		if err := trial.apply(); err != nil {
			unrestrained = unrestrained || slices.Contains([]string{"FILTER", "CFILTER", "TXINH", "PTT"}, d.keyword)
			im.notes = append(im.notes, Note{Line: d.line, Skipped: true, Text: strings.ReplaceAll(err.Error(), "\n", "; ")})
		} else {
			im = trial
			result.Carried++
		}
	}
	im.d = directive{}
	if unrestrained {
		im.holdBack()
	}
	im.finish()
	slices.SortStableFunc(im.notes, func(a, b Note) int { return cmp.Compare(a.Line, b.Line) })
	result.Config, result.Notes = im.Config, im.notes
	return result
}

func (im *importer) apply() error {
	keyword := im.d.keyword
	switch pass := passOf(im.d); {
	case !utf8.ValidString(strings.Join(im.d.args, " ")):
		return errors.New("this is not UTF-8 text")
	case im.d.arg(0) == "=":
		return errors.New("a Dire Wolf setting has no equals sign")
	case pass < len(handlers):
		if err := handlers[pass][family(keyword)](im); err != nil {
			return err
		}
		return im.Validate()
	case strings.HasPrefix(keyword, "TT"):
		keyword = "DTMF"
	}
	return errors.New(cmp.Or(noEquivalent[keyword], "markspace has no such setting"))
}

// holdBack switches off what would now repeat more than it did, or key the radio another way.
func (im *importer) holdBack() {
	if a := &im.APRS; a.Digipeater.Enabled || a.IGate.Transmit {
		a.Digipeater.Enabled, a.IGate.Transmit = false, false
		im.note("A filter, PTT or inhibit line was left out, so the digipeater and the IGate's transmitting are off. Check that line before you switch them on.")
	}
}

// finish adds the notes that no one line calls for.
func (im *importer) finish() {
	if gate := &im.APRS.IGate; gate.Enabled && !im.hasServer {
		gate.Enabled = false
		im.note("No IGSERVER line was carried over, so the IGate is off.")
	}
	if im.KISS.TCP != "" || im.AGW.Listen != "" {
		im.note(`The KISS and AGWPE servers accept only this computer. For others, write an address such as "0.0.0.0:8001".`)
	}
	if im.Call.IsZero() {
		im.note("There is no callsign, so the station will only listen.")
	}
}

func (im *importer) note(format string, args ...any) {
	im.notes = append(im.notes, Note{Line: im.d.line, Text: fmt.Sprintf(format, args...)})
}

// family is a keyword without a device's number: ADEVICE for ADEVICE1.
func family(keyword string) string {
	if bare := strings.TrimRight(keyword, "0123456789"); bare == "ADEVICE" {
		return bare
	}
	return keyword
}

func passOf(d directive) int {
	for pass, known := range handlers {
		if known[family(d.keyword)] != nil {
			return pass
		}
	}
	return len(handlers)
}

func inPasses(all []directive) []directive {
	slices.SortStableFunc(all, func(a, b directive) int { return cmp.Compare(passOf(a), passOf(b)) })
	return all
}

func parse(lines []string) (all []directive) {
	channel := 0
	for i, line := range lines {
		words := split(line)
		if len(words) == 0 || strings.HasPrefix(words[0], "*") {
			continue
		}
		d := directive{line: i + 1, keyword: strings.ToUpper(words[0]), args: words[1:]}
		if d.keyword == "CHANNEL" {
			var err error
			if channel, err = d.number(0); err != nil {
				channel = -1 // so that the lines under it change no other channel
			}
		}
		d.channel = channel
		all = append(all, d)
	}
	return all
}

// split cuts a line at spaces outside quotes, up to a word that starts with #. Within quotes, a
// doubled quote is one quote.
func split(line string) (words []string) {
	var word []byte
	quoted, inWord := false, false
	for i := 0; i < len(line); i++ {
		switch c := line[i]; {
		case c == '#' && !inWord:
			return words
		case quoted && strings.HasPrefix(line[i:], `""`):
			word, i = append(word, c), i+1
		case c == '"':
			quoted, inWord = !quoted, true
		case quoted || c != ' ' && c != '\t':
			word, inWord = append(word, c), true
		case inWord:
			words, word, inWord = append(words, string(word)), nil, false
		}
	}
	if inWord {
		words = append(words, string(word))
	}
	return words
}

// arg returns a word after the keyword, or "" if the line is shorter.
func (d directive) arg(i int) string {
	if i >= len(d.args) {
		return ""
	}
	return d.args[i]
}

func (d directive) number(i int) (int, error) {
	n, err := strconv.ParseInt(d.arg(i), 10, 24)
	if err != nil {
		return 0, fmt.Errorf("a whole number is needed here, and not %q", d.arg(i))
	}
	return int(n), nil
}

// portNumber returns the port, from 1, that stands for the channel named by a word of the line.
func (im *importer) portNumber(channel string) (int, error) {
	n, err := strconv.Atoi(channel)
	if i := slices.Index(im.channels, n); err == nil && i >= 0 {
		return i + 1, nil
	}
	return 0, fmt.Errorf("no sound card has channel %s", channel)
}
