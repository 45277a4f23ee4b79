package heard

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/part"
)

// Part keeps a station's heard list. It is safe for concurrent use.
type Part struct {
	part.Base
	env         part.Env
	history     func() []air.Frame
	loadDevices func(name string) (*aprs.Devices, error)
	opened      bool
	tocalls     string // the setting that the list's devices came from

	mu       sync.Mutex
	list     List
	internet List            // who was seen on APRS-IS, which is not to have been heard
	objects  []config.Object // ours, as the list has them
}

// NewPart returns the part. Its list starts with the frames of earlier runs, which history gives.
func NewPart(env part.Env, history func() []air.Frame, loadDevices func(name string) (*aprs.Devices, error)) *Part {
	return &Part{env: env, history: history, loadDevices: loadDevices}
}

// Check refuses a change to a list of devices that cannot be read. A station starts without one.
func (p *Part) Check(cfg *config.Config) error {
	if !p.opened || cfg.APRS.Tocalls == p.tocalls {
		return nil
	}
	_, err := p.loadDevices(cfg.APRS.Tocalls)
	return err
}

// Apply reads the list of devices, and at first the history. It lists our own objects.
func (p *Part) Apply(cfg *config.Config) error {
	if !p.opened || cfg.APRS.Tocalls != p.tocalls {
		p.open(cfg)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.list.followOwn(time.Now(), cfg, p.objects)
	p.objects = cfg.APRS.Objects
	return nil
}

// Clear forgets all but our own objects.
func (p *Part) Clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.list.clear()
	p.internet.clear()
	p.list.followOwn(time.Now(), p.env.Settings(), nil)
}

// LastHeard returns when a station was, on the air or on APRS-IS, or else zero.
func (p *Part) LastHeard(call string) (last time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, l := range []*List{&p.list, &p.internet} {
		if e := l.byKey[key{name: call}]; e != nil && e.Value.(*Station).Last.After(last) {
			last = e.Value.(*Station).Last
		}
	}
	return last
}

func (p *Part) open(cfg *config.Config) {
	devices, err := p.loadDevices(cfg.APRS.Tocalls)
	if err != nil {
		p.env.Notify(air.Warning, fmt.Sprintf("Radios and programs go unnamed: %v.", err))
	}
	p.mu.Lock()
	p.list.Devices, p.internet.Devices = devices, devices
	p.mu.Unlock()
	if !p.opened {
		for _, past := range p.history() {
			p.Hear(part.Parse(past))
		}
	}
	p.opened, p.tocalls = true, cfg.APRS.Tocalls
}

// Hear adds to the list.
func (p *Part) Hear(h part.Heard) {
	p.mu.Lock()
	defer p.mu.Unlock()
	cfg := p.env.Settings()
	own := cfg.CallOn(h.Port)
	if h.AX25.Source != own && slices.Contains(cfg.Calls(), h.AX25.Source) { // another of our ports
		own = h.AX25.Source
	}
	p.list.Hear(own, h.Frame, h.AX25, h.APRS)
}

// HearInternet adds to the list of APRS-IS, if the operator has asked the server for anything.
func (p *Part) HearInternet(packet aprs.Packet) {
	if cfg := p.env.Settings(); cfg.APRS.IGate.ServerFilter == "" && !cfg.InternetMessages() {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.internet.HearInternet(time.Now(), packet)
}

// Everyone returns the stations heard and those seen only on APRS-IS, the latest first.
func (p *Part) Everyone() []*Station {
	p.mu.Lock()
	defer p.mu.Unlock()
	onAir := p.list.Stations()
	all := make([]*Station, 0, len(onAir)+p.internet.order.Len())
	for _, s := range p.internet.Stations() {
		if p.list.byKey[key{s.Name, s.Owner != ""}] != nil {
			continue
		}
		for len(onAir) > 0 && onAir[0].Last.After(s.Last) {
			all, onAir = append(all, onAir[0]), onAir[1:]
		}
		all = append(all, s)
	}
	return append(all, onAir...)
}

// Version changes whenever Stations or Everyone does.
func (p *Part) Version() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.list.Version() + p.internet.Version()
}

// Len returns the length of the list.
func (p *Part) Len() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.list.order.Len()
}

// Stations is the List's.
func (p *Part) Stations() []*Station {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.list.Stations()
}
