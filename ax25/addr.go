package ax25

import (
	"fmt"
	"strconv"
	"strings"
)

const (
	maxCallLen = 6
	maxSSID    = 15
	addrLen    = 7 // bytes on the air

	// MaxHops is the most digipeaters that a frame can name.
	MaxHops = 8
)

// Addr is a station's address: a callsign and a secondary station identifier.
// It is comparable, and it is a net.Addr.
type Addr struct {
	Call string // up to six characters, without padding
	SSID uint8  // 0 to 15
}

// ParseAddr reads "N0CALL" or "n0call-7".
func ParseAddr(s string) (Addr, error) {
	call, ssid, hasSSID := strings.Cut(strings.TrimSpace(s), "-")
	switch {
	case call == "":
		return Addr{}, fmt.Errorf("%q is not a callsign: write one such as N0CALL or N0CALL-7", s)
	case strings.ContainsFunc(call, func(r rune) bool { return !isCallChar(r) && (r < 'a' || r > 'z') }):
		return Addr{}, fmt.Errorf("callsign %q may hold only the letters A to Z and digits, then -SSID", s)
	case len(call) > maxCallLen:
		return Addr{}, fmt.Errorf("callsign %q is too long: AX.25 allows %d characters before the -SSID", s, maxCallLen)
	}
	a := Addr{Call: strings.ToUpper(call)}
	if hasSSID {
		n, err := strconv.ParseUint(ssid, 10, 8)
		if err != nil || n > maxSSID {
			return Addr{}, fmt.Errorf("the SSID of %q must be a number from 0 to %d", s, maxSSID)
		}
		a.SSID = uint8(n)
	}
	return a, nil
}

func isCallChar(r rune) bool { return r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' }

// IsZero reports whether a is unset.
func (a Addr) IsZero() bool { return a == Addr{} }

// Regular reports whether the callsign is one to six capitals and digits, as the standard
// demands. Parse also accepts other printable callsigns, which some satellites send.
func (a Addr) Regular() bool {
	return a.Call != "" && len(a.Call) <= maxCallLen && a.SSID <= maxSSID &&
		!strings.ContainsFunc(a.Call, func(r rune) bool { return !isCallChar(r) })
}

// Network returns "ax25".
func (Addr) Network() string { return "ax25" }

// String returns "N0CALL-7", or "N0CALL" for SSID 0.
func (a Addr) String() string {
	if a.SSID == 0 {
		return a.Call
	}
	return a.Call + "-" + strconv.Itoa(int(a.SSID))
}

// MarshalText returns the String form.
func (a Addr) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText is ParseAddr, except that empty text gives the zero Addr.
func (a *Addr) UnmarshalText(text []byte) (err error) {
	if strings.TrimSpace(string(text)) == "" {
		*a = Addr{}
		return nil
	}
	*a, err = ParseAddr(string(text))
	return err
}

// Hop is one digipeater of a path.
type Hop struct {
	Addr     Addr
	Repeated bool // the has-been-repeated bit
}

// Path is the digipeaters of a frame, in the order that it passes them.
type Path []Hop

// ParsePath reads "N0DIG*,WIDE2-1". Spaces separate hops too. A star marks its hop, and all
// before it, as repeated.
func ParsePath(s string) (Path, error) {
	var path Path
	for field := range strings.FieldsFuncSeq(s, func(r rune) bool { return r == ',' || r == ' ' }) {
		if len(path) == MaxHops {
			return nil, fmt.Errorf("the path has more than the %d digipeaters that AX.25 allows", MaxHops)
		}
		name, starred := strings.CutSuffix(field, "*")
		addr, err := ParseAddr(name)
		if err != nil {
			return nil, err
		}
		path = append(path, Hop{Addr: addr})
		for i := range path {
			path[i].Repeated = path[i].Repeated || starred
		}
	}
	return path, nil
}

// Used returns how many hops lie behind the frame: all up to the last repeated one.
func (p Path) Used() int {
	for i := len(p) - 1; i >= 0; i-- {
		if p[i].Repeated {
			return i + 1
		}
	}
	return 0
}

// Addrs returns the hops' addresses, without their has-been-repeated bits.
func (p Path) Addrs() (addrs []Addr) {
	for _, hop := range p {
		addrs = append(addrs, hop.Addr)
	}
	return addrs
}

// String joins the hops with commas. Only the last used hop has a star.
func (p Path) String() string {
	names := make([]string, len(p))
	for i, hop := range p {
		names[i] = hop.Addr.String()
	}
	if used := p.Used(); used > 0 {
		names[used-1] += "*"
	}
	return strings.Join(names, ",")
}

// MarshalText returns the String form.
func (p Path) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText is ParsePath.
func (p *Path) UnmarshalText(text []byte) (err error) {
	*p, err = ParsePath(string(text))
	return err
}
