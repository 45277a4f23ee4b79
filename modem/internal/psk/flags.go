package psk

import (
	"markspace/modem/internal/hdlc"
	"markspace/modem/internal/linecode"
)

// A flagWatch notes the stretches between HDLC flags, of which a deframer tells only the good ones.
type flagWatch struct {
	line   linecode.Decoder
	data   hdlc.History
	idled  bool  // three flags have come in a row, so this reading's coding is the sender's
	flagAt int64 // the number of symbols at the end of the latest flag
	// The latest stretch long enough for a frame, in symbols. end is 0 once it has been reviewed.
	from, end int64
}

// push takes a line bit, from the symbol that brought their number up to symbols.
func (w *flagWatch) push(level byte, symbols int64, bitsPerSymbol int) {
	w.data.Push(w.line.Push(level))
	if !w.data.EndsInFlags(1) {
		return
	}
	w.idled = w.idled || w.data.EndsInFlags(3)
	if (symbols-w.flagAt)*int64(bitsPerSymbol) > 8*hdlc.MinFrameLen {
		w.from, w.end = w.flagAt, symbols
	}
	w.flagAt = symbols
}
