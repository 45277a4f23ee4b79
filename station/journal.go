package station

import (
	"path/filepath"
	"sync/atomic"

	"markspace/config"
	"markspace/station/internal/journal"
	"markspace/station/internal/part"
	"markspace/station/internal/task"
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
func (s *Station) History() []Frame { return s.journal.history }

// journalPart records every frame, while the settings say so.
type journalPart struct {
	part.Base
	env        part.Env
	configPath string
	guest      bool
	running    task.Follower[config.Journal]
	journal    atomic.Pointer[journal.Journal] // nil while it is off
	opened     bool
	history    []Frame
}

func (j *journalPart) Apply(cfg *config.Config) error {
	return j.running.Follow(j.env.Group, cfg.Journal, func(g *task.Group) error {
		var next *journal.Journal
		if cfg.Journal.Enabled && j.env.StateDir != "" {
			isDefault := cfg.Journal.MaxMB == config.Default().Journal.MaxMB // and so nobody's choice
			own := journal.Cap{Config: j.configPath, MaxMB: cfg.Journal.MaxMB, Modest: j.guest || isDefault}
			next = journal.Open(g, JournalDir(j.env.StateDir), own, j.env.Notify)
		}
		if next != nil && !j.opened {
			j.history = next.Recent(historyFrames)
		}
		j.opened = true
		j.journal.Store(next)
		return nil
	})
}

func (j *journalPart) Hear(h part.Heard) {
	if open := j.journal.Load(); open != nil {
		open.Append(h.Frame)
	}
}
