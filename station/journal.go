package station

import (
	"path/filepath"

	"markspace/config"
	"markspace/station/internal/journal"
)

// JournalQuery chooses frames from the journal by Call, Text, Port, Since, Until and Last. What
// is zero matches all.
type JournalQuery = journal.Query

// JournalDir returns the folder of the journal of a station with this Options.StateDir.
func JournalDir(stateDir string) string { return filepath.Join(stateDir, "journal") }

// SearchJournal calls found for each matching frame in a journal's folder, oldest first, until it
// returns an error. It returns the number of lines that were torn or in a newer format. A station
// may be writing meanwhile.
func SearchJournal(dir string, q JournalQuery, found func(Frame) error) (unreadable int, err error) {
	return journal.Search(dir, q, found)
}

// historyFrames is how many frames of the journal come back at the start.
const historyFrames = 5000

// History returns the last frames of earlier runs, from the journal, oldest first.
func (s *Station) History() []Frame { return s.history }

func (s *Station) startJournal(settings config.Journal) {
	if settings.Enabled && s.opt.StateDir != "" {
		isDefault := settings.MaxMB == config.Default().Journal.MaxMB // and so nobody's choice
		own := journal.Cap{Config: s.opt.ConfigPath, MaxMB: settings.MaxMB, Modest: s.opt.Guest || isDefault}
		s.journal = journal.Open(s.group, JournalDir(s.opt.StateDir), own, s.notify)
		s.history = s.journal.Recent(historyFrames)
	}
}
