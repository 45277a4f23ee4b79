package station

import (
	"reflect"

	"markspace/config"
	"markspace/station/internal/part"
	"markspace/station/internal/service"
	"markspace/station/internal/session"
)

// answerers says who answers the calls to each callsign, apart from the keyboard.
func (s *Station) answerers(cfg *config.Config) session.Table {
	table := session.Table{}
	if len(cfg.Calls()) == 0 {
		return table
	}
	if _, off := s.mailbox.Store(); off == nil {
		table[cfg.MailboxCall()] = session.Answerer{Handler: s.mailbox, MaxCallers: cfg.Mailbox.MaxCallers, MaxTime: cfg.Mailbox.MaxTime.Duration()}
	}
	for _, settings := range cfg.Services {
		table[settings.Call] = session.Answerer{Handler: s.program(settings), MaxCallers: settings.MaxCallers, MaxTime: settings.MaxTime.Duration()}
	}
	return table
}

func (s *Station) program(settings config.Service) service.Program {
	return service.Program{Service: settings, Folder: s.configFolder(), Group: s.group, Notify: s.notifier(NoticeSession, 0)}
}

// servicesPart finds a service's program when it is set, rather than at its first call.
type servicesPart struct {
	part.Base
	station *Station
	found   []config.Service
}

func (p *servicesPart) Check(cfg *config.Config) error {
	if reflect.DeepEqual(cfg.Services, p.found) {
		return nil
	}
	for _, settings := range cfg.Services {
		if _, err := p.station.program(settings).Find(); err != nil {
			return err
		}
	}
	return nil
}

func (p *servicesPart) Apply(cfg *config.Config) error {
	p.found = cfg.Services
	return nil
}
