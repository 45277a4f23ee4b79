package aprs

import (
	"fmt"
	"strings"
)

// Symbol is a station's picture on a map.
type Symbol struct {
	Table byte // '/' for the primary table; '\' for the alternate, or a capital or digit drawn over it
	Code  byte // '!' to '~'
}

var primaryNames = [128]string{
	'!': "police station", '#': "digipeater", '$': "phone", '%': "DX cluster", '&': "HF gateway",
	'\'': "small aircraft", '(': "mobile satellite station", ')': "wheelchair", '*': "snowmobile",
	'+': "Red Cross", ',': "Boy Scouts", '-': "house", '.': "X mark", '/': "red dot", '0': "circle 0",
	'1': "circle 1", '2': "circle 2", '3': "circle 3", '4': "circle 4", '5': "circle 5", '6': "circle 6",
	'7': "circle 7", '8': "circle 8", '9': "circle 9", ':': "fire", ';': "campground", '<': "motorcycle",
	'=': "train", '>': "car", '?': "file server", '@': "hurricane forecast", 'A': "aid station", 'B': "BBS",
	'C': "canoe", 'E': "eyeball", 'F': "tractor", 'G': "grid square", 'H': "hotel", 'I': "TCP/IP station",
	'K': "school", 'L': "PC user", 'M': "MacAPRS", 'N': "NTS station", 'O': "balloon", 'P': "police car",
	'R': "camper", 'S': "space shuttle", 'T': "SSTV", 'U': "bus", 'V': "amateur TV",
	'W': "weather service site", 'X': "helicopter", 'Y': "yacht", 'Z': "WinAPRS", '[': "person",
	'\\': "direction finder", ']': "post office", '^': "large aircraft", '_': "weather station",
	'`': "dish antenna", 'a': "ambulance", 'b': "bicycle", 'c': "command post", 'd': "fire station",
	'e': "horse", 'f': "fire truck", 'g': "glider", 'h': "hospital", 'i': "island", 'j': "jeep", 'k': "truck",
	'l': "laptop", 'm': "Mic-E repeater", 'n': "node", 'o': "operations centre", 'p': "dog",
	'q': "small grid square", 'r': "repeater", 's': "ship", 't': "truck stop", 'u': "lorry", 'v': "van",
	'w': "water station", 'x': "X-APRS", 'y': "house with Yagi",
}

var alternateNames = [128]string{
	'!': "emergency", '#': "special digipeater", '$': "bank", '%': "power plant", '&': "gateway",
	'\'': "crash site", '(': "cloudy", ')': "fire observation", '*': "snow", '+': "church",
	',': "Girl Scouts", '-': "HF house", '.': "unknown place", '/': "waypoint", '0': "circle",
	'8': "network node", '9': "fuel station", ':': "hail", ';': "park", '<': "advisory",
	'=': "touch-tone user", '>': "vehicle", '?': "information kiosk", '@': "hurricane", 'A': "box",
	'B': "blowing snow", 'C': "coast guard", 'D': "drizzle", 'E': "smoke", 'F': "freezing rain",
	'G': "snow shower", 'H': "haze", 'I': "rain shower", 'J': "lightning", 'K': "Kenwood handheld",
	'L': "lighthouse", 'M': "MARS station", 'N': "buoy", 'O': "rocket", 'P': "parking", 'Q': "earthquake",
	'R': "restaurant", 'S': "satellite", 'T': "thunderstorm", 'U': "sunny", 'V': "navigation aid",
	'W': "weather service office", 'X': "pharmacy", 'Y': "radio", '[': "wall cloud", '^': "aircraft",
	'_': "weather digipeater", '`': "rain", 'a': "club or service", 'b': "blowing dust", 'c': "civil defence",
	'd': "DX spot", 'e': "sleet", 'f': "funnel cloud", 'g': "gale", 'h': "store", 'i': "point of interest",
	'j': "road works", 'k': "off-road vehicle", 'l': "area", 'm': "signpost", 'n': "triangle",
	'o': "small circle", 'p': "partly cloudy", 'r': "restrooms", 's': "boat", 't': "tornado",
	'u': "special truck", 'v': "special van", 'w': "flooding", 'x': "obstruction", 'y': "Skywarn",
	'z': "shelter", '{': "fog",
}

func (s Symbol) validTable() bool {
	return s.Table == '/' || s.Table == '\\' || isUpper(s.Table) || isDigit(s.Table)
}

func (s Symbol) valid() bool { return s.validTable() && s.Code >= '!' && s.Code <= '~' }

// String returns the table and the code, such as "/>", or nothing for the zero value.
func (s Symbol) String() string {
	if s == (Symbol{}) {
		return ""
	}
	return string([]byte{s.Table, s.Code})
}

// Name returns what the symbol shows, such as "car", or with an overlay "gateway (I)". One that
// has no name is "station".
func (s Symbol) Name() string {
	switch {
	case !s.valid():
	case s.Table == '/' && primaryNames[s.Code] != "":
		return primaryNames[s.Code]
	case s.Table == '/' || alternateNames[s.Code] == "":
	case s.Table == '\\':
		return alternateNames[s.Code]
	default:
		return strings.TrimPrefix(alternateNames[s.Code], "special ") + " (" + string(s.Table) + ")"
	}
	return "station"
}

// Symbols lists the symbols that have names, the primary table first.
func Symbols() []Symbol {
	var symbols []Symbol
	for i, names := range [...]*[128]string{&primaryNames, &alternateNames} {
		for code, name := range names {
			if name != "" {
				symbols = append(symbols, Symbol{`/\`[i], byte(code)})
			}
		}
	}
	return symbols
}

// MarshalText returns the symbol's name, or its two characters if no name is its alone.
func (s Symbol) MarshalText() ([]byte, error) {
	var named Symbol
	if named.UnmarshalText([]byte(s.Name())) == nil && named == s {
		return []byte(s.Name()), nil
	}
	return []byte(s.String()), nil
}

// UnmarshalText reads a name such as "car", or two characters such as "/>". Empty text gives the
// zero value.
func (s *Symbol) UnmarshalText(raw []byte) error {
	text := strings.TrimSpace(string(raw))
	if text == "" {
		*s = Symbol{}
		return nil
	}
	if len(text) == 2 && (Symbol{text[0], text[1]}).valid() {
		*s = Symbol{text[0], text[1]}
		return nil
	}
	for _, symbol := range Symbols() {
		if strings.EqualFold(symbol.Name(), text) {
			*s = symbol
			return nil
		}
	}
	return fmt.Errorf(`%q is not a symbol: use a name such as house, car or person, or a table and a code such as "/>"`, text)
}

// destinationRuns maps the xy of a destination GPSxyz: x picks a table and a run of codes, and y
// counts along the run.
var destinationRuns = [...]struct{ primary, alternate, firstY, firstCode, lastCode byte }{
	{'B', 'O', 'B', '!', '/'}, {'P', 'A', '0', '0', '9'}, {'M', 'N', 'R', ':', '@'}, {'P', 'A', 'A', 'A', 'Z'},
	{'H', 'D', 'S', '[', '`'}, {'L', 'S', 'A', 'a', 'z'}, {'J', 'Q', '1', '{', '~'},
}

// symbolOfDestination finds the symbol of a format that has no room for one. The older way, by the
// source's SSID, is left out: today's -1 is no ambulance.
func symbolOfDestination(dest string) Symbol {
	dest, _, _ = strings.Cut(dest, "-")
	if len(dest) >= 5 && (dest[:3] == "GPS" || dest[:3] == "SPC" || dest[:3] == "SYM") {
		if symbol := symbolOfCode(dest[3:]); symbol.valid() {
			return symbol
		}
	}
	return Symbol{'/', '/'}
}

func symbolOfCode(xyz string) Symbol {
	x, y := xyz[0], xyz[1]
	if n, ok := digits(xyz[1:]); ok && len(xyz) == 3 && (x == 'C' || x == 'E') {
		return Symbol{`/\`[(x-'C')/2], byte(' ' + n)}
	}
	for _, run := range destinationRuns {
		switch code := run.firstCode + y - run.firstY; {
		case y < run.firstY || code > run.lastCode:
		case x == run.primary:
			return Symbol{'/', code}
		case x == run.alternate && len(xyz) == 3:
			return Symbol{xyz[2], code}
		case x == run.alternate:
			return Symbol{'\\', code}
		}
	}
	return Symbol{}
}
