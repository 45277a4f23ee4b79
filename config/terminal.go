package config

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"markspace/ax25"
)

// Limits on the terminal's settings.
const (
	maxAddresses   = 1000
	maxMacros      = 100
	maxScriptSteps = 200
	maxPause       = 10 * time.Minute
)

// Address is one entry of the address book.
type Address struct {
	Name    string    `toml:"name"`
	Call    ax25.Addr `toml:"call"`
	Via     ax25.Path `toml:"via"`
	Port    int       `toml:"port"`    // from 1; 0 for the port in use
	Charset Charset   `toml:"charset"` // empty for the console's
	Script  Script    `toml:"script"`  // run once the call is answered
}

// Macro is text that is sent by its name, or by the function key that it is named after.
type Macro struct {
	Name string `toml:"name"`
	Text Script `toml:"text"`
}

// FindAddress looks a name up in the address book, in any letter case, and returns -1 if it is not there.
func (c Config) FindAddress(name string) int {
	return slices.IndexFunc(c.Addresses, func(a Address) bool { return tidy(a.Name) == tidy(name) })
}

// FindMacro is FindAddress for a macro.
func (c Config) FindMacro(name string) int {
	return slices.IndexFunc(c.Macros, func(m Macro) bool { return tidy(m.Name) == tidy(name) })
}

// Charset names the character set of a connection's text.
type Charset string

// The character sets that are no table of 256 characters.
const (
	AutoCharset Charset = "auto" // sends UTF-8, and reads that or CP437
	UTF8        Charset = "utf-8"
)

// Charsets lists the names of the character sets.
func Charsets() []string {
	return []string{"auto", "utf-8", "cp437", "latin-1", "cp850", "cp852", "cp866", "cp1250", "cp1251", "koi8-r"}
}

var charsetSpellings = strings.NewReplacer("-", "", "_", "", " ", "", "windows", "cp", "ibm", "cp")

// ParseCharset takes a name however it is usually spelt.
func ParseCharset(text string) (Charset, error) {
	wanted := charsetSpellings.Replace(tidy(text))
	if wanted == "iso88591" || wanted == "cp1252" {
		wanted = "latin1"
	}
	for _, name := range Charsets() {
		if charsetSpellings.Replace(name) == wanted {
			return Charset(name), nil
		}
	}
	return "", fmt.Errorf("%q is no character set: use one of %s", text, strings.Join(Charsets(), ", "))
}

// tidy leaves a name that is unknown for check to report.
func (c *Charset) tidy() {
	if name, err := ParseCharset(string(*c)); err == nil {
		*c = name
	}
}

// Script is lines to send, among which "@wait TEXT" and "@pause SECONDS" hold up the rest.
type Script string

// Step is one line of a script: a wait, a pause, or else a line to send, which may be empty.
type Step struct {
	Send  string
	Wait  string
	Pause time.Duration
}

// Steps reads the script.
func (s Script) Steps() (steps []Step, err error) {
	text := strings.ReplaceAll(strings.ReplaceAll(string(s), "\r\n", "\n"), "\r", "\n")
	for line := range strings.Lines(strings.TrimRight(text, " \t")) {
		step, err := parseStep(strings.TrimSuffix(line, "\n"))
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", len(steps)+1, err)
		}
		if len(steps) == maxScriptSteps {
			return nil, fmt.Errorf("a script has at most %d lines: use sendfile for a long text", maxScriptSteps)
		}
		steps = append(steps, step)
	}
	return steps, nil
}

// parseStep drops the spaces around a line, with which a file indents it.
func parseStep(line string) (Step, error) {
	line = strings.TrimSpace(line)
	if !strings.HasPrefix(line, "@") {
		return Step{Send: line}, nil
	}
	word := strings.Fields(line)[0]
	rest := strings.TrimSpace(line[len(word):])
	switch strings.ToLower(word) {
	case "@wait":
		if rest == "" {
			return Step{}, errors.New("give the text to wait for, as in @wait connected")
		}
		return Step{Wait: rest}, nil
	case "@pause":
		seconds, err := strconv.Atoi(strings.TrimSpace(strings.TrimSuffix(rest, "s")))
		if err != nil || seconds < 1 || seconds > int(maxPause.Seconds()) {
			return Step{}, fmt.Errorf("@pause takes 1 to %.0f seconds, not %q", maxPause.Seconds(), rest)
		}
		return Step{Pause: Seconds(seconds).Duration()}, nil
	}
	return Step{}, fmt.Errorf("%q is neither @wait nor @pause: to send a line that starts with @, write <0x40> for it", word)
}

func (c Config) checkTerminal(p *problems) {
	within(p, "console.transcripts_max_mb", c.Console.TranscriptsMaxMB, 0, 1_000_000)
	c.Console.Charset.check(p, "console.charset")
	if len(c.Addresses) > maxAddresses || len(c.Macros) > maxMacros {
		p.add("console", fmt.Sprintf("there can be %d addresses and %d macros: remove some", maxAddresses, maxMacros))
		return
	}
	for i, a := range c.Addresses {
		key := fmt.Sprintf("address.%d", i)
		checkName(p, key, a.Name, c.FindAddress(a.Name) < i)
		if a.Call.IsZero() {
			p.add(key, `an address needs a callsign: write one such as call = "N0BBS"`)
		}
		within(p, key+".port", a.Port, 0, maxPorts)
		a.Charset.check(p, key+".charset")
		a.Script.check(p, key+".script")
	}
	for i, m := range c.Macros {
		key := fmt.Sprintf("macro.%d", i)
		checkName(p, key, m.Name, c.FindMacro(m.Name) < i)
		if m.Text == "" {
			p.add(key, `a macro needs something to send: write a text such as text = "73"`)
		}
		m.Text.check(p, key+".text")
	}
}

func checkName(p *problems, key, name string, taken bool) {
	switch {
	case len(strings.Fields(name)) != 1 || strings.ContainsFunc(name, ax25.Unsafe):
		p.add(key, `it needs a name of one word: write one such as name = "home"`)
	case taken:
		p.add(key+".name", fmt.Sprintf("another is named %q: rename one", name))
	}
}

func (c Charset) check(p *problems, key string) {
	if c != "" && !slices.Contains(Charsets(), string(c)) {
		p.add(key, fmt.Sprintf("%q will not do: use one of %s", c, strings.Join(Charsets(), ", ")))
	}
}

func (s Script) check(p *problems, key string) {
	if _, err := s.Steps(); err != nil {
		p.add(key, err.Error())
	}
}

// FillIn replaces {mycall}, {call}, {date} and {time} in a line of a script. Times are UTC.
func FillIn(line, ourCall, theirCall string, now time.Time) string {
	theirCall = strings.ReplaceAll(theirCall, "<", "<0x3c>") // it came off the air, and must stay text
	return strings.NewReplacer(
		"{mycall}", ourCall, "{call}", theirCall, "{date}", now.UTC().Format(time.DateOnly), "{time}", now.UTC().Format("15:04Z"),
	).Replace(line)
}
