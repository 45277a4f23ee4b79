package igate

import (
	"maps"
	"slices"
	"strings"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/ax25/filter"
	"markspace/station/internal/air"
	"markspace/station/internal/messages"
	"markspace/station/internal/part"
	"markspace/station/internal/verdict"
)

const (
	messageWindow = 30 * time.Second // in which a message is a duplicate; its sender's retry comes later
	packetWindow  = time.Minute      // and any other packet
	owedFor       = 3 * time.Hour    // after a message, in which its sender's position may follow
	maxOnAir      = 2000             // packets remembered as having been on the air
)

// Why a packet from APRS-IS goes out.
const (
	forNearby      verdict.Reason = "its addressee is nearby"
	passesFilter   verdict.Reason = "the filter passes it"
	senderPosition verdict.Reason = "it is the position of a message's sender"
)

// Why it does not.
const (
	noDownlink      verdict.Reason = "no port sends packets from APRS-IS"
	unreadable      verdict.Reason = "its addresses cannot be read"
	pathForbids     verdict.Reason = "its path forbids gating"
	thirdParty      verdict.Reason = "it is a third-party packet already"
	forUs           verdict.Reason = "it is addressed to us"
	forUsUnread     verdict.Reason = "it is addressed to us, and aprs.igate.messages is off"
	notAMessage     verdict.Reason = "it is not a message"
	notNearby       verdict.Reason = "its addressee has not been heard nearby"
	outOfReach      verdict.Reason = "its addressee was heard only on ports that do not send it"
	alreadyOnline   verdict.Reason = "its addressee is on APRS-IS"
	senderIsNearby  verdict.Reason = "its sender is nearby too"
	tooLong         verdict.Reason = "it is too long"
	duplicate       verdict.Reason = "it is a duplicate"
	overLimit       verdict.Reason = "the IGate is at its limit of packets to the radio"
	overLimitOfPort verdict.Reason = "the port is at its limit of packets from APRS-IS"
)

// onPort is a packet without its path, or else a callsign, on one port.
type onPort struct {
	port int
	text string
}

func packetOn(port int, source, dest, info string) onPort {
	return onPort{port, source + ">" + dest + ":" + strings.TrimRight(info, " \r\n")}
}

type gated struct {
	onPort
	at time.Time
}

// debt is the positions that may still follow a station's message.
type debt struct {
	positions, hops int
	since           time.Time
}

// Downlink chooses the packets from APRS-IS that go out by radio. It is for one goroutine at a time.
type Downlink struct {
	stations sightings
	onAir    []gated // heard or sent in the last packetWindow
	sent     []gated // by us, in the last five minutes
	owed     map[onPort]debt
}

// newDownlink returns one that has heard nobody.
func newDownlink() *Downlink { return &Downlink{stations: sightings{}, owed: map[onPort]debt{}} }

// Hear notes who and what is on the radio.
func (d *Downlink) Hear(now time.Time, rules *Rules, h part.Heard) {
	f := h.AX25
	if f.Source.IsZero() || f.Kind != ax25.UI || !h.Certain() && h.Origin != air.Sent {
		return
	}
	if h.Origin != air.Sent {
		d.stations.hear(now, rules.NearbyHops, h)
	}
	for len(d.onAir) >= maxOnAir || len(d.onAir) > 0 && !within(now, d.onAir[0].at, packetWindow) {
		d.onAir = d.onAir[1:]
	}
	if rules.port(h.Port).Downlink {
		d.onAir = append(d.onAir, gated{packetOn(h.Port, f.Source.String(), f.Dest.String(), string(f.Info)), now})
	}
}

// ServerLine is a line of text from APRS-IS, and the packet in it.
type ServerLine struct {
	aprs.Packet // with only its addresses if the rest cannot be read
	text, info  string
}

// readServerLine takes a line without its end.
func readServerLine(text string) ServerLine {
	l := ServerLine{text: text}
	l.Packet, _ = aprs.ParseLine(text)
	_, l.info, _ = strings.Cut(text, ":")
	return l
}

func (l ServerLine) isPosition() bool {
	return l.info != "" && strings.ContainsAny(l.info[:1], "!=/@'`")
}

// isAddressed includes bulletins and directed queries.
func (l ServerLine) isAddressed() bool {
	return messages.IsMessage(l.Packet) || l.Message != nil && l.Type != aprs.TypeDefinition
}

// Decision is what becomes of a line on one port, or with port 0 on all.
type Decision struct {
	Port  int
	Frame *ax25.Frame // nil if it stays off the air
	Why   verdict.Reason

	wanted bool
	hops   int // to its addressee
}

// Gate returns at least one decision for a line. here is our position, for the filters.
func (d *Downlink) Gate(now time.Time, rules *Rules, here aprs.LatLon, l ServerLine) (all []Decision) {
	if sender, known := d.stations[l.Source]; known && len(l.Carriers) == 0 && hasHop(l.Path, "TCPIP", "TCPXX") {
		sender.onInternet = now
		d.stations[l.Source] = sender
	}
	if why := rules.barsFromRadio(l); why != "" {
		return []Decision{{Why: why}}
	}
	hasUnfiltered := false
	for _, port := range rules.ports {
		sender := onPort{port.number, l.Source}
		switch owed := d.owed[sender]; {
		case !port.Downlink:
		case l.isPosition() && owed.positions > 0 && within(now, owed.since, owedFor):
			owed.positions--
			d.owed[sender] = owed
			all = append(all, Decision{Port: port.number, Why: senderPosition, wanted: true, hops: owed.hops})
		case port.isFiltered():
			all = append(all, d.byFilter(now, rules, port, here, l))
		default:
			hasUnfiltered = true
		}
	}
	if hasUnfiltered {
		all = append(all, d.byAddressee(now, rules, l))
	}
	for i, decision := range all {
		if decision.wanted {
			all[i] = d.admit(now, rules, decision, l)
		}
	}
	return all
}

// barsFromRadio says why no filter may send a line, or returns "".
func (r *Rules) barsFromRadio(l ServerLine) verdict.Reason {
	isForUs := l.Message != nil && r.isOwn(l.Message.To) // our echoes make us seem nearby
	switch {
	case isForUs && !r.takesMessages:
		return forUsUnread
	case isForUs:
		return forUs
	case !slices.ContainsFunc(r.ports, func(p portRules) bool { return p.Downlink }):
		return noDownlink
	case l.Source == "" || l.info == "":
		return unreadable
	case l.info[0] == '}':
		return thirdParty
	case hasHop(l.Path, "TCPXX", "NOGATE", "RFONLY", "qAX"):
		return pathForbids
	case r.isOwn(l.Source):
		return verdict.Ours
	}
	return ""
}

func (d *Downlink) byFilter(now time.Time, rules *Rules, port portRules, here aprs.LatLon, l ServerLine) Decision {
	known := filter.Known{Here: here, NearbyHops: rules.reach(port), Heard: func(call string) (filter.Sighting, bool) {
		return d.stations.find(now, call)
	}}
	if !port.down.MatchLine(l.text, known) {
		return Decision{Port: port.number, Why: verdict.Filtered}
	}
	decision := Decision{Port: port.number, Why: passesFilter, wanted: true}
	if l.Message != nil {
		n, _ := d.stations[l.Message.To].best(now, func(number int) bool { return number == port.number })
		decision.hops = n.hops
	}
	return decision
}

// byAddressee passes a message that only the radio can deliver, to the port that heard its addressee best.
func (d *Downlink) byAddressee(now time.Time, rules *Rules, l ServerLine) Decision {
	isQuery := l.Type == aprs.TypeQuery && l.Message != nil
	if !messages.IsMessage(l.Packet) && (!isQuery || !rules.Queries) {
		return Decision{Why: notAMessage}
	}
	to := d.stations[strings.ToUpper(l.Message.To)]
	n, inReach := to.best(now, func(number int) bool { return rules.port(number).Downlink && !rules.port(number).isFiltered() })
	switch {
	case !to.isNearby(now):
		return Decision{Why: notNearby}
	case !inReach:
		return Decision{Why: outOfReach}
	case within(now, to.onInternet, recently):
		return Decision{Why: alreadyOnline}
	case d.stations[l.Source].isNearby(now):
		return Decision{Why: senderIsNearby}
	}
	return Decision{Port: n.port, Why: forNearby, wanted: true, hops: n.hops}
}

// admit builds the frame and counts it as sent, unless it is a duplicate or a limit forbids it.
func (d *Downlink) admit(now time.Time, rules *Rules, decision Decision, l ServerLine) Decision {
	port := rules.port(decision.Port)
	info := "}" + l.Source + ">" + l.Dest + ",TCPIP," + port.call.String() + "*:" + l.info
	packet := packetOn(port.number, l.Source, l.Dest, l.info)
	d.sent = slices.DeleteFunc(d.sent, func(g gated) bool { return !within(now, g.at, 5*time.Minute) })
	allowance := 1
	if l.isAddressed() {
		allowance = max(rules.MessageAllowance, 1)
	}
	switch {
	case len(info) > aprs.MaxInfoLen:
		decision.Why = tooLong
	case d.isDuplicate(now, packet, l):
		decision.Why = duplicate
	case d.isAtLimit(now, 0, allowance*rules.PerMinute, allowance*rules.PerFiveMinutes):
		decision.Why = overLimit
	case d.isAtLimit(now, port.number, allowance*port.PerMinute, allowance*port.PerFiveMinutes):
		decision.Why = overLimitOfPort
	default:
		decision.Frame = new(ax25.NewUI(port.call, aprs.Tocall(), port.pathTo(decision.hops), []byte(info)))
		d.sent = append(d.sent, gated{packet, now})
		if l.isAddressed() && rules.SenderPositions > 0 {
			maps.DeleteFunc(d.owed, func(_ onPort, old debt) bool { return !within(now, old.since, owedFor) })
			d.owed[onPort{port.number, l.Source}] = debt{rules.SenderPositions, decision.hops, now}
		}
	}
	return decision
}

func (d *Downlink) isDuplicate(now time.Time, packet onPort, l ServerLine) bool {
	isIn := func(list []gated, window time.Duration) bool {
		return slices.ContainsFunc(list, func(g gated) bool { return g.onPort == packet && within(now, g.at, window) })
	}
	if l.isAddressed() {
		return isIn(d.sent, messageWindow)
	}
	return isIn(d.sent, packetWindow) || isIn(d.onAir, packetWindow)
}

// isAtLimit counts what one port has sent, or with port 0 all. A limit of 0 is none.
func (d *Downlink) isAtLimit(now time.Time, port, perMinute, perFiveMinutes int) bool {
	lastMinute, lastFive := 0, 0
	for _, g := range d.sent {
		if port != 0 && g.port != port {
			continue
		}
		lastFive++
		if within(now, g.at, time.Minute) {
			lastMinute++
		}
	}
	return perMinute > 0 && lastMinute >= perMinute || perFiveMinutes > 0 && lastFive >= perFiveMinutes
}
