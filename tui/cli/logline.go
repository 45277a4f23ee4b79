package cli

import (
	"io"
	"iter"
	"regexp"
	"strings"
)

var colourCodes = regexp.MustCompile(`\x1b\[[0-9;]*[mJK]`)

var (
	// ownArrow is a tag of Dire Wolf's, such as "[ig>tx]", that has the first arrow of a line.
	ownArrow = regexp.MustCompile(`^([^>]*)\[\w+>[^\]]*\] `)
	// aprsFiStamp begins each of that site's raw packets, and aprsFiVerdict may end one.
	aprsFiStamp   = regexp.MustCompile(`^\s*\d{4}-\d\d-\d\d[ \x{a0}]\d\d:\d\d:\d\d(?:[ \x{a0}][\w+-]+)?:[ \x{a0}]`)
	aprsFiVerdict = regexp.MustCompile(` \[(?:Rate limited|Duplicate|Location changes|Delayed|` +
		`Invalid|Unsupported|Unknown|Bad|Packet (?:too|body)|Seriously|Too (?:short|long|large)|(?:Latitude|Longitude|Timestamp) |No GPS)[^\[\]]*\]\s*$`)
)

// packetLines is textLines for a list of packets or a log. It leaves out remarks, and joins the lines
// of a monitor that gives a packet several.
func packetLines(r io.Reader) iter.Seq2[textLine, error] {
	undecorated := func(yield func(textLine, error) bool) {
		for line, err := range textLines(r) {
			line.Text = withoutDecoration(line.Text)
			if (err != nil || line.Text != "") && !yield(line, err) {
				return
			}
		}
	}
	return func(yield func(textLine, error) bool) {
		for line, err := range joinMonitorLines(undecorated) {
			if (err != nil || !isComment(line.Text)) && !yield(line, err) {
				return
			}
		}
	}
}

// withoutDecoration removes a TNC's prompts, the colours that a log such as Dire Wolf's is saved
// with, and what aprs.fi says of a packet.
func withoutDecoration(line string) string {
	if head, _, _ := strings.Cut(line, ">"); strings.Contains(head, "\x1b[") {
		line = colourCodes.ReplaceAllString(line, "")
	}
	for strings.HasPrefix(line, "cmd:") {
		line = strings.TrimLeft(line[len("cmd:"):], " ")
	}
	if aprsFiStamp.MatchString(line) { // the site shows spaces as no-break ones
		line = aprsFiVerdict.ReplaceAllString(strings.ReplaceAll(line, "\u00a0", " "), "")
	}
	return line
}

// isComment reports whether a line is a remark, as APRS-IS servers and people write them.
func isComment(line string) bool { return strings.HasPrefix(strings.TrimSpace(line), "#") }

// withoutLogPrefix removes what another program's log puts before SOURCE>DESTINATION. A line whose
// start is not clearly such a prefix is left whole, so that a mistyped callsign is reported.
func withoutLogPrefix(line string) string {
	line = strings.TrimLeft(line, " \t")
	if head, _, _ := strings.Cut(line, ">"); strings.Contains(head, "[") {
		if tag := ownArrow.FindStringSubmatch(line); tag != nil && (tag[1] == "" || isLogPrefix(tag[1])) {
			line = line[len(tag[0]):]
		}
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
