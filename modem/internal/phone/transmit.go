package phone

import (
	"io"
	"math"
	"math/cmplx"
	"time"

	"markspace/modem/internal/dsp"
)

// headroom leaves room for the ripple that the transmit filter puts on the envelope.
const headroom = 0.87

// Text is what a transmitter sends.
type Text struct {
	// Source gives the characters as they are needed, and should not block. While it gives none the
	// line idles, and any error ends the transmission. Nil has no characters.
	Source io.Reader
	// Word is the format of each character. DTMF ignores it.
	Word Word
	// Lead and Tail are steady carrier before the first character and after the last, of at least
	// two bits each. In DTMF they are silence.
	Lead, Tail time.Duration
}

// next takes one character from the source, if it has one.
func (t Text) next(buf *[1]byte) (got, ended bool) {
	if t.Source == nil {
		return false, true
	}
	n, err := t.Source.Read(buf[:])
	return n > 0, n == 0 && err != nil
}

// Wave is audio that is made as it is read. Its peak is at most 1. The zero value is empty. It is
// not safe for concurrent use.
type Wave struct {
	// more appends the next piece, which may be empty, and reports whether another follows.
	// It is nil after the last.
	more  func([]float32) ([]float32, bool)
	piece []float32
	used  int
}

// Read fills out, and returns how many samples it wrote: fewer than len(out) only at the end.
func (w *Wave) Read(out []float32) (n int) {
	for {
		copied := copy(out[n:], w.piece[w.used:])
		n, w.used = n+copied, w.used+copied
		if n == len(out) || w.more == nil {
			return n
		}
		var more bool
		w.piece, more = w.more(w.piece[:0])
		if w.used = 0; !more {
			w.more = nil
		}
	}
}

// modulator makes continuous-phase FSK at baseband, and filters it on the way up to the audio
// rate. Without the filter its sidebands would drown a weak partner channel.
type modulator struct {
	Text
	channel      Channel
	marks        int  // bits of lead or tail still to send
	ended        bool // the source has
	phase        float64
	re, im       []float32
	upRe, upIm   *dsp.Resampler
	outRe, outIm []float32
	mixer, turn  complex128
	char         [1]byte
}

// Modulate returns the audio of the text.
func (c Channel) Modulate(text Text, rate int) *Wave {
	m := &modulator{
		Text: text, channel: c, marks: c.bitsIn(text.Lead),
		upRe: dsp.NewResampler(c.Baud*perBit, rate, c.band), upIm: dsp.NewResampler(c.Baud*perBit, rate, c.band),
		mixer: headroom, turn: cmplx.Rect(1, 2*math.Pi*c.centreHz()/float64(rate)),
	}
	m.hold(mark, perBit)
	for i := range perBit { // a rise of one bit, so that there is no click
		rise := float32(i) / perBit
		m.re[i], m.im[i] = m.re[i]*rise, m.im[i]*rise
	}
	return &Wave{more: m.more}
}

// fallBits of silence at the end let the filter die away.
const fallBits = 3

// Length is how long Modulate takes over n characters that are all ready.
func (c Channel) Length(text Text, n int) time.Duration {
	bits := float64(c.bitsIn(text.Lead)+c.bitsIn(text.Tail)+1+fallBits) + float64(n)*text.Word.lineBits()
	return time.Duration(bits / float64(c.Baud) * float64(time.Second))
}

// bitsIn is at least 2: a receiver needs mark on both sides of a character.
func (c Channel) bitsIn(d time.Duration) int {
	return max(2, int(math.Ceil(d.Seconds()*float64(c.Baud))))
}

// more makes one character, or one bit of mark, or the end.
func (m *modulator) more(out []float32) (_ []float32, more bool) {
	more = m.marks > 0 || !m.ended
	switch {
	case m.marks > 0:
		m.marks--
		m.hold(mark, perBit)
	case m.ended:
		m.rest(fallBits*perBit + m.upRe.LookAhead())
	default:
		m.takeFromSource()
	}
	m.outRe, m.outIm = m.upRe.Process(m.outRe[:0], m.re), m.upIm.Process(m.outIm[:0], m.im)
	m.re, m.im = m.re[:0], m.im[:0]
	for i, re := range m.outRe {
		out = append(out, float32(float64(re)*real(m.mixer)-float64(m.outIm[i])*imag(m.mixer)))
		m.mixer *= m.turn
	}
	return out, more
}

func (m *modulator) takeFromSource() {
	switch got, ended := m.next(&m.char); {
	case got:
		m.character(m.char[0])
	case ended:
		m.ended, m.marks = true, m.channel.bitsIn(m.Tail)
	default:
		m.hold(mark, perBit)
	}
}

func (m *modulator) character(b byte) {
	m.hold(space, perBit)
	payload := m.Word.pack(b)
	for i := range m.Word.payloadBits() {
		m.hold(int(payload>>i&1), perBit)
	}
	m.hold(mark, perBit+int(m.Word.extraStop)*perBit/2)
}

func (m *modulator) hold(bit, samples int) {
	step := m.channel.step(bit)
	for range samples {
		sin, cos := math.Sincos(m.phase)
		m.re, m.im, m.phase = append(m.re, float32(cos)), append(m.im, float32(sin)), m.phase+step
	}
	m.phase = math.Mod(m.phase, 2*math.Pi)
}

func (m *modulator) rest(samples int) {
	m.re, m.im = append(m.re, make([]float32, samples)...), append(m.im, make([]float32, samples)...)
}
