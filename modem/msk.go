package modem

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"markspace/modem/internal/msk"
)

// TapLine has tap called from Process with each line bit of a burst, still scrambled, and once more
// with carrier false when the burst ends. It reports whether the mode can do that, as msk56k can.
func (r *Receiver) TapLine(tap func(bit byte, carrier bool)) bool {
	receiver, ok := r.demodulator.(*msk.Receiver)
	if ok {
		receiver.Tap = tap
	}
	return ok
}

// ModulateLine returns a waveform of line bits such as TapLine gives. Its Read calls next for each
// bit as it needs it. It ends when next returns false, or after the longest time, which is its Len.
func (m Mode) ModulateLine(next func() (bit byte, ok bool), longest time.Duration, rate int) (Waveform, error) {
	if err := m.checkMSK(rate); err != nil {
		return nil, err
	}
	return msk.Modulate(rate, m.bitsIn(longest), next), nil
}

func (m Mode) checkMSK(rate int) error {
	if m.Name != msk.Name {
		return fmt.Errorf("only %s has this signal, and the mode is %s", msk.Name, m.Name)
	}
	return m.CheckRate(rate)
}

// RemoteCode is a remote-control code of msk56k: the taps of an 8-bit shift register, with stage 1
// in the lowest bit.
type RemoteCode int

// Check says which codes there are, unless c is one. They are the taps of the longest sequences.
func (c RemoteCode) Check() error {
	var codes []string
	for taps := range 256 {
		if !msk.Code(taps).Maximal() {
			continue
		}
		if RemoteCode(taps) == c {
			return nil
		}
		codes = append(codes, fmt.Sprint(taps))
	}
	return fmt.Errorf("%d is not a remote-control code: use one of %s", c, strings.Join(codes, ", "))
}

// Modulate returns the code's waveform in the given mode.
func (c RemoteCode) Modulate(m Mode, length time.Duration, rate int) (Waveform, error) {
	if err := cmp.Or(m.checkMSK(rate), c.Check(), checkLength(length)); err != nil {
		return nil, err
	}
	return m.packet.Modulate(rate, msk.Code(c).Line(m.bitsIn(length))), nil
}

// Detector returns a function that takes the bits from TapLine, and reports whether the last 256
// were all of this code, which must pass Check.
func (c RemoteCode) Detector() func(bit byte) bool {
	return (&msk.CodeDetector{Code: msk.Code(c)}).Push
}

// Sweep returns the original modem's signal for aligning filters: a carrier that crosses 200 kHz
// twenty times a second, or as much of that as the rate allows. Only msk56k has it.
func (m Mode) Sweep(length time.Duration, rate int) (Waveform, error) {
	if err := cmp.Or(m.checkMSK(rate), checkLength(length)); err != nil {
		return nil, err
	}
	return msk.Sweep(rate, int(length.Seconds()*float64(rate))), nil
}
