package aprs

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

const (
	analogChannels  = 5
	digitalChannels = 8
)

// Telemetry is one set of raw readings.
type Telemetry struct {
	Sequence int
	Analog   [analogChannels]*float64 // nil for a channel that was not sent
	Bits     string                   // eight of 0 and 1, channel 1 first; or empty
}

func isBit(c byte) bool { return c == '0' || c == '1' }

func (p *Packet) readTelemetry(body string) error {
	var t Telemetry
	rest, unnumbered := strings.CutPrefix(body, "MIC")
	if unnumbered {
		rest = strings.TrimPrefix(rest, ",")
	} else {
		var sequence string
		var ok bool
		sequence, rest, _ = strings.Cut(body, ",")
		if t.Sequence, ok = digits(sequence); !ok || len(sequence) > 9 || rest == "" {
			return errors.New("telemetry needs a sequence number, a comma and readings")
		}
	}
	for i := range t.Analog {
		var field string
		field, rest, _ = strings.Cut(rest, ",")
		if field = strings.TrimSpace(field); field == "" {
			continue
		}
		x, ok := decimal(field)
		if !ok || strings.HasSuffix(field, ".") {
			return fmt.Errorf("telemetry channel %d is not a number", i+1)
		}
		t.Analog[i] = &x
	}
	if len(rest) >= digitalChannels && all(rest[:digitalChannels], isBit) {
		t.Bits, rest = rest[:digitalChannels], strings.TrimPrefix(rest[digitalChannels:], ",")
	}
	p.Type, p.Telemetry, p.Comment = TypeTelemetry, &t, rest
	return nil
}

// readCommentTelemetry reads |ss1122334455bb|, pairs in base 91 of which the last five are optional.
func (p *Packet) readCommentTelemetry(text string) (rest string) {
	end := strings.LastIndexByte(text, '|')
	start := strings.LastIndexByte(text[:max(end, 0)], '|')
	if start < 0 {
		return text
	}
	pairs := text[start+1 : end]
	if len(pairs)%2 != 0 || len(pairs) < 4 || len(pairs) > 2*(analogChannels+2) || !all(pairs, isBase91) {
		return text
	}
	var t Telemetry
	for i := range len(pairs) / 2 {
		switch n, _ := base91(pairs[2*i : 2*i+2]); {
		case i == 0:
			t.Sequence = n
		case i <= analogChannels:
			t.Analog[i-1] = new(float64(n))
		default:
			for bit := range digitalChannels {
				t.Bits += strconv.Itoa(n >> bit & 1)
			}
		}
	}
	p.Telemetry = &t
	return text[:start] + text[end+1:]
}

// Channels is what a station has said of its telemetry. The zero value knows nothing.
type Channels struct {
	names, units [analogChannels + digitalChannels]string
	equations    [analogChannels]*[3]float64 // a·x² + b·x + c
	sense        string                      // the state of each bit in which its label holds
	project      string
}

func isDefinition(text string) bool {
	kind, _, found := strings.Cut(text, ".")
	return found && (kind == "PARM" || kind == "UNIT" || kind == "EQNS" || kind == "BITS")
}

// Define takes in the message of a TypeDefinition packet, which is about the station m.To.
func (c *Channels) Define(m Message) {
	kind, list, _ := strings.Cut(m.Text, ".")
	fields := make([]string, 3*analogChannels)
	copy(fields, strings.Split(list, ","))
	switch kind {
	case "PARM":
		copy(c.names[:], fields)
	case "UNIT":
		copy(c.units[:], fields)
	case "BITS":
		c.sense, c.project, _ = strings.Cut(list, ",")
	case "EQNS":
		for i := range c.equations {
			c.equations[i] = equationOf(fields[3*i : 3*i+3])
		}
	}
}

func equationOf(fields []string) *[3]float64 {
	var terms [3]float64
	for i, field := range fields {
		var ok bool
		if terms[i], ok = decimal(strings.TrimSpace(field)); !ok {
			return nil
		}
	}
	return &terms
}

// Explain returns the readings, named and scaled as far as c knows how, as safe text.
func (c Channels) Explain(t Telemetry) string {
	line := words{c.project, "#" + strconv.Itoa(t.Sequence)}
	for i, raw := range t.Analog {
		if raw == nil {
			continue
		}
		x := *raw
		if e := c.equations[i]; e != nil {
			x = (e[0]*x+e[1])*x + e[2]
		}
		line.add(strings.TrimSpace(c.names[i] + " " + strconv.FormatFloat(x, 'g', 10, 64) + " " + c.units[i]))
	}
	if c.names[analogChannels] == "" {
		line.add(t.Bits)
		return line.String()
	}
	for i := range min(len(t.Bits), digitalChannels) {
		active := byte('1')
		if i < len(c.sense) {
			active = c.sense[i]
		}
		if name := c.names[analogChannels+i]; name != "" && t.Bits[i] == active {
			line.add(name + " " + cmp.Or(c.units[analogChannels+i], "on"))
		}
	}
	return line.String()
}
