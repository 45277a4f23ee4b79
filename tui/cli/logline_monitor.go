package cli

import (
	"iter"
	"regexp"
	"strconv"
	"strings"
)

const (
	callForm  = `[A-Za-z0-9-]+\*?`
	stampForm = `\[[\d/:. -]+\]`
)

var (
	// tncHeader is a TNC's monitor with its options on, or UI-View's:
	//	N0CALL>APRS,WIDE1* [08/13/16 00:26:22] <UI>:
	tncHeader = regexp.MustCompile(`^([^<>]*[A-Za-z0-9]\*?>` + callForm + `(?:,` + callForm + `)*)` +
		`((?:/\d| +Port=\d+|:? *` + stampForm + `:?|:? *<<?UI\b[^<>]*>>?)*):(.*)$`)
	// wordyHeader is that of axlisten, multimon-ng, AGWPE and WA8DED's firmware:
	//	vhf: fm N0CALL to APRS via WIDE1* WIDE2-1 ctl UI^ pid=F0(Text) len 24
	wordyHeader = regexp.MustCompile(`(?i)^(?:[^>]*[ :\]])?fm (` + callForm + `) to (` + callForm + `)(?: via ([a-z0-9*, -]+?))? +(?:ctl |<)?UI[v^+!-]? (.*)$`)
	statedLen   = regexp.MustCompile(`\blen (\d+)`)
	dumpOffset  = regexp.MustCompile(`^[0-9A-Fa-f]{3}0  `)
	zeroSSID    = regexp.MustCompile(`-0\b`)
	packetStart = regexp.MustCompile(`^(?:cmd:)*[A-Z0-9-]{3,9}\*?>[A-Z0-9-]{2,9}[,:]`)
)

// monitored is a packet whose text may be on the lines after its header.
type monitored struct {
	textLine
	lacking int // bytes of text, as axlisten states them; 1 if any text will do; 0 once it is whole
}

// readHeader gives a monitor's header as SOURCE>DESTINATION,PATH: and any other line as it is.
func readHeader(line textLine) (m monitored, isHeader bool) {
	head, text, _ := strings.Cut(line.Text, ":")
	if strings.Contains(head, ">") && !strings.ContainsAny(head, " /<") && text != "" && text[0] != ' ' {
		return monitored{line, 0}, false // as nearly all are
	}
	if parts := tncHeader.FindStringSubmatch(line.Text); parts != nil {
		source, route, _ := strings.Cut(parts[1], ">")
		line.Text = strings.TrimSuffix(source, "*") + ">" + route + ":"
		if strings.TrimSpace(parts[3]) == "" {
			return monitored{line, 1}, true
		}
		line.Text += parts[3]
		return monitored{line, 0}, parts[2] != ""
	}
	parts := wordyHeader.FindStringSubmatch(line.Text)
	if parts == nil {
		return monitored{line, 0}, false
	}
	route := append([]string{parts[2]}, strings.Fields(strings.ReplaceAll(parts[3], ",", " "))...)
	line.Text = zeroSSID.ReplaceAllString(parts[1]+">"+strings.Join(route, ","), "") + ":"
	m = monitored{line, 1}
	if stated := statedLen.FindStringSubmatch(parts[4]); stated != nil {
		m.lacking, _ = strconv.Atoi(stated[1])
		m.lacking = min(m.lacking, maxLineLen)
	}
	return m, true
}

// add takes a line of the packet's text. Only axlisten's, which begin with an offset, come several to a packet.
func (m *monitored) add(text string) {
	offset := dumpOffset.FindString(text)
	text = text[len(offset):]
	m.Text, m.lacking = m.Text+text, max(0, m.lacking-len(text))
	if offset == "" {
		m.lacking = 0
	}
}

// joinMonitorLines gives one line for each packet that a monitor wrote with a header of its own kind.
func joinMonitorLines(lines iter.Seq2[textLine, error]) iter.Seq2[textLine, error] {
	return func(yield func(textLine, error) bool) {
		var open monitored
		for line, err := range lines {
			next, isHeader := readHeader(line)
			switch {
			case open.lacking == 0:
				open = next
			case err == nil && !isHeader && !packetStart.MatchString(line.Text):
				open.add(line.Text)
			case yield(open.textLine, nil):
				open = next
			default:
				return
			}
			if err != nil {
				open = monitored{line, 0}
			}
			if open.lacking == 0 && !yield(open.textLine, err) {
				return
			}
		}
		if open.lacking > 0 {
			yield(open.textLine, nil)
		}
	}
}
