package phone

// Transcript turns events into text for a person: characters as they came, caller ID as fields,
// and tones as notes in brackets. The text is not escaped. The zero value does not look for caller
// ID. It is not safe for concurrent use.
type Transcript struct {
	callerID bool
	burst    []byte // held while it may be caller ID
	decided  verdict
	midLine  bool
	inKeys   bool // the line so far is DTMF
}

// NewTranscript returns a Transcript that looks for caller ID or not.
func NewTranscript(callerID bool) *Transcript { return &Transcript{callerID: callerID} }

var notes = map[EventKind]string{
	DialTone: "[dial tone]", Ringing: "[ringing]", Busy: "[busy]", AnswerTone: "[answer tone]",
}

// Append adds what the event has to show, if anything, to text, and returns the result. It must get
// every event: characters that may be caller ID are held until a later one settles that.
func (t *Transcript) Append(text []byte, e Event) []byte {
	switch e.Kind {
	case Character:
		return t.character(text, e.Byte)
	case Digit:
		if !t.inKeys {
			text = t.newLine(text)
		}
		t.inKeys, t.midLine = true, true
		return append(text, e.Byte)
	case CarrierOn:
		return text
	case CarrierOff, Pause:
		t.decided = undecided
		return t.release(text)
	}
	return append(append(t.newLine(text), notes[e.Kind]...), "\r\n"...)
}

func (t *Transcript) character(text []byte, b byte) []byte {
	t.burst = append(t.burst, b)
	if !t.callerID || t.decided != undecided {
		return t.release(text)
	}
	var fields []byte
	switch fields, t.decided = findCallerID(t.burst); t.decided {
	case isCallerID:
		t.burst = t.burst[:0]
		return append(append(t.newLine(text), "[caller ID]\r\n"...), fields...)
	case notCallerID:
		return t.release(text)
	}
	return text
}

func (t *Transcript) release(text []byte) []byte {
	if len(t.burst) == 0 {
		return text
	}
	if t.inKeys {
		text = t.newLine(text)
	}
	last := t.burst[len(t.burst)-1]
	text, t.burst, t.midLine = append(text, t.burst...), t.burst[:0], last != '\r' && last != '\n'
	return text
}

func (t *Transcript) newLine(text []byte) []byte {
	if t.midLine {
		text = append(text, "\r\n"...)
	}
	t.midLine, t.inKeys = false, false
	return text
}
