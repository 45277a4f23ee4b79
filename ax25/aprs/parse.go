package aprs

import (
	"errors"
	"fmt"
	"strings"

	"markspace/ax25"
)

const (
	maxWrappers = 3  // of a third-party packet
	maxNameLen  = 9  // of a station on APRS-IS, an addressee or an object
	maxHopLen   = 32 // APRS-IS servers name a client by its IPv6 address in hex
	maxPrefix   = 40 // old TNCs put their own text before the "!" of a position
)

// Parse reads the APRS packet in a frame, inside as many as three third-party wrappers. The error is
// ErrNotAPRS, or says what is wrong with the packet. With either, the Packet has only its addresses.
func Parse(f ax25.Frame) (Packet, error) {
	p := Packet{Source: f.Source.String(), Dest: f.Dest.String(), Path: f.Path.String()}
	if f.Kind != ax25.UI || f.PID != ax25.PIDNone {
		return p, ErrNotAPRS
	}
	return p.read(string(f.Info))
}

// ParseLine reads SRC>DST,PATH:information, as it comes from APRS-IS: the bytes are not escaped,
// and the names need not fit AX.25. It is otherwise like Parse.
func ParseLine(line string) (Packet, error) {
	var p Packet
	info, err := p.readHeader(line)
	if err != nil {
		return p, err
	}
	return p.read(info)
}

func (p *Packet) readHeader(line string) (info string, err error) {
	head, info, hasInfo := strings.Cut(line, ":")
	source, route, hasDest := strings.Cut(head, ">")
	if !hasInfo || !hasDest {
		return "", errors.New("not a packet: it should read SOURCE>DESTINATION,PATH:text")
	}
	dest, path, _ := strings.Cut(route, ",")
	if !validName(source, maxNameLen) {
		return "", badName("source", maxNameLen)
	}
	if !validName(dest, maxNameLen) {
		return "", badName("destination", maxNameLen)
	}
	if path != "" {
		for hop := range strings.SplitSeq(path, ",") {
			if !validName(strings.TrimSuffix(hop, "*"), maxHopLen) {
				return "", badName("path", maxHopLen)
			}
		}
	}
	p.Source, p.Dest, p.Path = source, dest, path
	return info, nil
}

func validName(s string, limit int) bool {
	return s != "" && len(s) <= limit && all(s, func(c byte) bool { return isAlnum(c) || c == '-' })
}

func badName(part string, limit int) error {
	return fmt.Errorf("the %s has a name that is not 1 to %d letters, digits and hyphens", part, limit)
}

// read opens any third-party wrappers, and adds the meaning of the rest to the addresses in p.
func (p Packet) read(info string) (Packet, error) {
	if bare := strings.TrimRight(info, " "); strings.HasSuffix(bare, "\r") || strings.HasSuffix(bare, "\n") {
		info = strings.TrimRight(bare, "\r\n") // spaces before the line end may be data
	}
	for strings.HasPrefix(info, "}") {
		if len(p.Carriers) == maxWrappers {
			return p, fmt.Errorf("third-party packets are nested more than %d deep", maxWrappers)
		}
		carrier := p.Source
		inner, err := p.readHeader(info[1:])
		if err != nil {
			return p, fmt.Errorf("inside the third-party packet: %w", err)
		}
		p.Carriers, info = append(p.Carriers, carrier), inner
	}
	if info == "" {
		return p, ErrNotAPRS
	}
	whole := p
	if err := whole.readInfo(info); err != nil {
		return p, err
	}
	whole.Comment = strings.Trim(whole.Comment, " \t")
	return whole, nil
}

func (p *Packet) readInfo(info string) error {
	body := info[1:]
	switch info[0] {
	case '!', '=', '/', '@':
		return p.readLocation(info)
	case '`', '\'', 0x1c, 0x1d:
		return p.readMicE(body)
	case '$':
		return p.readRawSentence(info)
	case '[':
		return p.readGridBeacon(body)
	case ';':
		return p.readObject(body)
	case ')':
		return p.readItem(body)
	case ':':
		return p.readMessage(body)
	case '_':
		return p.readPositionlessWeather(body)
	case '>':
		p.readStatus(body)
	case '<':
		p.Type, p.Comment = TypeCapabilities, body
	case '?':
		p.Type, p.Comment = TypeQuery, body
	case '{':
		return errors.New("user-defined data, which only its own program can read")
	case ',':
		return errors.New("the sender marked this as test data or as invalid")
	default:
		return p.readUntyped(info)
	}
	return nil
}

// readUntyped handles what may equally be ordinary text.
func (p *Packet) readUntyped(info string) error {
	if body, ok := strings.CutPrefix(info, "T#"); ok {
		return p.readTelemetry(body)
	}
	at := strings.IndexByte(info, '!')
	if at >= 0 && at < maxPrefix && at+1 < len(info) && isDigit(info[at+1]) && p.readLocation(info[at:]) == nil {
		return nil
	}
	return ErrNotAPRS
}

func (p *Packet) readLocation(info string) error {
	kind, body := info[0], info[1:]
	if kind == '!' && strings.HasPrefix(body, "!") {
		return p.readUltimeter(body[1:], ultimeterLog)
	}
	p.Type, p.Messaging = TypeLocation, kind == '=' || kind == '@'
	if kind == '/' || kind == '@' {
		if len(body) < timestampLen {
			return errors.New("the position report ends inside its time stamp")
		}
		p.Time, body = parseTimestamp(body[:timestampLen]), body[timestampLen:]
	}
	return p.readPosition(body)
}

func (p *Packet) readObject(body string) error {
	const head = maxNameLen + 1 + timestampLen
	if len(body) < head || body[maxNameLen] != '*' && body[maxNameLen] != '_' {
		return errors.New("an object needs a name of exactly 9 characters, then * or _, then a time stamp")
	}
	p.Type, p.Name, p.Killed = TypeObject, strings.TrimRight(body[:maxNameLen], " "), body[maxNameLen] == '_'
	p.Time = parseTimestamp(body[maxNameLen+1 : head])
	if mhz, ok := leadingMHz(p.Name); ok {
		p.Frequency = &Frequency{MHz: mhz}
	}
	return p.readPosition(body[head:])
}

func (p *Packet) readItem(body string) error {
	end := strings.IndexAny(body, "!_")
	if end < 3 || end > maxNameLen {
		return errors.New("an item needs a name of 3 to 9 characters, then ! or _")
	}
	p.Type, p.Name, p.Killed = TypeItem, strings.TrimRight(body[:end], " "), body[end] == '_'
	return p.readPosition(body[end+1:])
}

func (p *Packet) readStatus(body string) {
	p.Type = TypeStatus
	if len(body) >= timestampLen && body[timestampLen-1] == 'z' && all(body[:timestampLen-1], isDigit) {
		p.Time, p.Comment = parseTimestamp(body[:timestampLen]), body[timestampLen:]
		return
	}
	p.Comment = body
	word, rest, _ := strings.Cut(body, " ")
	if len(word) != 6 && len(word) != 8 {
		return
	}
	// A bare "FN31pr" must not be read as square FN31 with symbol "pr", nor "FN31PR" with an overlay.
	grid, symbol := word[:len(word)-2], Symbol{word[len(word)-2], word[len(word)-1]}
	if at, ok := parseGrid(grid); ok && symbol.valid() && (len(grid) == 6 || !isAlnum(symbol.Table)) {
		p.Position, p.Comment = &Position{LatLon: at, Symbol: symbol, Format: Grid}, rest
	}
}

func (p *Packet) readGridBeacon(body string) error {
	grid, comment, closed := strings.Cut(body, "]")
	at, ok := parseGrid(grid)
	if !closed || !ok {
		return ErrNotAPRS
	}
	p.Type, p.Comment = TypeLocation, comment
	p.Position = &Position{LatLon: at, Symbol: symbolOfDestination(p.Dest), Format: Grid}
	return nil
}

func (p *Packet) readRawSentence(info string) error {
	if body, ok := strings.CutPrefix(info, "$ULTW"); ok {
		return p.readUltimeter(body, ultimeterPacket)
	}
	position, err := ParseNMEA(info)
	if err != nil {
		return err
	}
	position.Symbol = symbolOfDestination(p.Dest)
	p.Type, p.Position = TypeLocation, &position
	return nil
}
