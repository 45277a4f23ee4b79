// Package queries answers the APRS queries that are directed to this station.
// Of this module it imports only config, ax25, air, heard and part.
package queries

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/station/internal/air"
	"markspace/station/internal/heard"
	"markspace/station/internal/part"
)

const (
	// At most mostAnswers go out in any answerWindow, whoever asks.
	mostAnswers  = 6
	answerWindow = 10 * time.Minute
	// sameAfter covers a query's digipeated copies, and its sender's first retries.
	sameAfter = 2 * time.Minute
	// directFor is how lately a station must have been heard to be listed as direct.
	directFor = time.Hour
)

// Station is what the answers come from.
type Station struct {
	Heard        func() []*heard.Station
	SendPosition func(now time.Time) error
	// SendObjects has each object sent once more, in its turn.
	SendObjects func()
}

type query struct {
	at    time.Time
	port  int
	from  string
	text  string // in capitals
	route string
}

// Part answers while the settings say so.
type Part struct {
	part.Base
	env      part.Env
	station  Station
	asked    chan query
	answered []query // within the window; only Run has it
}

// NewPart returns the part.
func NewPart(env part.Env, station Station) *Part {
	return &Part{env: env, station: station, asked: make(chan query, mostAnswers)}
}

// Hear takes a query with a message number too, since a handheld cannot leave that out.
func (p *Part) Hear(h part.Heard) {
	cfg, m := p.env.Settings(), h.APRS.Message
	if !cfg.APRS.Messages.Queries || !h.Certain() || m == nil || !strings.HasPrefix(m.Text, "?") {
		return
	}
	own := cfg.CallOn(h.Port).String()
	if strings.TrimSuffix(strings.ToUpper(m.To), "-0") != own || h.APRS.Source == own {
		return
	}
	route := strings.TrimSuffix(h.APRS.Source+">"+h.APRS.Dest+","+h.APRS.Path, ",")
	select {
	case p.asked <- query{time.Now(), h.Port, h.APRS.Source, strings.ToUpper(strings.TrimSpace(m.Text)), route}:
	default:
	}
}

// Halt drops the queries that wait.
func (p *Part) Halt() {
	for {
		select {
		case <-p.asked:
		default:
			return
		}
	}
}

// Run answers each query that the limits allow.
func (p *Part) Run(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case q := <-p.asked:
			if p.allows(q) && p.answer(q) {
				p.answered = append(p.answered, q)
				p.env.Notify(air.Info, fmt.Sprintf("Answered %s from %s.", q.text, q.from))
			}
		}
	}
}

func (p *Part) allows(q query) bool {
	p.answered = slices.DeleteFunc(p.answered, func(old query) bool { return q.at.Sub(old.at) >= answerWindow })
	repeats := func(old query) bool {
		return old.text == q.text && (q.text == "?APRSO" || old.from == q.from && q.at.Sub(old.at) < sameAfter)
	}
	return len(p.answered) < mostAnswers && !slices.ContainsFunc(p.answered, repeats) && p.env.Air.Refusal(q.port) == nil
}

// answer reports whether anything is sent.
func (p *Part) answer(q query) bool {
	switch call, isHeardQuery := strings.CutPrefix(q.text, "?APRSH"); {
	case q.text == "?APRSP":
		return p.station.SendPosition(q.at) == nil
	case q.text == "?APRSO":
		p.station.SendObjects()
		return len(p.env.Settings().APRS.Objects) > 0
	case q.text == "?APRSS":
		status := p.env.Settings().APRS.Beacon.Comment
		return status != "" && p.send(q.port, aprs.Packet{Type: aprs.TypeStatus, Comment: status})
	case q.text == "?APRST", q.text == "?PING?":
		return p.reply(q, q.route+":")
	case q.text == "?APRSD":
		return p.reply(q, p.directs(q))
	case isHeardQuery && call != "":
		return p.reply(q, p.heardOf(q.at, strings.TrimSpace(call)))
	}
	return false
}

func (p *Part) directs(q query) string {
	text := "Directs="
	for _, s := range p.station.Heard() {
		direct := s.Owner == "" && len(s.Via) == 0 && s.Port == q.port && q.at.Sub(s.Last) < directFor
		if direct && len(text)+len(" ")+len(s.Name) <= aprs.MaxMessageLen {
			text += " " + s.Name
		}
	}
	return text
}

func (p *Part) heardOf(now time.Time, call string) string {
	for _, s := range p.station.Heard() {
		if s.Owner == "" && s.Name == call {
			return fmt.Sprintf("%s heard %.0f min ago, %d in all, %s", call, now.Sub(s.Last).Minutes(), s.Packets, s.Route())
		}
	}
	if _, err := ax25.ParseAddr(call); err != nil { // so that nobody's words go out under our callsign
		return "Not heard"
	}
	return call + " not heard"
}

// reply has no number, so it is sent once and draws no answer.
func (p *Part) reply(q query, text string) bool {
	m := aprs.Message{To: q.from, Text: text[:min(len(text), aprs.MaxMessageLen)]}
	return p.send(q.port, aprs.Packet{Type: aprs.TypeMessage, Message: &m})
}

func (p *Part) send(port int, packet aprs.Packet) bool {
	cfg := p.env.Settings()
	f, err := packet.Frame(cfg.CallOn(port), cfg.APRS.PathFor(p.env.Port(port).HF))
	return err == nil && p.env.Send(f, air.Outgoing{Port: port}) == nil
}
