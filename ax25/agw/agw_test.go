package agw

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"reflect"
	"testing"
	"testing/iotest"
	"time"

	"pgregory.net/rapid"

	"markspace/ax25"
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

func TestFalseLength(t *testing.T) {
	for kind, lengths := range map[Kind][]uint32{Data: {MaxData + 1, 1 << 31, 1<<32 - 1}, Unproto: {MaxData}} {
		for _, length := range lengths {
			head := Frame{Kind: kind}.Encode()
			binary.LittleEndian.PutUint32(head[28:], length)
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

func TestSplitPath(t *testing.T) {
	path, rest, err := SplitPath([]byte("\x02WIDE1-1\x00xxn0dig\x00\x00\x00\x00\x00hello"))
	if err != nil || path.String() != "WIDE1-1,N0DIG" || string(rest) != "hello" {
		t.Errorf("got %v, %q, %v", path, rest, err)
	}
	for _, bad := range []string{"", "\x01N0DIG", "\x01N0DIG!\x00\x00\x00\x00", "\x09" + string(make([]byte, 90))} {
		if _, _, err := SplitPath([]byte(bad)); err == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}

func TestMonitor(t *testing.T) {
	at := time.Date(2026, 2, 1, 21, 4, 17, 0, time.UTC)
	ui, _ := ax25.ParseTNC2("N0AAA>APRS,N0DIG*,WIDE2-1:a<0x00>b")
	data := ax25.Frame{Source: ui.Source, Dest: ui.Dest, Kind: ax25.I, NS: 2, NR: 1, PollFinal: true, PID: 0xCF, Info: []byte("x")}
	ack := ax25.Frame{Source: ui.Source, Dest: ui.Dest, Kind: ax25.RR, NR: 3, PollFinal: true, Role: ax25.Response}
	for _, tt := range []struct {
		f    ax25.Frame
		sent bool
		want string
	}{
		{ui, false, "U 2:Fm N0AAA To APRS Via N0DIG*,WIDE2-1 <UI pid=F0 Len=3 >[21:04:17]\ra\x00b\r\x00"},
		{data, false, "I 2:Fm N0AAA To APRS <I P R1 S2 pid=CF Len=1 >[21:04:17]\rx\r\x00"},
		{ack, false, "S 2:Fm N0AAA To APRS <RR F R3 >[21:04:17]\r\x00"},
		{ack, true, "T 2:Fm N0AAA To APRS <RR F R3 >[21:04:17]\r\x00"},
	} {
		if got := Monitor(1, tt.f, tt.sent, at); string(got.Kind)+string(got.Data) != tt.want {
			t.Errorf("got %c%q, want %q", got.Kind, got.Data, tt.want)
		}
	}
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
		if path, rest, err := SplitPath(got.Data); err == nil && (len(path) > ax25.MaxHops || !bytes.HasSuffix(got.Data, rest)) {
			t.Fatalf("path %v, rest %q", path, rest)
		}
	})
}
