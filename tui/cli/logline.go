package cli

import (
	"io"
	"iter"
	"regexp"
	"strings"
)

var colourCodes = regexp.MustCompile(`\x1b\[[0-9;]*[mJK]`)

// packetLines is textLines for a list of packets or a log. It leaves out remarks, and the colours
// that a log such as Dire Wolf's is saved with.
func packetLines(r io.Reader) iter.Seq2[textLine, error] {
	return func(yield func(textLine, error) bool) {
		for line, err := range textLines(r) {
			if strings.HasPrefix(line.Text, "\x1b") {
				line.Text = colourCodes.ReplaceAllString(line.Text, "")
			}
			if (err != nil || line.Text != "" && !isComment(line.Text)) && !yield(line, err) {
				return
			}
		}
	}
}

// isComment reports whether a line is a remark, as APRS-IS servers and people write them.
func isComment(line string) bool { return strings.HasPrefix(strings.TrimSpace(line), "#") }

// withoutLogPrefix removes what another program's log puts before SOURCE>DESTINATION. A line whose
// start is not clearly such a prefix is left whole, so that a mistyped callsign is reported.
func withoutLogPrefix(line string) string {
	line = strings.TrimLeft(line, " \t")
	if tag, rest, closed := strings.Cut(line, "] "); closed && strings.HasPrefix(tag, "[") && strings.Contains(tag, ">") {
		line = rest // Dire Wolf's "[ig>tx]" has an arrow of its own
	}
	arrow := strings.IndexByte(line, '>')
	start := strings.LastIndexAny(line[:max(0, arrow)], " \t]):,;|*") + 1
	if start > 0 && start < arrow && isLogPrefix(line[:start]) {
		return line[start:]
	}
	return line
}

// isLogPrefix recognises Dire Wolf's "[0.3]", multimon-ng's "APRS:", and anything with a time of
// day, a date or a count of seconds.
func isLogPrefix(text string) bool {
	if text = strings.TrimSpace(text); text == "APRS:" || strings.HasPrefix(text, "[") && strings.Contains(text, "]") {
		return true
	}
	digits := 0 // in a row, but for the marks inside dates and times
	for i := range len(text) {
		switch c := text[i]; {
		case c >= '0' && c <= '9':
			if digits++; digits >= 6 || digits >= 2 && text[i-1] == ':' {
				return true
			}
		case strings.IndexByte(":-/.", c) < 0:
			digits = 0
		}
	}
	return false
}

// withCapitalCalls puts a packet's addresses in capitals, as they are on the air. It stops at a q
// construct of APRS-IS, such as qAo, whose letter case has meaning.
func withCapitalCalls(line string) string {
	head, _, isPacket := strings.Cut(line, ":")
	if !isPacket || !strings.Contains(head, ">") {
		return line
	}
	head, _, _ = strings.Cut(head, ",qA")
	if !strings.ContainsFunc(head, func(r rune) bool { return r > '~' }) {
		return strings.ToUpper(head) + line[len(head):]
	}
	return line // no callsign, and to be shown as it is
}
