package audio

import (
	"os"
	"sync"

	"markspace/config"
	"markspace/station/internal/task"
)

// System opens inputs and outputs, and shares a device among the ports that use it. It is safe
// for concurrent use.
type System struct {
	group *task.Group
	cards *cards

	mu         sync.Mutex
	pipes      map[string]*pipe       // kept for good: what was read from a pipe cannot be read again
	sinks      map[string]*sink       // kept for good: opening a file again must not empty it
	recordings map[string]os.FileInfo // files that were inputs, and so must not be written
	remotes    map[config.NetworkInput]*remote
}

// NewSystem touches no device until one is opened. A panic in a callback fails the group.
func NewSystem(group *task.Group) *System { return newSystem(group, newDriver()) }

func newSystem(group *task.Group, d driver) *System {
	return &System{
		group: group, cards: newCards(group, d),
		pipes: map[string]*pipe{}, sinks: map[string]*sink{}, recordings: map[string]os.FileInfo{},
		remotes: map[config.NetworkInput]*remote{},
	}
}

// OpenInput starts listening.
func (s *System) OpenInput(spec Spec) (Input, error) {
	switch KindOf(spec.Name) {
	case File:
		return s.openFile(spec)
	case Pipe:
		return s.openPipe(spec)
	case RTLTCP, UDP:
		return s.openRemote(spec)
	}
	return s.cards.openInput(spec)
}

// OpenOutput makes an output ready. A card plays silence until Play.
func (s *System) OpenOutput(spec Spec) (Output, error) {
	if KindOf(spec.Name) == Card {
		return s.cards.openOutput(spec)
	}
	return s.openSink(spec)
}

// Close closes every device. It does not wait long for one that hangs.
func (s *System) Close() {
	s.cards.close()
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, sink := range s.sinks {
		sink.close()
	}
}
