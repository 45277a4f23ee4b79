package phone

import (
	"bytes"
	"math"
	"strings"
	"time"
)

// keypad lists the keys by row, the low tone, and then by column, the high tone.
const keypad = "123A456B789C*0#D"

// DTMFTones are the rows' frequencies and then the columns', in Hz.
var DTMFTones = []float64{697, 770, 852, 941, 1209, 1336, 1477, 1633}

const (
	// KeyTime is how long each key takes to dial: half of it tone, and half silence.
	KeyTime = 160 * time.Millisecond
	// commaTime is the pause for a comma, as on a Hayes modem.
	commaTime = 2 * time.Second
)

// keyOf returns a key's place in keypad, or -1.
func keyOf(b byte) int { return bytes.IndexByte([]byte(keypad), bytes.ToUpper([]byte{b})[0]) }

// Dialable reports whether b is a key, a comma, or spacing that people put in numbers.
func Dialable(b byte) bool { return keyOf(b) >= 0 || strings.IndexByte(",-(). \t\r\n", b) >= 0 }

// DialLength is how long Dial takes over these characters.
func DialLength(text Text, keys []byte) time.Duration {
	length := max(0, text.Lead) + max(0, text.Tail)
	for _, b := range keys {
		if keyOf(b) >= 0 {
			length += KeyTime
		} else if b == ',' {
			length += commaTime
		}
	}
	return length
}

// Dial returns the audio of the text's keys. It skips other characters, and idles in silence.
func Dial(text Text, rate int) *Wave {
	d := &dialler{Text: text, rate: rate}
	d.rest(text.Lead)
	return &Wave{more: d.more}
}

type dialler struct {
	Text
	rate  int
	quiet int  // samples of silence still to send
	ended bool // the source has
	char  [1]byte
}

func (d *dialler) rest(length time.Duration) { d.quiet = int(length.Seconds() * float64(d.rate)) }

// more makes one key, or a piece of silence.
func (d *dialler) more(out []float32) (_ []float32, more bool) {
	const idle, longestPiece = 10 * time.Millisecond, 4096
	if d.quiet > 0 {
		n := min(d.quiet, longestPiece)
		d.quiet -= n
		return append(out, make([]float32, n)...), true
	}
	if d.ended {
		return out, false
	}
	switch got, ended := d.next(&d.char); {
	case ended:
		d.ended = true
		d.rest(d.Tail)
	case !got:
		d.rest(idle)
	case d.char[0] == ',':
		d.rest(commaTime)
	case keyOf(d.char[0]) >= 0:
		out = appendKey(out, keyOf(d.char[0]), d.rate)
		d.rest(KeyTime / 2)
	}
	return out, true
}

func appendKey(out []float32, key, rate int) []float32 {
	const (
		low, high = 0.44, 0.55 // the high tone is 2 dB up, as a line loses more of it
		edge      = 0.002      // seconds
	)
	length := (KeyTime / 2).Seconds()
	for i := range int(length * float64(rate)) {
		t := float64(i) / float64(rate)
		x := low*math.Sin(2*math.Pi*DTMFTones[key/4]*t) + high*math.Sin(2*math.Pi*DTMFTones[4+key%4]*t)
		out = append(out, float32(x*min(1, t/edge, (length-t)/edge)))
	}
	return out
}
