package config

import (
	"slices"
	"time"

	"markspace/ax25"
	"markspace/ax25/link"
)

// Link is the settings of connected mode. They are limits: a link adapts to its path within them.
type Link struct {
	PacLen    int         `toml:"paclen"`    // bytes of data in a frame
	MaxFrame  int         `toml:"maxframe"`  // unacknowledged frames, in version 2.0
	EMaxFrame int         `toml:"emaxframe"` // and in version 2.2
	Retries   int         `toml:"retries"`
	IdlePoll  Seconds     `toml:"idle_poll_s"`
	MaxBurst  Seconds     `toml:"max_burst_s"`
	V20Only   bool        `toml:"v20_only"`     // never use version 2.2
	V20       []ax25.Addr `toml:"v20_stations"` // never use it with these
}

func defaultLink() Link {
	d := link.DefaultParams()
	return Link{
		PacLen: d.FrameLen, MaxFrame: d.Window, EMaxFrame: d.ExtendedWindow, Retries: d.Retries,
		IdlePoll: Seconds(d.IdlePoll / time.Second), MaxBurst: Seconds(d.MaxBurst / time.Second),
	}
}

// Params returns the limits of a link to peer.
func (l Link) Params(peer ax25.Addr) link.Params {
	return link.Params{
		FrameLen: l.PacLen, Window: l.MaxFrame, ExtendedWindow: l.EMaxFrame, Retries: l.Retries,
		IdlePoll: l.IdlePoll.Duration(), MaxBurst: l.MaxBurst.Duration(),
		V20: l.V20Only || slices.Contains(l.V20, peer),
	}
}

func (l Link) check(p *problems) {
	within(p, "link.paclen", l.PacLen, link.MinFrameLen, link.MaxFrameLen)
	within(p, "link.maxframe", l.MaxFrame, 1, link.MaxWindow)
	within(p, "link.emaxframe", l.EMaxFrame, 1, link.MaxExtendedWindow)
	within(p, "link.retries", l.Retries, 1, 100)
	within(p, "link.idle_poll_s", l.IdlePoll, 10, 86400)
	within(p, "link.max_burst_s", l.MaxBurst, 1, 600)
}
