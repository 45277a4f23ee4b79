package messages

import (
	"cmp"
	"slices"

	"markspace/ax25"
)

// identity is what never changes in a message.
type identity struct {
	at                 int64
	own                ax25.Addr
	peer, number, text string
	incoming           bool
}

func (m Message) identity() identity {
	return identity{m.At.UnixNano(), m.Own, m.Peer, m.Number, m.Text, m.Incoming()}
}

// progress orders the states. A message only ever moves to a higher one.
var progress = map[State]int{Unanswered: 1, Cancelled: 2, Rejected: 3, Delivered: 4, Posted: 4, Read: 4}

func (m Message) isAheadOf(other Message) bool {
	return cmp.Or(progress[m.State]-progress[other.State], m.Tries-other.Tries, len(m.Echoes)-len(other.Echoes)) > 0
}

// merge returns the messages of both, as many as a box keeps. Of two copies it takes the one that
// has come further, so a station that is out of date undoes nothing.
func merge(saved, ours []Message) []Message {
	all, index := slices.Clone(saved), make(map[identity]int, len(saved))
	for i, m := range all {
		index[m.identity()] = i
	}
	for _, m := range ours {
		switch i, known := index[m.identity()]; {
		case !known:
			all = append(all, m)
		case !all[i].isAheadOf(m):
			all[i] = m
		}
	}
	if len(all) > maxKept { // what one station has dropped, another may have brought back
		slices.SortStableFunc(all, func(a, b Message) int { return a.At.Compare(b.At) })
	}
	var kept Box
	for _, m := range all {
		kept.add(m)
	}
	return kept.messages
}
