package agw

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"reflect"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"
)

const dataHeader = "\x01\x00\x00\x00D\x00\xf0\x00N0CALL\x00XYZN0BBS-15\x00\x00\x02\x00\x00\x00\x00\x00\x00\x00"

func TestLayout(t *testing.T) {
	want := Frame{Port: 1, Kind: Data, PID: 0xF0, From: "N0CALL", To: "N0BBS-15", Data: []byte("hi")}
	if got, err := Read(iotest.OneByteReader(bytes.NewBufferString(dataHeader + "hi"))); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	if got := want.Encode(); !bytes.Equal(got, bytes.Replace([]byte(dataHeader+"hi"), []byte("XYZ"), make([]byte, 3), 1)) {
		t.Errorf("got %q", got)
	}
}

func TestCutShort(t *testing.T) {
	for n, want := range map[int]error{0: io.EOF, 10: io.ErrUnexpectedEOF, 36: io.ErrUnexpectedEOF, 37: io.ErrUnexpectedEOF} {
		if _, err := Read(bytes.NewBufferString((dataHeader + "hi")[:n])); !errors.Is(err, want) {
			t.Errorf("after %d bytes: %v", n, err)
		}
	}
}

func TestLengthLimits(t *testing.T) {
	for kind, limit := range map[Kind]uint32{Data: 65536, Unproto: 4352} {
		if got, err := Read(bytes.NewReader(Frame{Kind: kind, Data: make([]byte, limit)}.Encode())); err != nil || len(got.Data) != int(limit) {
			t.Errorf("%c with %d bytes: %v", kind, limit, err)
		}
		for _, length := range []uint32{limit + 1, 1 << 31, 1<<32 - 1} {
			head := Frame{Kind: kind}.Encode()
			binary.LittleEndian.PutUint32(head[lengthAt:], length)
			if _, err := Read(bytes.NewReader(head)); !errors.Is(err, ErrTooLong) {
				t.Errorf("%c with %d bytes: %v", kind, length, err)
			}
		}
	}
}

func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		call := rapid.StringMatching(`[A-Z0-9-]{0,10}`)
		want := Frame{
			Port: rapid.Byte().Draw(t, "port"), Kind: Kind(rapid.Byte().Draw(t, "kind")), PID: rapid.Byte().Draw(t, "pid"),
			From: call.Draw(t, "from"), To: call.Draw(t, "to"), Data: rapid.SliceOfN(rapid.Byte(), 1, 600).Draw(t, "data"),
		}
		if got, err := Read(bytes.NewReader(want.Encode())); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("got %+v, %v", got, err)
		}
	})
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(dataHeader + "hi"))
	f.Add(Frame{Kind: ConnectVia, Data: []byte("\x01N0DIG\x00\x00\x00\x00\x00")}.Encode())
	f.Fuzz(func(t *testing.T, wire []byte) {
		got, err := Read(bytes.NewReader(wire))
		if err != nil {
			return
		}
		if again, err := Read(bytes.NewReader(got.Encode())); err != nil || !reflect.DeepEqual(again, got) {
			t.Fatalf("%+v became %+v, %v", got, again, err)
		}
	})
}
