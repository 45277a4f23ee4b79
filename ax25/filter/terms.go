package filter

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"markspace/ax25/aprs"
)

// terms makes each kind of term from its fields, of which there is at least one.
var terms = map[string]func(fields []string) (test, error){
	"b":  calls(func(p *packet) []string { return []string{p.source} }),
	"d":  calls(func(p *packet) []string { return p.path[:p.used] }),
	"v":  calls(func(p *packet) []string { return p.path[p.used:] }),
	"u":  calls(destination),
	"e":  calls(gateway),
	"g":  names(func(p *packet) []string { return []string{p.addressee()} }),
	"o":  objects,
	"os": objects,
	"p":  prefixes,
	"q":  constructs,
	"t":  types,
	"s":  symbols,
	"r":  circle,
	"a":  area,
	"m":  nearUs,
	"f":  nearStation,
	"i":  messageForNearby,
}

// parseTerm reads a letter and its fields. The mark after the letter, usually a slash, parts them.
func parseTerm(word string) (test, error) {
	if word == "0" || word == "1" {
		return func(*packet) bool { return word == "1" }, nil
	}
	rest := strings.TrimLeft(word, "abcdefghijklmnopqrstuvwxyz")
	build := terms[strings.TrimSuffix(word, rest)]
	if build == nil || rest == "" || !strings.ContainsAny(rest[:1], "/!\"#$%&'()*+,-.:;<=>?@[\\]^_`{|}~") {
		return nil, errors.New("there is no such term: one starts with a, b, d, e, f, g, i, m, o, p, q, r, s, t, u or v, and a slash")
	}
	return build(strings.Split(rest[1:], rest[:1]))
}

// names makes a term that passes if any of a packet's names fits any of its patterns.
func names(of func(*packet) []string) func([]string) (test, error) {
	return func(fields []string) (test, error) {
		var patterns []pattern
		for _, field := range fields {
			if field != "" {
				patterns = append(patterns, strings.Split(field, "*"))
			}
		}
		if patterns == nil {
			return nil, errors.New("a name must follow the slash")
		}
		return func(p *packet) bool {
			return slices.ContainsFunc(of(p), func(name string) bool {
				return name != "" && slices.ContainsFunc(patterns, func(wanted pattern) bool { return wanted.fits(name) })
			})
		}, nil
	}
}

// calls is names for callsigns, which may be typed in lower case.
func calls(of func(*packet) []string) func([]string) (test, error) {
	return func(fields []string) (test, error) {
		for i := range fields {
			if strings.ContainsAny(fields[i], "&|!(,") {
				return nil, errors.New("put a slash between callsigns, and a space before an operator")
			}
			fields[i] = strings.ToUpper(fields[i])
		}
		return names(of)(fields)
	}
}

// pattern is the pieces between stars.
type pattern []string

func (pieces pattern) fits(name string) bool {
	last := len(pieces) - 1
	rest, found := strings.CutPrefix(name, pieces[0])
	if last == 0 {
		return found && rest == ""
	}
	for i := 1; found && i < last; i++ {
		_, rest, found = strings.Cut(rest, pieces[i])
	}
	return found && strings.HasSuffix(rest, pieces[last])
}

// destination leaves out Mic-E's, which is a latitude.
func destination(p *packet) []string {
	if hasPrefix(p.info, "'", "`") {
		return nil
	}
	return []string{p.dest}
}

func gateway(p *packet) []string {
	_, name := p.construct()
	return []string{name}
}

var objects = names(func(p *packet) []string { return []string{p.name()} })

func prefixes(fields []string) (test, error) {
	for i := range fields {
		if fields[i] != "" {
			fields[i] += "*"
		}
	}
	return calls(func(p *packet) []string { return []string{p.source} })(fields)
}

// constructs takes the I that asks a server for the positions of gateways, and makes nothing of it.
func constructs(fields []string) (test, error) {
	if len(fields) > 2 || strings.Join(fields, "") == "" {
		return nil, errors.New("write the last letters of q constructs, as in q/rR")
	}
	return func(p *packet) bool {
		letter, _ := p.construct()
		return letter != "" && strings.Contains(fields[0], letter)
	}, nil
}

func startsWith(marks ...string) test {
	return func(p *packet) bool { return hasPrefix(p.info, marks...) }
}

var typeLetters = map[rune]test{
	'p': startsWith("!", "/", "=", "@", "'", "`"),
	'o': startsWith(";"),
	'i': startsWith(")"),
	'q': startsWith("?"),
	'c': startsWith("<"),
	's': startsWith(">"),
	'u': startsWith("{"),
	'h': startsWith("}"),
	'm': (*packet).isMessage,
	't': func(p *packet) bool { return p.kind() == 'T' || p.definesTelemetry() },
	'w': func(p *packet) bool {
		return hasPrefix(p.info, "*", "_", "!!", "$ULTW") || hasPrefix(p.info, "!", "=", "/", "@", ";") && p.symbol().Code == '_'
	},
	'n': func(p *packet) bool { // a weather service sends as six letters: its office, and the product
		isOffice := len(p.source) == 6 && strings.Trim(p.source, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == ""
		return isOffice && hasPrefix(p.info, ":NWS", ":SKY", ":BOM", ";"+p.source[:3])
	},
}

func types(fields []string) (test, error) {
	var wanted []test
	for _, letter := range fields[0] {
		wanted = append(wanted, typeLetters[letter])
	}
	if wanted == nil || slices.ContainsFunc(wanted, func(t test) bool { return t == nil }) {
		return nil, errors.New("the types are the letters of poimqcstuhwn")
	}
	if len(fields) == 1 {
		return func(p *packet) bool { return passesAny(wanted, p) }, nil
	}
	near, err := nearStation(fields[1:])
	return func(p *packet) bool { return passesAny(wanted, p) && near(p) }, err
}

// symbols reads s/PRIMARY/ALTERNATE/OVERLAYS, in which | stands for the slash.
func symbols(fields []string) (test, error) {
	if len(fields) > 3 || fields[min(1, len(fields)-1)] == "" {
		return nil, errors.New("write primary symbols, then any alternate ones, then any overlays, as in s/->/#/S")
	}
	has := func(field int, c byte) bool {
		return field < len(fields) && (strings.IndexByte(fields[field], c) >= 0 || c == '/' && strings.Contains(fields[field], "|"))
	}
	return func(p *packet) bool {
		symbol := p.symbol()
		switch {
		case symbol.Table == '/':
			return has(0, symbol.Code)
		case !has(1, symbol.Code):
			return false
		case len(fields) == 3 && fields[2] == "":
			return symbol.Table == '\\'
		}
		return len(fields) == 2 || has(2, symbol.Table)
	}, nil
}

// quantity is what one field of a term must be.
type quantity struct {
	name     string
	min, max float64
}

var (
	latitude  = quantity{"latitude", -90, 90}
	longitude = quantity{"longitude", -180, 180}
	distance  = quantity{"distance in km", 0, 100_000}
	minutes   = quantity{"number of minutes", 0, 100_000}
	hops      = quantity{"number of hops", 0, 100}
)

// numbers reads one field for each quantity. form shows the term as it should be.
func numbers(fields []string, form string, wanted ...quantity) ([]float64, error) {
	if len(fields) != len(wanted) {
		return nil, errors.New("write " + form)
	}
	values := make([]float64, len(fields))
	for i, q := range wanted {
		x, err := strconv.ParseFloat(fields[i], 64)
		if err != nil || math.IsNaN(x) || x < q.min || x > q.max {
			return nil, fmt.Errorf("the %s must be from %.0f to %.0f", q.name, q.min, q.max)
		}
		values[i] = x
	}
	return values, nil
}

func circle(fields []string) (test, error) {
	n, err := numbers(fields, "r/LAT/LON/KM", latitude, longitude, distance)
	return func(p *packet) bool { return p.isWithin(n[2], aprs.LatLon{Lat: n[0], Lon: n[1]}) }, err
}

func area(fields []string) (test, error) {
	n, err := numbers(fields, "a/NORTH/WEST/SOUTH/EAST", latitude, longitude, latitude, longitude)
	if err != nil {
		return nil, err
	}
	north, west, south, east := n[0], n[1], n[2], n[3]
	if north < south {
		return nil, errors.New("the northern edge comes first: write a/NORTH/WEST/SOUTH/EAST")
	}
	return func(p *packet) bool {
		at := p.place()
		between := west <= at.Lon && at.Lon <= east
		if west > east { // across the date line
			between = west <= at.Lon || at.Lon <= east
		}
		return !at.IsZero() && between && south <= at.Lat && at.Lat <= north
	}, nil
}

func nearUs(fields []string) (test, error) {
	n, err := numbers(fields, "m/KM", distance)
	return func(p *packet) bool { return !p.known.Here.IsZero() && p.isWithin(n[0], p.known.Here) }, err
}

func nearStation(fields []string) (test, error) {
	n, err := numbers(fields[1:], "a callsign and a distance, as in f/N0CALL/50", distance)
	call := strings.ToUpper(fields[0])
	return func(p *packet) bool {
		station, _ := p.heard(call)
		return !station.At.IsZero() && p.isWithin(n[0], station.At)
	}, err
}

// senderInEarshot is how lately a sender must have been heard direct for its addressee to have heard it too.
const senderInEarshot = 2 * time.Minute

// messageForNearby reads i/MINUTES[/HOPS[/LAT/LON/KM]]. An addressee with no known position counts as within range.
func messageForNearby(fields []string) (test, error) {
	wanted := []quantity{minutes, hops, latitude, longitude, distance}
	if len(fields) <= 2 {
		wanted = wanted[:len(fields)]
	}
	n, err := numbers(fields, "i/MINUTES, i/MINUTES/HOPS or i/MINUTES/HOPS/LAT/LON/KM", wanted...)
	return func(p *packet) bool {
		to, heard := p.heard(p.addressee())
		if !p.isMessage() || !heard || math.Floor(to.Age.Minutes()) > n[0] {
			return false
		}
		if from, heard := p.heard(p.source); heard && from.Hops == 0 && from.Age < senderInEarshot {
			return false
		}
		if len(n) == 1 {
			return to.Hops <= p.known.NearbyHops
		}
		if len(n) > 2 && !to.At.IsZero() {
			if km, _ := to.At.To(aprs.LatLon{Lat: n[2], Lon: n[3]}); km > n[4] {
				return false
			}
		}
		return float64(to.Hops) <= n[1]
	}, err
}
