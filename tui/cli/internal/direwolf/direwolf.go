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

	"markspace/ax25"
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
	channel int  // set by the last CHANNEL before it
	remark  bool // one follows the words
	length  int  // bytes
}

// importer is the work so far. Each directive changes a copy, which is kept only if it is valid.
type importer struct {
	config.Config
	channels []channel // one for each port
	notes    []Note
	d        directive

	device      int  // of the last ADEVICE
	callLine    int  // of the first MYCALL
	hasKISSPort bool // from the file, and not the default

	hasServer, hasLimits bool // the file names an APRS-IS server, and the IGate's limits
	hasServerFilter      bool // the file has one, even if it was left out
	lostExclusion        bool // the server's filter could not be carried over, and had a term that leaves packets out
	downlink             int  // the port of IGTXVIA, or 0
	downlinkPath         ax25.Path
	senderPositions      int

	beacons         int
	smart           bool // the file asks for SmartBeaconing
	restingInterval config.Seconds
}

// passes gives each keyword its meaning. A line may need what a later one defines, so each kind has its turn.
var passes = []struct {
	handlers map[string]func(*importer) error
	finish   func(*importer)
}{
	{deviceHandlers, (*importer).numberPorts},
	{settingHandlers, (*importer).noteServers},
	{relayHandlers, func(*importer) {}},
	{filterHandlers, (*importer).settleIGate},
	{beaconHandlers, func(*importer) {}},
}

// restraints keep a line that is left out from letting the station send more than Dire Wolf would.
var restraints = map[string]func(*importer){
	"MYCALL": (*importer).unname, "PTT": (*importer).barChannel, "MODEM": (*importer).barChannel, "TXINH": (*importer).barChannel,
	"DIGIPEAT": (*importer).removeRoute, "CDIGIPEAT": (*importer).removeRoute,
	"FILTER": (*importer).closeWay, "CFILTER": (*importer).closeWay,
	"IGSERVER": func(im *importer) { im.hasServer = false },
	"IGLOGIN":  func(im *importer) { im.APRS.IGate.Enabled = false },
	"IGTXVIA":  func(im *importer) { im.downlink = 0 },
	"IGMSP":    func(im *importer) { im.senderPositions = 0 },
	"IGFILTER": func(im *importer) {
		excludes := slices.ContainsFunc(im.d.args, func(term string) bool { return strings.HasPrefix(term, "-") })
		im.lostExclusion = im.lostExclusion || excludes && !im.hasServerFilter
		im.hasServerFilter = true
	},
}

// noEquivalent says why a keyword that Dire Wolf knows has no meaning here.
var noEquivalent = map[string]string{
	"DCD": "markspace drives no DCD light", "CON": "markspace drives no connected light",
	"FRACK": "markspace works out the retry time from the path", "REGEN": "markspace repeats only what a path asks for",
	"SATGATE": "markspace uploads each packet at once",
	"LOGDIR":  "markspace keeps its own journal: see 'markspace log'", "LOGFILE": "markspace keeps its own journal: see 'markspace log'",
	"SPEECH": "markspace does not speak", "DTMF": "markspace has no APRStt gateway", "WAYPOINT": "markspace sends no waypoints",
}

// Import reads the lines of a configuration file.
func Import(lines []string) Result {
	im := importer{Config: config.Default()}
	im.KISS.TCP, im.AGW.Listen = "8001", "8000" // Dire Wolf serves both unless told not to
	im.addDevice(0, "default", "default")
	im.APRS.Messages.Acknowledge = false // Dire Wolf leaves that to its clients
	im.senderPositions = 1
	var result Result
	all := parse(lines)
	for pass := range len(passes) + 1 {
		for _, d := range all {
			if passOf(d) == pass && im.try(d) {
				result.Carried++
			}
		}
		im.d = directive{}
		if pass < len(passes) {
			passes[pass].finish(&im)
		}
	}
	slices.SortStableFunc(im.notes, func(a, b Note) int { return cmp.Compare(a.Line, b.Line) })
	result.Config, result.Notes = im.Config, im.notes
	return result
}

// try carries a line over, or else says why not and restrains the station.
func (im *importer) try(d directive) (carried bool) {
	im.d = d
	trial := *im
	trial.Config, trial.channels = im.Clone(), slices.Clone(im.channels)
	err := trial.apply()
	if err == nil {
		*im = trial
		return true
	}
	im.notes = append(im.notes, Note{Line: d.line, Skipped: true, Text: strings.ReplaceAll(err.Error(), "\n", "; ")})
	if restrain := restraints[family(d.keyword)]; restrain != nil {
		restrain(im)
	}
	return false
}

func (im *importer) apply() error {
	keyword := im.d.keyword
	switch pass := passOf(im.d); {
	case !utf8.ValidString(strings.Join(im.d.args, " ")):
		return errors.New("this is not UTF-8 text")
	case im.d.arg(0) == "=":
		return errors.New("a Dire Wolf setting has no equals sign")
	case pass < len(passes):
		if err := passes[pass].handlers[family(keyword)](im); err != nil {
			return err
		}
		return im.Validate()
	case strings.HasPrefix(keyword, "TT"):
		keyword = "DTMF"
	}
	return errors.New(cmp.Or(noEquivalent[keyword], "markspace has no such setting"))
}

// numberPorts lets clients go on using Dire Wolf's channel numbers.
func (im *importer) numberPorts() {
	for i, c := range im.channels {
		if c.number != i {
			im.Ports[i].ClientPort = new(c.number)
		}
	}
}

// noteServers adds the notes that no one line calls for.
func (im *importer) noteServers() {
	if im.KISS.TCP != "" || im.AGW.Listen != "" {
		im.note(`The KISS and AGWPE servers accept only this computer. For others, write an address such as "0.0.0.0:8001".`)
	}
	if im.Call.IsZero() {
		im.note("There is no callsign, so the station will only listen.")
	} else {
		im.note("Like Dire Wolf, the station acknowledges no messages. To change that: markspace cmd set aprs.messages.acknowledge on")
	}
}

func (im *importer) note(format string, args ...any) {
	im.notes = append(im.notes, Note{Line: im.d.line, Text: fmt.Sprintf(format, args...)})
}

// family is a keyword without a device's number or a longer spelling: ADEVICE for ADEVICE1.
func family(keyword string) string {
	if bare := strings.TrimRight(keyword, "0123456789"); bare == "ADEVICE" {
		return bare
	}
	return strings.Replace(keyword, "DIGIPEATER", "DIGIPEAT", 1)
}

func passOf(d directive) int {
	for i, pass := range passes {
		if pass.handlers[family(d.keyword)] != nil {
			return i
		}
	}
	return len(passes)
}

func parse(lines []string) (all []directive) {
	channel := 0
	for i, line := range lines {
		words, remark := split(line)
		if len(words) == 0 || strings.HasPrefix(words[0], "*") {
			continue
		}
		d := directive{line: i + 1, keyword: strings.ToUpper(words[0]), args: words[1:], remark: remark, length: len(line)}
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
func split(line string) (words []string, remark bool) {
	var word []byte
	quoted, inWord := false, false
	for i := 0; i < len(line); i++ {
		switch c := line[i]; {
		case c == '#' && !inWord:
			return words, true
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
	return words, false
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

// longestLine is what Dire Wolf 1.6 reads as one line, in bytes.
const longestLine = 255

// mustBeWhole refuses a filter or a beacon that Dire Wolf would read otherwise than we do.
func (d directive) mustBeWhole() error {
	switch {
	case d.remark:
		return errors.New("a remark after it is a mistake to Dire Wolf too: move that to a line of its own")
	case d.length > longestLine:
		return fmt.Errorf("the line is longer than the %d characters that Dire Wolf 1.6 reads", longestLine)
	}
	return nil
}
