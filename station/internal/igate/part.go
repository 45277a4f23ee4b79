package igate

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/ax25/filter"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/part"
	"markspace/station/internal/task"
	"markspace/station/internal/verdict"
)

// quietFor parts two warnings, and two answers to ?IGATE? on a port.
const quietFor = time.Minute

var errOff = errors.New("the station is not on APRS-IS: switch that on with 'igate on'")

// Part is a station's IGate. It is safe for concurrent use.
type Part struct {
	part.Base
	env     part.Env
	log     *verdict.Log
	here    func() aprs.LatLon
	deliver func(aprs.Packet)
	running task.Follower[Login]
	rules   atomic.Pointer[Rules]
	client  atomic.Pointer[Client] // nil while the IGate is off

	received, messagesSent atomic.Int64

	mu         sync.Mutex // never held while sending
	downlink   *Downlink
	warnedAt   time.Time
	answeredAt map[int]time.Time // by port
}

// NewPart returns the part. here gives our position, and deliver gets each packet from APRS-IS that can be read.
func NewPart(env part.Env, log *verdict.Log, here func() aprs.LatLon, deliver func(aprs.Packet)) *Part {
	return &Part{env: env, log: log, here: here, deliver: deliver, downlink: newDownlink(), answeredAt: map[int]time.Time{}}
}

// Check refuses a callsign that APRS-IS would.
func (p *Part) Check(cfg *config.Config) error {
	if !cfg.APRS.IGate.Enabled {
		return nil
	}
	err := cmp.Or(checkCall(cfg.Call.String()), checkCall(loginOf(cfg).Name))
	for i, port := range cfg.Ports {
		if port.IGate.Uplink {
			err = cmp.Or(err, checkCall(cfg.CallOn(i+1).String()))
		}
	}
	return err
}

// Apply takes up the rules, and connects again if the server or the login has changed.
func (p *Part) Apply(cfg *config.Config) error {
	p.rules.Store(NewRules(cfg))
	login := loginOf(cfg)
	return p.running.Follow(p.env.Group, login, func(g *task.Group) error {
		p.client.Store(nil)
		switch {
		case login == Login{}:
		case p.env.Simulated:
			p.env.Notify(air.Warning, "The demo touches nothing real, so it has no IGate.")
		default:
			client := newClient(login, p.receive, p.env.Notify)
			p.client.Store(client)
			g.Go(func() { client.Run(g.Context(), g) })
		}
		return nil
	})
}

// Known returns what filters may ask of the stations heard.
func (p *Part) Known() filter.Known {
	return filter.Known{Here: p.here(), NearbyHops: p.rules.Load().NearbyHops, Heard: func(call string) (filter.Sighting, bool) {
		p.mu.Lock()
		defer p.mu.Unlock()
		return p.downlink.stations.find(time.Now(), call)
	}}
}

// Hear notes who is nearby, and passes the frame to APRS-IS.
func (p *Part) Hear(h part.Heard) {
	if p.env.Port(h.Port).Network {
		return
	}
	rules := p.rules.Load()
	p.mu.Lock()
	p.downlink.Hear(time.Now(), rules, h)
	p.mu.Unlock()
	client := p.client.Load()
	if client == nil || h.Origin == air.Sent || h.AX25.Source.IsZero() {
		return
	}
	p.answerQuery(rules, h)
	twoWay := slices.ContainsFunc(rules.ports, func(port portRules) bool {
		return port.Downlink && (port.number == h.Port || port.isFiltered()) && p.env.Air.Refusal(port.number) == nil
	})
	v := verdict.Verdict{At: h.At, Way: verdict.Uplink, From: h.Port, To: air.Internet, Packet: h.AX25.String()}
	line, why := rules.Uplink(h.Frame, p.Known(), twoWay)
	if line == nil {
		p.log.Drop(v, why)
		return
	}
	fate := p.log.Pass(v, why)
	if err := client.Send(line, air.HeardAt(h.Frame), fate.Done); err != nil {
		fate.Done(err)
	}
}

// answerQuery tells a station nearby that asks ?IGATE? that we are one.
func (p *Part) answerQuery(rules *Rules, h part.Heard) {
	port, hops, now := rules.port(h.Port), len(aprs.Repeaters(h.AX25.Path)), time.Now()
	asks := h.Certain() && h.APRS.Type == aprs.TypeQuery && strings.HasPrefix(string(h.AX25.Info), "?IGATE?")
	if !asks || !rules.Queries || !port.Downlink || hops > rules.reach(port) || p.Refusal() != nil {
		return
	}
	p.mu.Lock()
	tooSoon := within(now, p.answeredAt[h.Port], quietFor)
	if !tooSoon {
		p.answeredAt[h.Port] = now
	}
	p.mu.Unlock()
	if tooSoon {
		return
	}
	answer := ax25.NewUI(port.call, aprs.Tocall(), port.pathTo(hops), []byte(p.Statistics()))
	if err := p.env.Send(answer, air.Outgoing{Port: h.Port, Expires: air.HeardAt(h.Frame).Add(quietFor)}); err != nil {
		p.warn(fmt.Sprintf("?IGATE? was not answered: %v.", err))
	}
}

// Statistics returns the packet that describes the IGate: what it has sent on the air, the stations
// that it has heard direct, nearby and at all, and what has gone to and come from the server.
func (p *Part) Statistics() string {
	rules, now := p.rules.Load(), time.Now()
	reach := rules.NearbyHops
	if i := slices.IndexFunc(rules.ports, func(port portRules) bool { return port.Downlink }); i >= 0 {
		reach = rules.reach(rules.ports[i])
	}
	messages := int(p.messagesSent.Load())
	others := max(p.log.Passed(verdict.Downlink)-messages, 0)
	p.mu.Lock()
	defer p.mu.Unlock()
	heard := p.downlink.stations
	return fmt.Sprintf("<IGATE,MSG_CNT=%d,PKT_CNT=%d,DIR_CNT=%d,LOC_CNT=%d,RF_CNT=%d,UPL_CNT=%d,DNL_CNT=%d",
		messages, others, heard.count(now, 0), heard.count(now, reach), heard.count(now, ax25.MaxHops), p.Status().Gated, p.received.Load())
}

// receive takes a line from the server.
func (p *Part) receive(text string) {
	p.received.Add(1)
	l, now, here := readServerLine(text), time.Now(), p.here()
	if l.Type != "" {
		p.deliver(l.Packet)
	}
	p.mu.Lock()
	decisions := p.downlink.Gate(now, p.rules.Load(), here, l)
	p.mu.Unlock()
	v := verdict.Verdict{At: now, Way: verdict.Downlink, From: air.Internet, Packet: ax25.Escape([]byte(text))}
	for _, d := range decisions {
		v.To = d.Port
		if d.Frame != nil {
			p.transmit(d, l, p.log.Pass(v, d.Why))
			continue
		}
		p.log.Drop(v, d.Why)
		if l.isAddressed() && (d.Why == overLimit || d.Why == overLimitOfPort) {
			p.warn(fmt.Sprintf("A message from APRS-IS was not sent: %s.", d.Why))
		}
	}
}

func (p *Part) transmit(d Decision, l ServerLine, fate verdict.Pending) {
	done := func(err error) {
		if err == nil && l.isAddressed() {
			p.messagesSent.Add(1)
		}
		fate.Done(err)
	}
	if err := p.env.Send(*d.Frame, air.Outgoing{Port: d.Port, Done: done}); err != nil {
		done(err)
		p.warn(fmt.Sprintf("A packet from APRS-IS was not sent: %v.", err))
	}
}

// warn keeps a busy feed from filling the screen. The verdicts have every case.
func (p *Part) warn(text string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if now := time.Now(); !within(now, p.warnedAt, quietFor) {
		p.warnedAt = now
		p.env.Notify(air.Warning, text)
	}
}

// Refusal says why nothing of our own can go to APRS-IS now, or returns nil.
func (p *Part) Refusal() error {
	switch client := p.client.Load(); {
	case client == nil:
		return errOff
	case !client.Status().Connected:
		return errOffline
	}
	return nil
}

// Send passes a UI frame of our own to APRS-IS, without its path.
func (p *Part) Send(o air.Outgoing) error {
	client := p.client.Load()
	if client == nil {
		return errOff
	}
	line, err := ownLine(o.Raw)
	if err != nil {
		return err
	}
	return client.Send(line, time.Now(), o.Done)
}

// Status is zero while the IGate is off.
func (p *Part) Status() Status {
	if client := p.client.Load(); client != nil {
		return client.Status()
	}
	return Status{}
}
