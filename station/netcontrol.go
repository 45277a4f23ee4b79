package station

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"markspace/config"
	"markspace/station/internal/beacon"
	"markspace/station/internal/netcontrol"
	"markspace/station/internal/settings"
)

// newNetControl gives a guest no stored event, since it would send the objects.
func (s *Station) newNetControl() *netcontrol.Part {
	var path string
	if s.opt.StateDir != "" && !s.opt.Guest {
		path = netcontrol.Path(s.opt.StateDir, s.opt.ConfigPath)
	}
	return netcontrol.NewPart(s.env(NoticeEvent), netcontrol.Station{
		History:   s.History,
		LastHeard: func(call string) time.Time { return s.aprs.heard.LastHeard(call) },
		DropObject: func(name string) error {
			return s.Adjust(func(cfg *config.Config) {
				cfg.APRS.Objects = slices.DeleteFunc(cfg.APRS.Objects, func(o config.Object) bool { return o.Name == name })
			})
		},
	}, path)
}

// eventHistory returns the frames of earlier runs that belong to this event. For one of the last two
// days it goes further back than History, so that a restart does not cut the tracks short.
func (s *Station) eventHistory() []Frame {
	const mostFrames = 50_000 // ten hours of a busy channel
	began, recent := s.aprs.net.View().Began, s.History()
	if len(recent) == historyFrames && recent[0].At.After(began) && time.Since(began) < 48*time.Hour {
		var all []Frame
		_, err := SearchJournal(JournalDir(s.opt.StateDir), JournalQuery{Since: began, Last: mostFrames}, func(f Frame) error {
			all = append(all, f)
			return nil
		})
		if err == nil {
			return all
		}
	}
	return slices.DeleteFunc(slices.Clone(recent), func(f Frame) bool { return f.At.Before(began) })
}

// restoreObjects takes up an earlier run's unsaved objects, as changes that are still to be saved.
func (s *Station) restoreObjects() {
	l := s.layers.Load().Layers
	objects, names := s.aprs.net.Restored(l.Started.APRS.Objects)
	if len(names) > 0 {
		notify := s.notifier(NoticeEvent, 0)
		next := l.Adjusted(func(cfg *config.Config) { cfg.APRS.Objects = objects })
		if err := s.check(&next.InForce); err != nil {
			notify(Warning, fmt.Sprintf("The last run's unsaved objects are left out: %v", err))
			return
		}
		notify(Info, "Unsaved objects from the last run: "+strings.Join(names, ", "))
		l = next
	}
	s.publishSettings(l)
}

// keepObjects stores the operator's unsaved objects. Those of a Go program that never attaches are
// lost at Close, as Adjust says.
func (s *Station) keepObjects(l settings.Layers) {
	if net := s.aprs.net; net != nil && (s.console.attended.Load() || net.HasObjects() || len(net.Bulletins()) > 0) {
		net.KeepObjects(l.InForce.Call, l.Started.APRS.Objects, l.Chosen.APRS.Objects)
	}
}

func (a *APRS) bulletins() (all []beacon.Repeated) {
	for _, b := range a.net.Bulletins() {
		all = append(all, beacon.Repeated{To: b.To, Text: b.Text, Interval: b.Interval()})
	}
	return all
}
