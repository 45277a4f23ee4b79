package modem

import "markspace/modem/internal/phone"

// CharacterReceiver is a streaming receiver of one character mode. In every mode it also hears
// DTMF, answer tones and call progress, except under a carrier. Its output does not depend on how
// the samples are cut into blocks, and its memory does not grow. It is not safe for concurrent use.
type CharacterReceiver struct {
	fsk      *phone.Demodulator // nil for DTMF
	tones    *phone.Tones
	block    []float32 // filled to its capacity, then processed
	flushLen int
	out      []LineEvent
}

// NewCharacterReceiver returns a receiver of this character mode for audio at the given rate.
func (m Mode) NewCharacterReceiver(rate int, word Word) (*CharacterReceiver, error) {
	if err := m.checkCharacter(rate); err != nil {
		return nil, err
	}
	r := &CharacterReceiver{tones: phone.NewTones(rate), block: make([]float32, 0, rate/blocksPerSecond), flushLen: rate / 5}
	if c, ok := m.channel(); ok {
		r.fsk = c.NewDemodulator(word, rate)
		r.flushLen += r.fsk.Delay(rate)
	}
	return r, nil
}

// Process takes the next samples, full scale ±1, and returns what was heard in them.
// The returned slice is reused by the next call.
func (r *CharacterReceiver) Process(samples []float32) []LineEvent {
	r.out = r.out[:0]
	fillBlocks(&r.block, samples, r.processBlock)
	return r.out
}

// Flush ends the stream, and returns what was still inside the receiver.
func (r *CharacterReceiver) Flush() []LineEvent { return r.Process(make([]float32, r.flushLen)) }

func (r *CharacterReceiver) processBlock() {
	for i, x := range r.block {
		if !(x*x <= maxSample*maxSample) { // NaN too
			r.block[i] = 0
		}
	}
	if r.fsk != nil {
		r.fsk.Process(r.block, func(e LineEvent) { r.out = append(r.out, e) })
	}
	r.tones.Process(r.block, func(e LineEvent) {
		if r.fsk == nil || !r.fsk.Status().Carrier {
			r.out = append(r.out, e)
		}
	})
	r.block = r.block[:0]
}

// Status reports carrier detect, which in DTMF is a key being down.
func (r *CharacterReceiver) Status() Status {
	if r.fsk == nil {
		return Status{Carrier: r.tones.KeyDown()}
	}
	return r.fsk.Status()
}

// Trace returns the eye diagram of the latest bits. DTMF has none.
func (r *CharacterReceiver) Trace() Trace {
	if r.fsk == nil {
		return Trace{}
	}
	return r.fsk.Trace()
}
