package messages

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/echo"
	"markspace/station/internal/part"
	"markspace/station/internal/task"
)

// Part sends, acknowledges and stores a station's messages. It is safe for concurrent use.
type Part struct {
	part.Base
	env       part.Env
	label     func(call string) string
	hasMail   task.Bell
	startedAt time.Time
	file      *file // nil until the part is open

	toldOfInternet atomic.Bool

	mu      sync.Mutex // never held while sending or writing a file
	box     *Box
	arrived int
}

// NewPart returns the part. label gives a station as the operator knows it.
func NewPart(env part.Env, label func(call string) string) *Part {
	return &Part{env: env, label: label, hasMail: task.NewBell(), startedAt: time.Now(), box: NewBox(time.Now())}
}

// Apply reads the stored messages, the first time.
func (p *Part) Apply(*config.Config) error {
	if p.file == nil {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.file, p.box = openFile(p.env.StateDir, p.env.Notify)
	}
	return nil
}

// Run sends what is due, and saves the box as it changes and at the end.
func (p *Part) Run(ctx context.Context) {
	claims := NewClaims(p.file.path)
	defer claims.Close()
	part.EveryTick(ctx, p.hasMail, func(now time.Time) { p.tick(now, claims) })
	p.save(time.Now(), claims)
}

// Hear takes the messages and acknowledgements that are for us.
func (p *Part) Hear(h part.Heard) {
	if h.Certain() && h.APRS.Message != nil {
		p.take(p.env.Settings().CallOn(h.Port), h.Port, h.AX25.Path, h.APRS)
	}
}

// HearInternet is Hear for APRS-IS. Unless the settings allow messages there, it only says that one came.
func (p *Part) HearInternet(packet aprs.Packet) {
	if !IsMessage(packet) {
		return
	}
	cfg := p.env.Settings()
	for _, own := range cfg.Calls() {
		switch {
		case peerName(packet.Message.To) != own.String():
		case cfg.InternetMessages():
			p.take(own, air.Internet, nil, packet)
		case packet.Message.Kind == aprs.Text && !p.toldOfInternet.Swap(true):
			p.env.Notify(air.Info, fmt.Sprintf("A message from %s came by APRS-IS: %s. To take and answer such messages: set aprs.igate.messages on", packet.Source, packet.Message.Text))
		}
	}
}

func (p *Part) take(own ax25.Addr, port int, path ax25.Path, packet aprs.Packet) {
	p.mu.Lock()
	m, isNew := p.box.Hear(time.Now(), own, port, path, packet)
	if isNew {
		p.arrived++
	}
	p.mu.Unlock()
	if isNew && port == air.Internet {
		p.env.Notify(air.Info, fmt.Sprintf("Message from %s, by APRS-IS: %s", p.label(m.Peer), ax25.Unescape(m.Text)))
	} else if isNew {
		p.env.Notify(air.Info, fmt.Sprintf("Message from %s: %s", p.label(m.Peer), ax25.Unescape(m.Text)))
	}
	p.hasMail.Ring()
}

// Halt cancels every retry.
func (p *Part) Halt() {
	p.mu.Lock()
	cancelled := 0
	for _, own := range p.env.Settings().Calls() {
		cancelled += p.box.CancelAll(own)
	}
	p.mu.Unlock()
	switch {
	case cancelled == 1:
		p.env.Notify(air.Warning, "A message that was waiting for an answer will not be sent again.")
	case cancelled > 1:
		p.env.Notify(air.Warning, fmt.Sprintf("%d messages that were waiting for an answer will not be sent again.", cancelled))
	}
}

// Counts is the box at a glance.
type Counts struct {
	Version int // changes whenever Messages does
	Arrived int // since the start
	Unread  int
}

// Counts is cheap enough to poll.
func (p *Part) Counts() Counts {
	p.mu.Lock()
	defer p.mu.Unlock()
	return Counts{Version: p.box.Version(), Arrived: p.arrived, Unread: p.box.Unread()}
}

// Messages is the Box's.
func (p *Part) Messages() []Message {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.box.Messages()
}

// MarkRead is the Box's.
func (p *Part) MarkRead(peer string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.box.MarkRead(peer)
}

// Cancel is the Box's.
func (p *Part) Cancel(peer string) int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.box.Cancel(peer)
}

// Echoed is the Box's.
func (p *Part) Echoed(packet aprs.Packet, echoes []echo.Echo) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.box.Echoed(packet, echoes)
}

// Write sends text until it is acknowledged: on the port where the addressee last wrote to us, or
// else on the APRS port.
func (p *Part) Write(to, text string) (Message, error) {
	cfg := p.env.Settings()
	p.mu.Lock()
	port := p.box.PortOf(to)
	p.mu.Unlock()
	if port > len(cfg.Ports) || port == air.Internet && !cfg.InternetMessages() { // from a time with other settings
		port = 0
	}
	port = cmp.Or(port, usualPort(cfg))
	if err := p.env.Air.Refusal(port); err != nil {
		return Message{}, err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	defer p.hasMail.Ring()
	return p.box.compose(time.Now(), cfg.CallOn(port), port, to, text, cfg.APRS.Messages.IsGroup(to) || peerName(to) == aprs.TacticalAddressee)
}

// usualPort is where a new conversation starts.
func usualPort(cfg *config.Config) int {
	if cfg.InternetMessages() && (cfg.APRS.Messages.Internet || !part.HasOutput(cfg, cfg.APRS.Port)) {
		return air.Internet
	}
	return cfg.APRS.Port
}

// tick saves before it sends, so that no crash can lose a message that was acknowledged.
func (p *Part) tick(now time.Time, claims *Claims) {
	cfg := p.env.Settings()
	canSend, own := p.sendRule(cfg), cfg.Calls()
	p.mu.Lock()
	pending := p.box.Pending()
	p.mu.Unlock()
	news := claims.Take(now, pending, func(m Message) bool { return slices.Contains(own, m.Own) && canSend(m) })
	p.mu.Lock()
	p.box.Learn(news)
	sends, unanswered := p.box.Tick(now, own, func(m Message) bool { return canSend(m) && claims.Has(m) })
	p.mu.Unlock()
	if len(sends) > 0 || p.file.mayTry(now) {
		p.save(now, claims)
	}
	for _, m := range unanswered {
		p.env.Notify(air.Warning, fmt.Sprintf("%s did not acknowledge: %s", p.label(m.Peer), ax25.Unescape(m.Text)))
	}
	for _, send := range sends {
		if err := p.send(cfg, send); err != nil {
			p.env.Notify(air.Warning, fmt.Sprintf("A packet to %s was not sent: %v.", send.Message.To, err))
		}
	}
}

// sendRule says which messages can go out now: those whose port is working. A station that
// acknowledges nothing does not take up those of an earlier run either.
func (p *Part) sendRule(cfg *config.Config) func(Message) bool {
	working := map[int]bool{air.Internet: cfg.InternetMessages() && p.env.Air.Refusal(air.Internet) == nil}
	for _, port := range p.env.Air.Ports() {
		working[port.Number] = port.CanTransmit && port.Down == nil
	}
	return func(m Message) bool {
		return working[m.Port] && (cfg.APRS.Messages.Acknowledge || !m.At.Before(p.startedAt))
	}
}

func (p *Part) send(cfg *config.Config, send Send) error {
	if send.Message.Kind == aprs.Ack && (!cfg.APRS.Messages.Acknowledge || p.env.Air.Refusal(send.Port) != nil) {
		return nil
	}
	done := func(err error) {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.box.Sent(time.Now(), send, err == nil)
	}
	f, err := aprs.Packet{Type: aprs.TypeMessage, Message: &send.Message}.Frame(send.From, cfg.APRS.PathFor(p.env.Port(send.Port).HF))
	if err == nil {
		err = p.env.Send(f, air.Outgoing{Port: send.Port, Withdrawn: send.Withdrawn, Done: done})
	}
	if err != nil {
		done(err)
	}
	return err
}

func (p *Part) save(now time.Time, claims *Claims) {
	p.mu.Lock()
	version := p.box.Version()
	if p.file.path == "" || version == p.file.version {
		p.mu.Unlock()
		return
	}
	snapshot := p.box.Snapshot()
	p.mu.Unlock()
	err := snapshot.Save(now, p.file.path)
	claims.Keep(snapshot)
	p.file.tried(now, version, err)
}
