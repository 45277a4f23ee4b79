package phone

import (
	"fmt"
	"math/bits"
	"strings"
)

// Word is the format of an asynchronous character, such as 8N1. The zero value is 8N1, and
// UnmarshalText makes any other. Words may be compared with ==.
type Word struct {
	fewerBits uint8 // than 8
	parity    uint8 // an index into parities
	extraStop uint8 // in half bits
}

const parities = "NEOMS" // none, even, odd, mark, space

var stopNames = [...]string{"1", "1.5", "2"}

// String returns the usual name, such as "8N1" or "5E1.5".
func (w Word) String() string {
	return fmt.Sprintf("%d%c%s", w.dataBits(), parities[w.parity], stopNames[w.extraStop])
}

// MarshalText returns the form that UnmarshalText reads.
func (w Word) MarshalText() ([]byte, error) { return []byte(w.String()), nil }

// UnmarshalText reads data bits, parity and stop bits, such as "7E1" or "8-n-2".
func (w *Word) UnmarshalText(text []byte) error {
	name := strings.NewReplacer("-", "", ",", "", "/", "", " ", "").Replace(strings.ToUpper(strings.TrimSpace(string(text))))
	if len(name) >= 3 && name[0] >= '5' && name[0] <= '8' {
		parity := strings.IndexByte(parities, name[1])
		for extra, stop := range stopNames {
			if parity >= 0 && name[2:] == stop {
				*w = Word{'8' - name[0], uint8(parity), uint8(extra)}
				return nil
			}
		}
	}
	return fmt.Errorf("%q is not a word format: give 5 to 8 data bits, parity N, E, O, M or S, and 1, 1.5 or 2 stop bits, such as 8N1 or 7E1", text)
}

// Fits reports whether the word has enough data bits for b.
func (w Word) Fits(b byte) bool { return bits.Len8(b) <= w.dataBits() }

// lineBits is the length of a character on the line, from its start bit to the end of its stop bits.
func (w Word) lineBits() float64 { return float64(w.payloadBits()+2) + float64(w.extraStop)/2 }

func (w Word) dataBits() int { return 8 - int(w.fewerBits) }

// payloadBits counts what lies between the start bit and the stop bit.
func (w Word) payloadBits() int { return w.dataBits() + int(min(w.parity, 1)) }

// pack returns the data and parity bits of b, the first to be sent lowest.
func (w Word) pack(b byte) uint {
	data := uint(b) & (1<<w.dataBits() - 1)
	odd := uint(bits.OnesCount(data) & 1)
	return data | [...]uint{0, odd, odd ^ 1, 1, 0}[w.parity]<<w.dataBits()
}

// unpack is the reverse of pack. It reports whether the parity is right.
func (w Word) unpack(payload uint) (b byte, ok bool) {
	b = byte(payload & (1<<w.dataBits() - 1))
	return b, w.pack(b) == payload
}
