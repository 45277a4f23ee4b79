package config

import (
	"fmt"
	"strings"

	"markspace/ax25"
	"markspace/ax25/aprs"
)

const (
	minInterval   Seconds = 10
	maxInterval   Seconds = 24 * 60 * 60
	maxObjects            = 50
	maxReplies            = 9
	maxCommentLen         = 200 // leaves room in a packet for an object's name, position and altitude
)

func (a APRS) check(p *problems) {
	checkEndpoint(p, "aprs.gps", a.GPS, ParseGPS)
	within(p, "aprs.port", a.Port, 1, maxPorts)
	if a.AltitudeM != nil {
		within(p, "aprs.altitude_m", *a.AltitudeM, -500, 50_000)
	}
	if a.Path != nil {
		checkUnused(p, "aprs.path", *a.Path)
	}
	if a.Beacon.Enabled && a.Position.IsZero() && a.GPS == "" {
		p.add("aprs.beacon.enabled", `a beacon needs a position: under [aprs], write one such as position = "49.0583N 72.0292W", or gps = "gpsd"`)
	}
	a.Beacon.check(p)
	a.checkExtraBeacons(p)
	a.checkObjects(p)
	a.TextBeacon.check(p)
	a.Messages.check(p)
	a.Digipeater.check(p)
	a.IGate.check(p)
}

func checkUnused(p *problems, key string, path ax25.Path) {
	if path.Used() > 0 {
		p.add(key, "a star marks a hop as already used: leave it out")
	}
}

func checkAirText(p *problems, key, text string, limit int) {
	if strings.ContainsFunc(text, ax25.Unsafe) {
		p.add(key, "the text holds a line break or another control character: take it out")
	} else if len(text) > limit {
		p.add(key, fmt.Sprintf("the text has %d bytes and the limit is %d: shorten it", len(text), limit))
	}
}

func checkAmbiguity(p *problems, key string, digits int, compressed bool) {
	within(p, key, digits, 0, 4)
	if compressed && digits > 0 {
		p.add(key, "a compressed position cannot be ambiguous: switch one of them off")
	}
}

func (d Delivery) check(p *problems, key string) {
	within(p, key+".port", d.Port, 0, maxPorts)
	if d.Internet && d.Port != 0 {
		p.add(key+".internet", "a beacon goes to a port or to APRS-IS: for both, add an [[aprs.extra_beacon]]")
	}
	if d.Path != nil {
		checkUnused(p, key+".path", *d.Path)
	}
	within(p, key+".delay_s", d.Delay, 0, maxInterval)
	within(p, key+".slot_s", d.Slot, 0, 3600)
}

func (a APRS) checkExtraBeacons(p *problems) {
	if len(a.ExtraBeacons) > maxObjects {
		p.add(fmt.Sprintf("aprs.extra_beacon.%d", maxObjects), fmt.Sprintf("a station has at most %d extra beacons: remove this one and any after it", maxObjects))
		return
	}
	for i, b := range a.ExtraBeacons {
		key := fmt.Sprintf("aprs.extra_beacon.%d", i)
		b.check(p, key)
		if b.Interval != 0 {
			within(p, key+".interval_s", b.Interval, minInterval, maxInterval)
		}
		if b.AltitudeM != nil {
			within(p, key+".altitude_m", *b.AltitudeM, -500, 50_000)
		}
		checkAirText(p, key+".comment", b.Comment, maxCommentLen)
		checkAirText(p, key+".text", b.Text, aprs.MaxInfoLen)
		checkAmbiguity(p, key+".ambiguity", b.Ambiguity, b.Compressed)
		if b.Text != "" && b.Statistics {
			p.add(key+".text", "a beacon carries text or statistics: remove one")
		}
		if b.Text == "" && !b.Statistics && b.Position.IsZero() && a.Position.IsZero() && a.GPS == "" {
			p.add(key, `a beacon needs a position or a text: write one such as position = "49.0583N 72.0292W"`)
		}
	}
}

func (b Beacon) check(p *problems) {
	within(p, "aprs.beacon.interval_s", b.Interval, minInterval, maxInterval)
	checkAirText(p, "aprs.beacon.comment", b.Comment, maxCommentLen)
	checkAmbiguity(p, "aprs.beacon.ambiguity", b.Ambiguity, b.Compressed)
	b.Delivery.check(p, "aprs.beacon")
	const key = "aprs.beacon.smart."
	within(p, key+"slow_kmh", b.Smart.SlowKmh, 1, 1000)
	within(p, key+"fast_kmh", b.Smart.FastKmh, 1, 2000)
	if b.Smart.FastKmh <= b.Smart.SlowKmh {
		p.add(key+"fast_kmh", "this must be more than slow_kmh")
	}
	within(p, key+"fast_interval_s", b.Smart.FastInterval, minInterval, maxInterval)
	within(p, key+"turn_degrees", b.Smart.TurnDegrees, 5, 180)
	within(p, key+"turn_slope_degree_kmh", b.Smart.TurnSlope, 0, 5000)
	within(p, key+"turn_interval_s", b.Smart.TurnInterval, minInterval, maxInterval)
}

func (a APRS) checkObjects(p *problems) {
	if len(a.Objects) > maxObjects {
		p.add(fmt.Sprintf("aprs.object.%d", maxObjects), fmt.Sprintf("a station sends at most %d objects: remove this one and any after it", maxObjects))
		return
	}
	named := map[string]bool{}
	for i, object := range a.Objects {
		key := fmt.Sprintf("aprs.object.%d", i)
		trial := aprs.Packet{Type: aprs.TypeObject, Name: object.Name, Position: &aprs.Position{Symbol: aprs.Symbol{Table: '/', Code: '/'}}}
		if _, err := trial.Frame(ax25.Addr{}, nil); err != nil {
			p.add(key+".name", err.Error())
		} else if named[object.Name] {
			p.add(key+".name", fmt.Sprintf("another object is named %q: rename one", object.Name))
		}
		named[object.Name] = true
		if object.Position.IsZero() {
			p.add(key, `an object needs a position: write one such as position = "49.0583N 72.0292W"`)
		}
		object.check(p, key)
		checkAirText(p, key+".comment", object.Comment, maxCommentLen)
		if object.Interval != 0 {
			within(p, key+".interval_s", object.Interval, minInterval, maxInterval)
		}
	}
}

func (b TextBeacon) check(p *problems) {
	checkAirText(p, "aprs.text_beacon.text", b.Text, aprs.MaxInfoLen)
	if b.To.IsZero() {
		p.add("aprs.text_beacon.to", `the text needs a destination: write one such as "BEACON"`)
	}
	checkUnused(p, "aprs.text_beacon.path", b.Path)
	within(p, "aprs.text_beacon.interval_s", b.Interval, minInterval, maxInterval)
}

func (m Messages) check(p *problems) {
	try := func(key, to, text string) {
		if _, err := (aprs.Packet{Type: aprs.TypeMessage, Message: &aprs.Message{To: to, Text: text}}).Frame(ax25.Addr{}, nil); err != nil {
			p.add(key, err.Error())
		}
	}
	for _, group := range splitList(m.Groups, ",") {
		try("aprs.messages.groups", group, "")
	}
	for _, reply := range m.ReplyList() {
		try("aprs.messages.replies", "ALL", reply)
	}
	if len(m.ReplyList()) > maxReplies {
		p.add("aprs.messages.replies", fmt.Sprintf("there are keys for %d replies: leave some out", maxReplies))
	}
}
