package axudp

import (
	"bytes"
	"testing"
)

func FuzzUnwrap(f *testing.F) {
	f.Add(wrap([]byte("123456789012345")))
	f.Fuzz(func(t *testing.T, datagram []byte) {
		if raw, ok := unwrap(datagram); ok && !bytes.Equal(wrap(raw), datagram) {
			t.Errorf("% x came out of % x", raw, datagram)
		}
	})
}

// The check value of CRC-16/X-25 is 0x906E.
func TestTheFCSGoesLowByteFirst(t *testing.T) {
	if got := wrap([]byte("123456789")); string(got) != "123456789\x6e\x90" {
		t.Errorf("% x", got)
	}
}
