package netcontrol

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/part"
)

// saveEvery spares the disk when the changes come off the air. The operator's are stored at once.
const saveEvery = 5 * time.Second

// Station is what the part needs of the rest.
type Station struct {
	History   func() []air.Frame
	LastHeard func(call string) time.Time // zero for never
	// DropObject stops the sending of an object. It may block.
	DropObject func(name string) error
}

// Part keeps the event. It is safe for concurrent use.
type Part struct {
	part.Base
	env     part.Env
	station Station
	view    atomic.Pointer[View]
	opened  bool

	mu      sync.Mutex // never held while writing the file or changing the settings
	record  record
	board   board
	unsaved bool
	taken   map[string]string // the objects to stop sending, with the reasons

	feedToldAt map[PostingKind]time.Time

	saving  sync.Mutex
	file    file
	savedAt time.Time
	failing bool
}

// NewPart returns the part, with the event that is stored at path. With no path, nothing is stored.
func NewPart(env part.Env, station Station, path string) *Part {
	p := &Part{env: env, station: station, file: file{path: path}, taken: map[string]string{}, feedToldAt: map[PostingKind]time.Time{}}
	var err error
	p.record, err = p.file.load(time.Now())
	if err != nil {
		env.Notify(air.Warning, fmt.Sprintf("The event's names, notes and objects are not shown: %v.", err))
	}
	if p.record.Sender != env.Settings().Call.String() {
		p.record.Objects, p.record.Bulletins = nil, nil
	}
	p.record.expire(time.Now())
	p.publish()
	env.Group.Go(func() { // and not in Run, which a start that fails never reaches
		<-env.Group.Context().Done()
		p.save()
		p.saving.Lock()
		defer p.saving.Unlock()
		p.file.close()
	})
	return p
}

// View returns the event as it stands. It is the same one until something changes.
func (p *Part) View() *View { return p.view.Load() }

// publish needs the lock.
func (p *Part) publish() {
	r := &p.record
	p.view.Store(&View{
		Title: r.Title, Began: r.Began, Names: slices.Clone(r.Names), Watched: slices.Clone(r.Watched),
		OverdueAfter: r.overdueAfter(), Alarms: slices.Clone(r.Alarms), Board: slices.Clone(p.board),
	})
}

// edit makes a change of the operator's, which is on the disk when it returns.
func (p *Part) edit(do func(*record) error) error {
	p.mu.Lock()
	err := do(&p.record)
	p.unsaved = p.unsaved || err == nil
	p.publish()
	p.mu.Unlock()
	p.save()
	return err
}

func (p *Part) change(do func(*record)) {
	_ = p.edit(func(r *record) error { // there is none
		do(r)
		return nil
	})
}

func (p *Part) save() {
	p.saving.Lock()
	defer p.saving.Unlock()
	p.mu.Lock()
	if !p.unsaved {
		p.mu.Unlock()
		return
	}
	r := p.record.clone()
	p.unsaved, p.savedAt = false, time.Now()
	p.mu.Unlock()

	err := p.file.save(r)
	if err != nil && !p.failing {
		p.env.Notify(air.Warning, fmt.Sprintf("The event's names, notes and objects cannot be stored (%v). Put that right, or they last only until the station stops.", err))
	} else if err == nil && p.failing {
		p.env.Notify(air.Info, "The event is being stored again.")
	}
	p.failing = err != nil
	p.mu.Lock()
	defer p.mu.Unlock()
	p.unsaved = p.unsaved || p.failing
}

// Apply fills the board from the history, the first time.
func (p *Part) Apply(cfg *config.Config) error {
	if p.opened {
		return nil
	}
	p.opened = true
	history := p.station.History()
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, past := range history {
		if past.Repaired || past.At.Before(p.record.Began) || time.Since(past.At) > postingLife {
			continue
		}
		if post, belongs := postingOf(past.At, cfg, part.Parse(past).APRS); belongs {
			p.board.post(post)
		}
	}
	p.publish()
	return nil
}

// Hear looks for names, postings, emergencies and our objects in what is certain, and for our own bulletins.
func (p *Part) Hear(h part.Heard) {
	if h.Certain() || h.Origin == air.Sent && h.APRS.Type == aprs.TypeBulletin {
		p.hear(h.APRS, true)
	}
}

// HearInternet is Hear for APRS-IS, if the operator has asked the server for more than messages.
func (p *Part) HearInternet(packet aprs.Packet) {
	if p.env.Settings().APRS.IGate.ServerFilter != "" {
		p.hear(packet, false)
	}
}

// hear takes names, and gives up objects, only to the air: the whole world has an AID1.
func (p *Part) hear(packet aprs.Packet, onAir bool) {
	now, cfg := time.Now(), p.env.Settings()
	p.mu.Lock()
	defer p.mu.Unlock()
	source := ax25.Escape([]byte(packet.Source))
	if post, belongs := postingOf(now, cfg, packet); belongs {
		post.Internet = !onAir
		p.post(post, isOurs(cfg, source))
	}
	if packet.Type == "" || isOurs(cfg, source) {
		return
	}
	if m := packet.Message; onAir && packet.Type == aprs.TypeMessage && m.To == aprs.TacticalAddressee {
		if news := p.record.hearNames(now, m.Text); news != nil {
			p.tell(air.Info, fmt.Sprintf("Tactical names from %s: %s", source, strings.Join(news, ", ")))
		}
		p.touch()
	}
	if deed := takeover(cfg.APRS.Objects, packet); onAir && deed != "" {
		p.taken[packet.Name] = fmt.Sprintf("%s has %s our object %s", p.View().Label(source), deed, packet.Name)
	}
	ring, changed := p.record.hearEmergency(now, packet)
	if ring != nil {
		what := packet.Explain(aprs.LatLon{}, cfg.APRS.Units)
		p.record.log(Entry{At: now, From: ring.Call, Text: "EMERGENCY: " + what})
		p.tell(air.Alarm, fmt.Sprintf("EMERGENCY from %s: %s", p.View().Label(ring.Call), what))
	}
	if changed {
		p.touch()
	}
}

// tell is for a notice made of safe text, which would otherwise be escaped a second time.
func (p *Part) tell(severity air.Severity, text string) {
	p.env.Notify(severity, string(ax25.Unescape(text)))
}

// touch follows a change that can wait to be stored. It needs the lock.
func (p *Part) touch() {
	p.unsaved = true
	p.publish()
}

func (p *Part) post(post Posting, ours bool) {
	defer p.publish()
	if !p.board.post(post) {
		return
	}
	if !p.record.Began.IsZero() || ours { // a station that runs no event is spared the writing
		p.record.log(Entry{At: post.First, From: post.From, To: post.To, Text: post.Text})
		p.unsaved = true
	}
	if ours {
		return
	}
	if post.Internet && (post.Kind == PostedBulletin || post.Kind == PostedAlert) {
		if post.First.Sub(p.feedToldAt[post.Kind]).Abs() < feedQuiet {
			return
		}
		p.feedToldAt[post.Kind] = post.First
	}
	severity, kind := air.Info, string(post.Kind)
	if post.Kind == PostedAlert {
		severity = air.Warning
	}
	p.tell(severity, fmt.Sprintf("%s from %s to %s%s: %s", strings.ToUpper(kind[:1])+kind[1:], p.View().Label(post.From), post.To, post.Way(), post.Text))
}

// Run watches for silence, ends what has had its time, and stores what has been heard.
func (p *Part) Run(ctx context.Context) { part.EveryTick(ctx, nil, p.tick) }

func (p *Part) tick(now time.Time) {
	p.checkWatched(now)
	p.mu.Lock()
	if p.record.expire(now) {
		p.touch()
	}
	postings := len(p.board)
	p.board = slices.DeleteFunc(p.board, func(post Posting) bool { return now.Sub(post.Last) > postingLife })
	if len(p.board) < postings {
		p.publish()
	}
	for _, d := range p.record.Objects {
		if d.expired(now) && !d.Now.Killed {
			p.taken[d.Name] = fmt.Sprintf("Our object %s is a day old and was not saved", d.Name)
		} else if d.expired(now) {
			p.taken[d.Name] = ""
		}
	}
	var taken map[string]string
	if len(p.taken) > 0 {
		taken, p.taken = p.taken, map[string]string{}
	}
	due := now.Sub(p.savedAt).Abs() >= saveEvery
	p.mu.Unlock()
	for name, why := range taken {
		if p.station.DropObject(name) == nil && why != "" {
			p.change(func(r *record) { r.log(Entry{At: now, Text: why}) })
			p.env.Notify(air.Warning, why+", so we no longer send it.")
		}
	}
	if due {
		p.save()
	}
}

// expire reports whether anything has had its time.
func (r *record) expire(now time.Time) bool {
	before := len(r.Names) + len(r.Bulletins) + len(r.Alarms)
	r.Names = slices.DeleteFunc(r.Names, func(n Name) bool { return !n.Typed && now.Sub(n.At) > heardNameLife })
	r.Bulletins = slices.DeleteFunc(r.Bulletins, func(b Bulletin) bool { return now.After(b.Until()) || b.At.Sub(now) > time.Hour })
	r.Alarms = slices.DeleteFunc(r.Alarms, func(a Alarm) bool {
		return a.Kind == Emergency && !a.Acknowledged.IsZero() && now.Sub(a.At) > postingLife
	})
	return len(r.Names)+len(r.Bulletins)+len(r.Alarms) < before
}

func (p *Part) checkWatched(now time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	late, back := p.record.checkWatched(now, p.station.LastHeard)
	for _, a := range late {
		silence := fmt.Sprintf("not heard for %.0f min", now.Sub(a.At).Minutes())
		p.record.log(Entry{At: now, To: a.Call, Text: "Overdue: " + silence})
		p.env.Notify(air.Warning, fmt.Sprintf("%s is overdue: %s.", p.View().Label(a.Call), silence))
	}
	for _, a := range back {
		p.record.log(Entry{At: cmp.Or(p.station.LastHeard(a.Call), now), From: a.Call, Text: "No longer overdue"})
		p.env.Notify(air.Info, p.View().Label(a.Call)+" is no longer overdue.")
	}
	if len(late)+len(back) > 0 {
		p.touch()
	}
}
