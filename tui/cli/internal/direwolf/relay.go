package direwolf

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"markspace/ax25"
	"markspace/config"
)

// Dire Wolf's IGate, unless its file says otherwise.
const (
	usualDownlinkFilter   = "i/60"
	usualPerFiveMinutes   = 20
	usualMessageAllowance = 3
)

var relayHandlers = map[string]func(*importer) error{
	"DIGIPEAT": (*importer).digipeat, "CDIGIPEAT": (*importer).digipeatConnected,
	"DEDUPE": number(func(im *importer, n int) { im.APRS.Digipeater.Duplicate = config.Seconds(max(n, 1)) }),

	"IGSERVER": func(im *importer) error {
		host, port, _ := strings.Cut(im.d.arg(0), ":")
		im.APRS.IGate.Server, im.hasServer = host+":"+cmp.Or(im.d.arg(1), port, "14580"), true
		return nil
	},
	"IGLOGIN": (*importer).login,
	"IGTXVIA": (*importer).gateToRadio,
	"IGFILTER": func(im *importer) error {
		if im.hasServerFilter { // Dire Wolf 1.6 warns that it takes the later one, but logs in with the first
			return errors.New("only the first such line counts")
		}
		im.APRS.IGate.ServerFilter, im.hasServerFilter = strings.Join(im.d.args, " "), true
		return nil
	},
	"IGMSP": number(func(im *importer, n int) {
		if n >= 0 && n <= 10 { // Dire Wolf ignores any other
			im.senderPositions = n
		}
	}),
	"IGTXLIMIT": func(im *importer) error {
		gate := &im.APRS.IGate
		perMinute, _ := numberAtStart(im.d.arg(0))
		perFive, _ := numberAtStart(cmp.Or(im.d.arg(1), strconv.Itoa(usualPerFiveMinutes)))
		gate.PerMinute, gate.PerFiveMinutes, im.hasLimits = min(max(int(perMinute), 1), 20), min(max(int(perFive), 1), 80), true
		return nil
	},
}

// frames says what the line's route repeats, or its filter judges.
func (d directive) frames() config.RouteFrames {
	if strings.HasPrefix(d.keyword, "C") {
		return config.RouteConnected
	}
	return config.RouteAPRS
}

// findRoute returns the index of the route of the line's kind between two ports, or -1.
func (im *importer) findRoute(from, to int) int {
	return slices.IndexFunc(im.APRS.Digipeater.Routes, func(r config.Route) bool {
		return r.From == from && r.To == to && r.Frames == im.d.frames()
	})
}

// namedRoute is findRoute for the line's two channels.
func (im *importer) namedRoute() int {
	from, _ := im.knownPort(im.d.arg(0))
	to, _ := im.knownPort(im.d.arg(1))
	return im.findRoute(from, to)
}

// removeRoute takes away an earlier route that the line replaces.
func (im *importer) removeRoute() {
	digi := &im.APRS.Digipeater
	if i := im.namedRoute(); i >= 0 {
		digi.Routes = slices.Delete(digi.Routes, i, i+1)
		digi.Enabled = len(digi.Routes) > 0
	}
}

// addRoute switches the digipeater on between the line's two channels.
func (im *importer) addRoute(route config.Route) error {
	from, errFrom := im.namedPort(im.d.arg(0))
	to, errTo := im.sendingPort(im.d.arg(1))
	im.removeRoute()
	digi := &im.APRS.Digipeater
	route.From, route.To, route.Frames = from, to, im.d.frames()
	digi.Enabled, digi.Routes = true, append(digi.Routes, route)
	slices.SortStableFunc(digi.Routes, func(a, b config.Route) int { return cmp.Compare(a.Frames, b.Frames) }) // APRS has the first say
	return cmp.Or(errFrom, errTo, checkPattern(route.AliasPattern), checkPattern(route.GenericPattern))
}

// unportable finds what the C library reads otherwise than Go's does: most escapes, a repeat of
// nothing, and a brace that is not a count.
var unportable = regexp.MustCompile(`\\[^-.*$^|]|\[[^]]*\\|(^|[(|^$])[*+?{]|[*+?}]\?|\{[^0-9]|\{[0-9,]*([^0-9,}]|$)`)

func checkPattern(pattern string) error {
	if part := unportable.FindString(pattern); part != "" {
		return fmt.Errorf("%s in the pattern %s may not mean here what it does in Dire Wolf", part, pattern)
	}
	return nil
}

func (im *importer) digipeat() error {
	route := config.Route{AliasPattern: im.d.arg(2), GenericPattern: im.d.arg(3)}
	if route.AliasPattern == "" || route.GenericPattern == "" {
		return errors.New("two patterns must follow the channels")
	}
	switch how := config.Preempt(strings.ToLower(im.d.arg(4))); how {
	case config.PreemptTrace, config.PreemptMark, config.PreemptDrop:
		route.Preempt = how
	case config.PreemptOff, "":
	default:
		im.note("%s has no effect, here or in Dire Wolf 1.6.", im.d.arg(4))
	}
	return im.addRoute(route)
}

// digipeatConnected keeps the alias of an earlier line for the same way, unless this one has its own.
func (im *importer) digipeatConnected() error {
	route := config.Route{AliasPattern: im.d.arg(2)}
	if i := im.namedRoute(); i >= 0 {
		route.AliasPattern = cmp.Or(route.AliasPattern, im.APRS.Digipeater.Routes[i].AliasPattern)
	}
	return im.addRoute(route)
}

func (im *importer) login() error {
	gate, name := &im.APRS.IGate, strings.ToUpper(im.d.arg(0))
	call, _, _ := strings.Cut(name, "-")
	passcode, err := im.d.number(1)
	switch {
	case err != nil || passcode < 0:
		return errors.New("without a passcode the IGate is off")
	case name == "" || isPlaceholder(call):
		return errors.New("this is a placeholder, so the IGate is off")
	case slices.ContainsFunc(im.channels, func(c channel) bool { return c.call.IsZero() }):
		return errors.New("the IGate needs a callsign from MYCALL for every channel")
	}
	gate.Enabled, gate.Passcode, gate.Login = true, &passcode, ""
	if name != im.Call.String() {
		gate.Login = name
	}
	return nil
}

// gateToRadio keeps the path of an earlier line, unless this one has its own.
func (im *importer) gateToRadio() (err error) {
	if im.downlink, err = im.portNumber(im.d.arg(0)); err != nil {
		return err
	}
	if path, valid := im.readPath(im.d.arg(1)); valid && len(path) > 0 {
		im.downlinkPath = path
	}
	return im.channels[im.downlink-1].barred
}

// settleIGate works out what several lines decide together.
func (im *importer) settleIGate() {
	gate := &im.APRS.IGate
	if gate.Enabled && !im.hasServer {
		gate.Enabled = false
		im.note("No IGSERVER line was carried over, so the IGate is off.")
	}
	if im.downlink == 0 {
		return
	}
	gate.Transmit, gate.Queries = !im.lostExclusion, true
	gate.SenderPositions, gate.MessageAllowance = im.senderPositions, usualMessageAllowance
	if !im.hasLimits {
		gate.PerFiveMinutes = usualPerFiveMinutes
	}
	if im.lostExclusion {
		im.note("The server's filter left packets out, and is itself left out, so the IGate does not transmit.")
	} else if gate.Enabled {
		im.note("The IGate answers ?IGATE?, which Dire Wolf does not. To stop that, write queries = false under [aprs.igate].")
	}
	for i := range im.Ports {
		im.Ports[i].IGate.Downlink = i+1 == im.downlink
	}
	rules := &im.Ports[im.downlink-1].IGate
	rules.DownlinkFilter, rules.Path = cmp.Or(rules.DownlinkFilter, usualDownlinkFilter), new(append(ax25.Path{}, im.downlinkPath...))
}
