package mailbox

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/heard"
	"markspace/station/internal/lock"
	"markspace/station/internal/part"
	"markspace/station/internal/task"
)

// Part is a station's mailbox, and the session.Handler of its callsign. It is safe for concurrent use.
type Part struct {
	part.Base
	env      part.Env
	heard    func() []*heard.Station
	folder   string // where a relative mailbox.files starts
	running  task.Follower[bool]
	store    atomic.Pointer[Store] // nil while the mailbox is off
	applied  bool
	settings config.Mailbox // as last applied
}

// NewPart returns the part. heard gives the stations heard, the latest first.
func NewPart(env part.Env, configFolder string, heard func() []*heard.Station) *Part {
	return &Part{env: env, folder: configFolder, heard: heard}
}

// Store returns the mail, or says why there is none.
func (p *Part) Store() (*Store, error) {
	if s := p.store.Load(); s != nil {
		return s, nil
	}
	return nil, errors.New("the mailbox is off: switch it on with set mailbox.enabled on")
}

// Check refuses a mailbox with nowhere to keep mail, and a change to a folder of files that is missing.
func (p *Part) Check(cfg *config.Config) error {
	switch m := cfg.Mailbox; {
	case !m.Enabled:
	case p.env.StateDir == "":
		return errors.New("mailbox.enabled: this station stores nothing, so it can have no mailbox")
	case m.Files != "" && (m.Files != p.settings.Files || !p.settings.Enabled):
		if _, err := os.ReadDir(p.filesFolder(m)); err != nil {
			return fmt.Errorf("mailbox.files: %w: make the folder, or name another", err)
		}
	}
	return nil
}

func (p *Part) filesFolder(m config.Mailbox) string {
	if m.Files == "" || filepath.IsAbs(m.Files) {
		return m.Files
	}
	return filepath.Join(p.folder, m.Files)
}

// Apply opens or closes the mail. A second station with the same folder starts, but without the mailbox.
func (p *Part) Apply(cfg *config.Config) error {
	starting := !p.applied
	p.applied, p.settings = true, cfg.Mailbox
	return p.running.Follow(p.env.Group, cfg.Mailbox.Enabled, func(g *task.Group) error {
		p.store.Store(nil)
		if !cfg.Mailbox.Enabled {
			return nil
		}
		store, err := OpenStore(filepath.Join(p.env.StateDir, "mailbox"))
		if starting && errors.Is(err, lock.ErrHeld) {
			p.env.Notify(air.Warning, "Another station has the mailbox, so this one leaves its calls alone.")
			return nil
		}
		if err != nil {
			return fmt.Errorf("the mailbox: %w", err)
		}
		p.store.Store(store)
		g.Go(func() {
			defer store.Close()
			p.announce(g.Context(), store)
		})
		return nil
	})
}

// announce sends the "Mail for" beacon while there is unread mail, until ctx ends.
func (p *Part) announce(ctx context.Context, store *Store) {
	const lookEvery = 30 * time.Second
	for sentAt := (time.Time{}); task.Sleep(ctx, lookEvery) == nil; {
		cfg := p.env.Settings()
		waiting := slices.DeleteFunc(store.Waiting(), func(call string) bool { return call == cfg.Call.Call })
		interval := cfg.Mailbox.BeaconInterval.Duration()
		if interval == 0 || len(waiting) == 0 || time.Since(sentAt) < interval {
			continue
		}
		sentAt = time.Now()
		f := ax25.NewUI(cfg.MailboxCall(), ax25.Addr{Call: "MAIL"}, nil, mailFor(waiting))
		if err := p.env.Send(f, air.Outgoing{Port: cfg.Mailbox.BeaconPort, Expires: sentAt.Add(interval)}); err != nil {
			p.env.Notify(air.Warning, fmt.Sprintf("The mailbox's beacon was not sent: %v.", err))
		}
	}
}

func mailFor(calls []string) []byte {
	const most = 30 // which fit in a frame of 256 bytes
	text := []byte("Mail for:")
	for _, call := range calls[:min(len(calls), most)] {
		text = append(text, " "+call...)
	}
	if len(calls) > most {
		text = fmt.Appendf(text, " and %d more", len(calls)-most)
	}
	return append(text, '\r')
}
