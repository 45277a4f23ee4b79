package igate

import (
	"bytes"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/messages"
)

const (
	recently        = 30 * time.Minute // for which a station counts as being where it was seen
	duplicateWindow = 30 * time.Second
	maxStations     = 10_000
)

// errRateLimit is why a message that the rules allow is not sent.
var errRateLimit = errors.New("the IGate is at its limit of messages to the radio")

// sighting is how and when a station was last seen. Each time is zero for never.
type sighting struct {
	onRadio, onInternet time.Time
	nearby              time.Time // within the hops that the settings allow
	port, hops          int       // when nearby
}

type gated struct {
	at   time.Time
	text string
}

// Downlink chooses the messages from APRS-IS that go out by radio. It is ready to use as it is,
// and is for one goroutine at a time.
type Downlink struct {
	stations map[string]sighting
	sent     []gated // in the last five minutes
}

func within(now, then time.Time, span time.Duration) bool { return now.Sub(then).Abs() < span }

// Hear notes who is on the radio. The sender inside a third-party packet is not, and the
// station that carries one from the internet is an IGate, which gets its own messages there.
func (d *Downlink) Hear(now time.Time, settings config.IGate, heard air.Frame, f ax25.Frame) {
	if !heard.Certain() || f.Kind != ax25.UI {
		return
	}
	s := d.stations[f.Source.String()]
	s.onRadio = now
	if carriesFromInternet(f.Info) {
		s.onInternet = now
	}
	// A digipeater's copy must not hide that the same packet was just heard direct.
	hops := len(aprs.Repeaters(f.Path))
	if hops <= settings.NearbyHops && (hops <= s.hops || !within(now, s.nearby, duplicateWindow)) {
		s.nearby, s.port, s.hops = now, heard.Port, hops
	}
	d.note(now, f.Source.String(), s)
}

func carriesFromInternet(info []byte) bool {
	inner, wrapped := bytes.CutPrefix(info, []byte("}"))
	head, _, _ := bytes.Cut(inner, []byte(":"))
	_, path, _ := bytes.Cut(head, []byte(","))
	return wrapped && hasHop(string(path), "TCPIP", "TCPXX")
}

// note stores a sighting. A full table first loses a quarter or more, the longest silent first.
func (d *Downlink) note(now time.Time, name string, s sighting) {
	if d.stations == nil {
		d.stations = map[string]sighting{}
	}
	if _, known := d.stations[name]; !known && len(d.stations) >= maxStations {
		for span := recently; len(d.stations) > maxStations*3/4; span /= 2 {
			maps.DeleteFunc(d.stations, func(_ string, s sighting) bool { return !within(now, s.onRadio, span) })
		}
	}
	d.stations[name] = s
}

// Gate returns the frame and the port for a line from the server. The port is 0 if the line stays
// off the air, with an error only if the rate limit is the reason.
func (d *Downlink) Gate(now time.Time, call ax25.Addr, settings config.IGate, line string) (_ ax25.Frame, port int, _ error) {
	p, err := aprs.ParseLine(line)
	if sender, known := d.stations[p.Source]; known && len(p.Carriers) == 0 && hasHop(p.Path, "TCPIP", "TCPXX") {
		sender.onInternet = now
		d.stations[p.Source] = sender
	}
	if err != nil || !settings.Transmit || !d.wanted(now, call, p) {
		return ax25.Frame{}, 0, nil
	}
	_, info, _ := strings.Cut(line, ":")
	text := "}" + p.Source + ">" + p.Dest + ",TCPIP," + call.String() + "*:" + info
	if len(text) > aprs.MaxInfoLen {
		return ax25.Frame{}, 0, nil
	}
	if fresh, err := d.admit(now, settings, text); !fresh {
		return ax25.Frame{}, 0, err
	}
	to := d.stations[strings.ToUpper(p.Message.To)]
	return ax25.NewUI(call, aprs.Tocall(), pathOf(to.hops), []byte(text)), to.port, nil
}

// pathOf returns the path that goes so many hops, and no further.
func pathOf(hops int) ax25.Path {
	switch hops {
	case 0:
		return nil
	case 1:
		return ax25.Path{{Addr: ax25.Addr{Call: "WIDE1", SSID: 1}}}
	}
	return ax25.Path{{Addr: ax25.Addr{Call: "WIDE2", SSID: uint8(hops)}}}
}

// wanted reports whether p is a message that only the radio can deliver, and that may go there.
func (d *Downlink) wanted(now time.Time, call ax25.Addr, p aprs.Packet) bool {
	if !messages.IsMessage(p) || len(p.Carriers) > 0 || hasHop(p.Path, "TCPXX", "NOGATE", "RFONLY", "qAX") {
		return false
	}
	if p.Source == call.String() || strings.EqualFold(p.Message.To, call.String()) { // our echoes make us seem nearby
		return false
	}
	from, to := d.stations[p.Source], d.stations[strings.ToUpper(p.Message.To)]
	return within(now, to.nearby, recently) && !within(now, to.onInternet, recently) && !within(now, from.nearby, recently)
}

// admit counts a packet as sent, unless it is a duplicate or the rate limit forbids it.
func (d *Downlink) admit(now time.Time, settings config.IGate, text string) (bool, error) {
	d.sent = slices.DeleteFunc(d.sent, func(g gated) bool { return !within(now, g.at, 5*time.Minute) })
	lastMinute := 0
	for _, g := range d.sent {
		if g.text == text && within(now, g.at, duplicateWindow) {
			return false, nil
		}
		if within(now, g.at, time.Minute) {
			lastMinute++
		}
	}
	if lastMinute >= settings.PerMinute || len(d.sent) >= settings.PerFiveMinutes {
		return false, errRateLimit
	}
	d.sent = append(d.sent, gated{now, text})
	return true, nil
}
