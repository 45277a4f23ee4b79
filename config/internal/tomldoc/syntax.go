package tomldoc

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

// SyntaxError is why a text is not TOML.
type SyntaxError struct {
	Line int // from 1; 0 when unknown
	Text string
}

func (e *SyntaxError) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Text) }

// slips are the usual ways to get a line wrong, each with a template of its cure. The first wins.
var slips = []struct {
	line *regexp.Regexp
	cure string
}{
	{regexp.MustCompile(`^[^"'#]*[“”„‘’]`), `use straight quotes ("), not curly ones`},
	{regexp.MustCompile(`^[^"'#]*[\x{a0}\x{200b}\x{feff}]`), `this line holds an invisible character or a no-break space: type it again`},
	{regexp.MustCompile("^```"), `these marks only frame an example in the manual: remove this line and its partner`},
	{regexp.MustCompile(`^(;|//)`), `a comment starts with #`},
	{regexp.MustCompile(`^([\w.]+)\s*=\s*(#.*)?$`), `$1 has no value: give it one, or remove the line`},
	{regexp.MustCompile(`^([\w.]+)\s*=\s*"([^"']*\\[^"']*)"\s*(#.*)?$`), `text with backslashes needs single quotes: $1 = '$2'`},
	{regexp.MustCompile(`^([\w.]+)\s*=\s*([-+]?\d+),(\d+)\s*(#.*)?$`), `write a number with a decimal point and no commas, such as $1 = $2.$3`},
	{regexp.MustCompile(`^([\w.]+)\s*=\s*([-+]?[\d.]+)\s*(?i:ms|s|dB|dBFS|Hz|MHz|MB|%)\s*(#.*)?$`), `leave out the unit: $1 = $2`},
	{regexp.MustCompile(`^([\w.]+)\s*=\s*(?i:true|yes|on)\s*(#.*)?$`), `write $1 = true`},
	{regexp.MustCompile(`^([\w.]+)\s*=\s*(?i:false|no|off)\s*(#.*)?$`), `write $1 = false`},
	{regexp.MustCompile(`^([\w.]+)\s*=\s*"([^"]*)$`), `the closing quote is missing: $1 = "$2"`},
	{regexp.MustCompile(`^([\w.]+)\s*=\s*([^\s"'\[{#][^"#]*?)\s*(#.*)?$`), `text needs quotes: $1 = "$2"`},
	{regexp.MustCompile(`^(\w+)[\s:][^=]*$`), `write each setting as key = value, such as call = "N0CALL"`},
}

var repeatedHeader = regexp.MustCompile(`^\[+\s*([\w.]+)`)

func explain(text string, err error) *SyntaxError {
	located, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return &SyntaxError{Text: err.Error()}
	}
	number, _ := located.Position()
	lines := strings.Split(text, "\n")
	line := strings.Trim(lines[min(max(number, 1), len(lines))-1], " \t")
	return &SyntaxError{Line: number, Text: cure(line, strings.TrimPrefix(err.Error(), "toml: "))}
}

func cure(line, cause string) string {
	if strings.Contains(cause, "already") {
		if name := repeatedHeader.FindStringSubmatch(line); name != nil {
			return fmt.Sprintf("%s is given twice: join the two, or, for a table that repeats, write [[%[1]s]] each time", name[1])
		}
		return cause + ": remove one of the two"
	}
	for _, slip := range slips {
		if match := slip.line.FindStringSubmatchIndex(line); match != nil {
			return string(slip.line.ExpandString(nil, slip.cure, line, match))
		}
	}
	return "this is not TOML: " + cause
}
