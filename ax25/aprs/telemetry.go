package aprs

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

const (
	analogChannels  = 5
	digitalChannels = 8
)

// Telemetry is one set of raw readings. Definitions has what they mean.
type Telemetry struct {
	Sequence int         // the sender's count of its reports
	Analog   [5]*float64 // nil for a channel that was not sent
	Bits     string      // eight of 0 and 1, channel 1 first; or empty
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
