package digipeat

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/ax25/filter"
	"markspace/config"
	"markspace/station/internal/verdict"
)

const (
	usualDuplicateWindow = config.Seconds(30)
	maxGenericN          = 7 // the most hops that an n-N hop can ask for
)

var fillInHop = ax25.Addr{Call: "WIDE1", SSID: 1}

// Why a frame is repeated.
const (
	byCall    verdict.Reason = "its next hop is our callsign"
	byAlias   verdict.Reason = "its next hop is an alias of ours"
	byGeneric verdict.Reason = "its next hop is a generic one that we answer"
	outOfTurn verdict.Reason = "a later hop is ours, and the route pre-empts"
)

// Why it is not.
const (
	noRoute       verdict.Reason = "no route starts at its port"
	pathSpent     verdict.Reason = "its path has no unused hop"
	notForUs      verdict.Reason = "its next hop is not for us"
	aprsOnly      verdict.Reason = "the route repeats only APRS"
	tooManyHops   verdict.Reason = "its path is longer than max_hops"
	alreadyPassed verdict.Reason = "its path shows that we have repeated it"
	duplicate     verdict.Reason = "it is a duplicate"
	tooOld        verdict.Reason = "it is too old"
	overloaded    verdict.Reason = "too many packets are remembered"
	overtaken     verdict.Reason = "another digipeater was first"
	switchedOff   verdict.Reason = "the digipeater was stopped"
)

// Rules is the digipeater's settings, made ready for use.
type Rules struct {
	config.Digipeater
	own    []ax25.Addr
	routes []route
}

type route struct {
	config.Route
	callIn, callOut ax25.Addr
	alias, generic  *regexp.Regexp // nil for the digipeater's own lists
	filter          filter.Filter
}

// NewRules takes valid settings.
func NewRules(cfg *config.Config) *Rules {
	rules := &Rules{Digipeater: cfg.APRS.Digipeater, own: cfg.Calls()}
	rules.Enabled = rules.Enabled && len(rules.own) > 0
	routes := rules.Routes
	if len(routes) == 0 {
		for i := range cfg.Ports {
			routes = append(routes, config.Route{From: i + 1, To: i + 1})
		}
	}
	usualFrames := config.RouteAPRS
	if rules.Connected {
		usualFrames = config.RouteAll
	}
	for _, settings := range routes {
		r := route{Route: settings, callIn: cfg.CallOn(settings.From), callOut: cfg.CallOn(settings.To)}
		r.Frames, r.Preempt = cmp.Or(r.Frames, usualFrames), cmp.Or(r.Preempt, config.PreemptOff)
		r.alias, r.generic = compile(r.AliasPattern), compile(r.GenericPattern)
		r.filter, _ = filter.Parse(r.Filter)
		rules.routes = append(rules.routes, r)
	}
	return rules
}

func compile(pattern string) *regexp.Regexp {
	if pattern == "" {
		return nil
	}
	return regexp.MustCompile(pattern)
}

func (rules *Rules) duplicateWindow() time.Duration {
	return cmp.Or(rules.Duplicate, usualDuplicateWindow).Duration()
}

// choose returns the hop that a route takes, and why; or -1, and why not.
func (rules *Rules) choose(r route, path ax25.Path, isAPRS bool) (hop int, _ verdict.Reason) {
	next := path.Used()
	hop, why := rules.findHop(r, path, isAPRS && r.Frames != config.RouteConnected)
	switch {
	case hop < 0:
		return -1, notForUs
	case !isAPRS && r.Frames == config.RouteAPRS:
		return -1, aprsOnly
	case why == byGeneric && rules.MaxHops > 0 && aprs.Hops(path) > rules.MaxHops:
		return -1, tooManyHops
	// No duplicate check guards a link's frames, so digipeaters that share an alias would multiply them at each hop.
	case !isAPRS && why == byAlias && slices.ContainsFunc(path[:next], func(h ax25.Hop) bool { return slices.Contains(rules.own, h.Addr) }):
		return -1, alreadyPassed
	}
	return hop, why
}

func (rules *Rules) findHop(r route, path ax25.Path, asAPRS bool) (int, verdict.Reason) {
	next := path.Used()
	switch {
	case path[next].Addr == r.callIn:
		return next, byCall
	case rules.isAlias(r, path[next].Addr):
		return next, byAlias
	case !asAPRS:
		return -1, ""
	}
	for later := next + 1; later < len(path) && r.Preempt != config.PreemptOff; later++ {
		if path[later].Addr == r.callIn || rules.isAlias(r, path[later].Addr) {
			return later, outOfTurn
		}
	}
	if rules.isGeneric(r, path[next].Addr) {
		return next, byGeneric
	}
	return -1, ""
}

func (rules *Rules) isAlias(r route, hop ax25.Addr) bool {
	if r.alias != nil {
		return r.alias.MatchString(hop.String())
	}
	return slices.Contains(rules.Aliases, hop)
}

func (rules *Rules) isGeneric(r route, hop ax25.Addr) bool {
	switch {
	case hop.SSID == 0 || hop.SSID > maxGenericN:
		return false
	case r.generic != nil:
		return r.generic.MatchString(hop.String())
	case rules.FillInOnly:
		return hop == fillInHop
	}
	return slices.ContainsFunc(rules.Generic, func(name string) bool { return strings.EqualFold(name, hop.Call) })
}
