package station

import (
	"markspace/station/internal/journal"
)

// JournalQuery chooses frames from the journal by call, text, time and port.
type JournalQuery = journal.Query

// JournalDir returns the folder of the journal, under config.StateDir.
func JournalDir() (string, error) { return journal.Dir() }

// SearchJournal calls found for each matching frame in a journal's folder, oldest first, until it
// returns an error. It returns the number of lines that were torn or in a newer format. A station
// may be writing meanwhile.
func SearchJournal(dir string, q JournalQuery, found func(Frame) error) (unreadable int, err error) {
	return journal.Search(dir, q, found)
}
