package g3ruh

import (
	"markspace/modem/internal/hdlc"
	"markspace/modem/internal/linecode"
)

// primingBits fill the descrambler and NRZI, and hold two opening flags.
const primingBits = linecode.Memory + 2*hdlc.FlagBits

// flagWatcher finds where frames would start and end, whether or not their FCS is good.
type flagWatcher struct {
	line   linecode.Decoder
	data   hdlc.History
	opened int64 // the bit that ended the last two flags in a row
}

func newFlagWatcher() flagWatcher {
	return flagWatcher{line: linecode.Decoder{Scrambler: linecode.G3RUH}}
}

// push takes bit n. If that ends a flag, it returns the bit after which a frame would have started.
func (w *flagWatcher) push(n int64, soft float32) (opened int64, closed bool) {
	if w.data.Push(w.line.Push(level(soft))); !w.data.EndsInFlags(1) {
		return 0, false
	}
	if opened = w.opened; w.data.EndsInFlags(2) {
		w.opened = n
	}
	return opened, true
}
