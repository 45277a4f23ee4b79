package config

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"unicode"
)

const (
	loopback    = "127.0.0.1"
	defaultBaud = 9600
	minBaud     = 50
	maxBaud     = 4_000_000
)

// ListenAddress turns HOST:PORT, :PORT or PORT into an address for net.Listen. With no host it
// is loopback, since a client can key the radio. Port 0 asks for any free port.
func ListenAddress(text string) (string, error) {
	host, port, err := splitAddress(text, "")
	if err != nil {
		return "", fmt.Errorf("%q is not an address to listen on: %w", text, err)
	}
	return net.JoinHostPort(host, port), nil
}

// dialAddress is ListenAddress for a server to call. The port may be left out if it has a default.
func dialAddress(text, defaultPort string) (string, error) {
	host, port, err := splitAddress(text, defaultPort)
	if err == nil && port == "0" {
		err = errPort
	}
	return net.JoinHostPort(host, port), err
}

var errPort = errors.New("use HOST:PORT, with a port from 1 to 65535")

func splitAddress(text, defaultPort string) (host, port string, err error) {
	switch text = strings.TrimSpace(text); {
	case allDigits(text):
		text = ":" + text
	case !strings.Contains(text, ":") || strings.HasSuffix(text, "]"):
		text += ":" + defaultPort
	}
	host, port, err = net.SplitHostPort(text)
	if err != nil || !plausibleHost(host) {
		return "", "", errors.New("use HOST:PORT, such as 127.0.0.1:8001 or [::1]:8001")
	}
	number, err := strconv.ParseUint(port, 10, 16)
	if err != nil {
		return "", "", errPort
	}
	if host == "" {
		host = loopback
	}
	return host, strconv.FormatUint(number, 10), nil
}

func plausibleHost(host string) bool {
	if _, err := netip.ParseAddr(host); err == nil {
		return true
	}
	return !strings.ContainsFunc(host, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(".-_", r)
	})
}

// SerialLine is a serial port and its speed. It runs with 8 data bits, no parity and one stop bit.
type SerialLine struct {
	Device string
	Baud   int
}

// ParseSerial reads DEVICE[:BAUD]. The speed is 9600 unless given. The device may contain colons.
func ParseSerial(text string) (SerialLine, error) {
	line := SerialLine{Device: strings.TrimSpace(text), Baud: defaultBaud}
	device, last := cutLast(text)
	// Only the names under /dev/serial have colons of their own, so elsewhere it is a mistyped speed.
	if strings.Contains(text, ":") && (allDigits(last) || !strings.ContainsAny(last, `./\-_`)) {
		baud, err := strconv.Atoi(last)
		switch {
		case last == "": // as Windows writes "COM3:"
			line.Device = device
		case err != nil || baud < minBaud || baud > maxBaud:
			return SerialLine{}, fmt.Errorf("%q is not a speed for a serial line: use %d to %d baud, such as %s:%d", last, minBaud, maxBaud, device, defaultBaud)
		default:
			line = SerialLine{Device: device, Baud: baud}
		}
	}
	if line.Device == "" {
		return SerialLine{}, fmt.Errorf("%q names no serial port: use DEVICE[:BAUD], such as /dev/ttyUSB0:9600 or COM3", text)
	}
	return line, nil
}

// String returns the form that ParseSerial reads.
func (l SerialLine) String() string { return l.Device + ":" + strconv.Itoa(l.Baud) }

// TNC is where a hardware KISS TNC is.
type TNC struct {
	TCP    string     // HOST:PORT; empty for a serial line
	Serial SerialLine // Bluetooth serial too
	Lines  TNCLines
	AXUDP  AXUDP // in place of a TNC, unless it is zero
}

// AXUDP is a link to another station over UDP.
type AXUDP struct {
	LocalPort int
	Host      string
	Port      int
}

func parseAXUDP(text string) (AXUDP, error) {
	local, peer, _ := strings.Cut(text, ":")
	localPort, localErr := strconv.ParseUint(strings.TrimSpace(local), 10, 16)
	address, err := dialAddress(peer, "")
	if localErr != nil || localPort == 0 || err != nil || !strings.Contains(peer, ":") {
		return AXUDP{}, errors.New("use axudp:LOCALPORT:HOST:PORT, such as axudp:10093:192.0.2.7:10093")
	}
	host, port, _ := net.SplitHostPort(address) // dialAddress has just joined them
	at := AXUDP{LocalPort: int(localPort), Host: host}
	at.Port, _ = strconv.Atoi(port)
	if at.Port == at.LocalPort && (host == loopback || host == "::1" || strings.EqualFold(host, "localhost")) {
		return AXUDP{}, errors.New("the station would send to itself: give the peer's own port last")
	}
	return at, nil
}

// String returns the form that ParseTNC reads.
func (a AXUDP) String() string {
	return fmt.Sprintf("axudp:%d:%s", a.LocalPort, net.JoinHostPort(a.Host, strconv.Itoa(a.Port)))
}

// TNCLines is what a serial TNC's RTS and DTR do. On a port that keys a radio they are always idle.
type TNCLines uint8

// With LinesAuto they are on, unless the port may be a Digirig's, whose RTS keys the radio.
const (
	LinesAuto TNCLines = iota
	LinesOn
	LinesOff
)

var tncLineWords = map[TNCLines]string{LinesOn: "lines-on", LinesOff: "lines-off"}

// ParseTNC reads DEVICE[:BAUD][:lines-on|:lines-off], tcp:HOST:PORT or axudp:LOCALPORT:HOST:PORT.
func ParseTNC(text string) (TNC, error) {
	scheme, rest, _ := strings.Cut(strings.TrimSpace(text), ":")
	if strings.EqualFold(scheme, "axudp") {
		at, err := parseAXUDP(rest)
		if err != nil {
			return TNC{}, fmt.Errorf("%q is not an AXUDP link: %w", text, err)
		}
		return TNC{AXUDP: at}, nil
	}
	if strings.EqualFold(scheme, "tcp") {
		address, err := dialAddress(strings.TrimPrefix(rest, "//"), "")
		if err != nil {
			return TNC{}, fmt.Errorf("%q is not a TNC's address: after tcp: %w", text, err)
		}
		return TNC{TCP: address}, nil
	}
	if _, err := netip.ParseAddr(scheme); err == nil || scheme == "localhost" {
		return TNC{}, fmt.Errorf("%q is not a serial port: for a TNC on the network, use tcp:HOST:PORT", text)
	}
	var at TNC
	port, last := cutLast(text)
	for lines, word := range tncLineWords {
		if strings.EqualFold(last, word) {
			text, at.Lines = port, lines
		}
	}
	line, err := ParseSerial(text)
	if err != nil {
		return TNC{}, err
	}
	at.Serial = line
	return at, nil
}

// String returns the form that ParseTNC reads.
func (t TNC) String() string {
	if t.AXUDP != (AXUDP{}) {
		return t.AXUDP.String()
	}
	if t.TCP != "" {
		return "tcp:" + t.TCP
	}
	if word, ok := tncLineWords[t.Lines]; ok {
		return t.Serial.String() + ":" + word
	}
	return t.Serial.String()
}

// cutLast splits text at its last colon, and trims both parts. With no colon, all of it is last.
func cutLast(text string) (rest, last string) {
	i := strings.LastIndexByte(text, ':')
	return strings.TrimSpace(text[:max(i, 0)]), strings.TrimSpace(text[i+1:])
}

func allDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// GPS is where positions come from.
type GPS struct {
	Gpsd   string // HOST:PORT; empty for NMEA on a serial line
	Serial SerialLine
}

// ParseGPS reads gpsd, gpsd:HOST[:PORT] or DEVICE[:BAUD].
func ParseGPS(text string) (GPS, error) {
	scheme, rest, _ := strings.Cut(text, ":")
	if tidy(scheme) == "gpsd" {
		address, err := dialAddress(strings.TrimPrefix(rest, "//"), "2947")
		if err != nil {
			return GPS{}, fmt.Errorf("%q is not the address of gpsd: after gpsd: %w", text, err)
		}
		return GPS{Gpsd: address}, nil
	}
	if scheme == "localhost" || strings.Count(scheme, ".") == 3 && !strings.Contains(scheme, "/") {
		return GPS{}, fmt.Errorf("%q is not a serial port: for gpsd, use gpsd:HOST:PORT", text)
	}
	line, err := ParseSerial(text)
	return GPS{Serial: line}, err
}
