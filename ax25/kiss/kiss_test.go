package kiss

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"markspace/ax25"
)

const ui = "82a0a4a64040e0 9c608682989861 03f0 6869" // N0CALL>APRS:hi

func unhex(text string) []byte {
	raw, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return raw
}

func describe(f Frame, err error) string {
	switch {
	case errors.Is(err, ErrTooLong):
		return "long"
	case errors.Is(err, ErrBadEscape):
		return "escape"
	}
	return fmt.Sprintf("%d/%d:%x", f.Port, f.Command, f.Data)
}

func decode(wire []byte, block int) (got []string) {
	var d Decoder
	for part := range slices.Chunk(wire, block) {
		for f, err := range d.Decode(part) {
			got = append(got, describe(f, err))
		}
	}
	return got
}

func TestDecode(t *testing.T) {
	text := func(s string) string { return hex.EncodeToString([]byte(s)) }
	plainUI := strings.ReplaceAll(ui, " ", "")
	for _, c := range []struct{ name, wire, want string }{
		{"an escape is undone once", "c0 00 db dd dc c0", "0/0:dbdc"},
		{"TFEND and TFESC alone are data", "c0 00 dc dd c0", "0/0:dcdd"},
		{"a shared FEND", "c0 00 01 c0 10 02 c0", "0/0:01 1/0:02"},
		{"many FENDs", "c0 c0 c0 00 01 c0 c0 c0", "0/0:01"},
		{"no opening FEND", "00" + ui + "c0", "0/0:" + plainUI},
		{"no opening FEND, with an id", "0c 1234" + ui + "c0", "0/12:1234" + plainUI},
		{"no opening FEND on a command", "01 1e c0", "0/1:1e"},
		{"port 12 has an escaped type byte", "c0 db dc 01 c0", "12/0:01"},
		{"leaving KISS", "c0 ff c0", "15/15:"},
		{"start-up text", text("KISS ON\rRESTART\r") + "c0 00 01 c0", "0/0:01"},
		{"start-up text that reads as data", text("\x00@K\rKISS ON\rRESTART\r") + "c0", ""},
		{"Ctrl+C and Enter", "03 0d c0", ""},
		{"a long greeting", strings.Repeat("41", 9000) + "c0 00 01 c0", "0/0:01"},
		{"a bad escape loses one frame", "c0 00 db 41 42 c0 00 01 c0", "escape 0/0:01"},
		{"an escape before FEND", "c0 00 41 db c0 00 dc c0", "escape 0/0:dc"},
		{"an unfinished frame", "c0 00 41", ""},
	} {
		for _, block := range []int{1, 1 << 20} {
			if got := strings.Join(decode(unhex(c.wire), block), " "); got != c.want {
				t.Errorf("%s, in blocks of %d: got %q, want %q", c.name, block, got, c.want)
			}
		}
	}
}

func TestAppend(t *testing.T) {
	got := Frame{Port: 1, Command: AckMode, Data: unhex("c0 db dc")}.Append([]byte{1})
	if want := unhex("01 c0 1c dbdc dbdd dc c0"); !bytes.Equal(got, want) {
		t.Errorf("got % x, want % x", got, want)
	}
}

func TestLengthLimit(t *testing.T) {
	for command, limit := range map[Command]int{Data: ax25.MaxFrameLen, AckMode: ax25.MaxFrameLen + AckIDLen} {
		fits := Frame{Command: command, Data: bytes.Repeat([]byte{frameEnd}, limit)}
		over := Frame{Command: command, Data: make([]byte, limit+1)}
		if got := decode(fits.Append(over.Append(nil)), 100); !slices.Equal(got, []string{"long", describe(fits, nil)}) {
			t.Errorf("command %d: got %.20q", command, got)
		}
	}
}

func TestRoundTrip(t *testing.T) {
	awkward := rapid.OneOf(rapid.Byte(), rapid.SampledFrom([]byte{frameEnd, escape, escapedEnd, escapedEscape}))
	rapid.Check(t, func(t *rapid.T) {
		var wire []byte
		var want []string
		for range rapid.IntRange(0, 5).Draw(t, "frames") {
			f := Frame{
				Port: rapid.Uint8Max(15).Draw(t, "port"), Command: Command(rapid.Uint8Max(15).Draw(t, "command")),
				Data: rapid.SliceOf(awkward).Draw(t, "data"),
			}
			wire, want = f.Append(wire), append(want, describe(f, nil))
		}
		if got := decode(wire, rapid.IntRange(1, 50).Draw(t, "block")); !slices.Equal(got, want) {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}

func FuzzDecode(f *testing.F) {
	f.Add(unhex("c0 00 db dd dc c0 0c db"))
	f.Add(unhex("00" + ui + "c0"))
	f.Fuzz(func(t *testing.T, wire []byte) {
		next := Frame{Port: 3, Data: []byte("next")}
		wire = next.Append(wire)
		got := decode(wire, len(wire))
		if got[len(got)-1] != describe(next, nil) {
			t.Fatalf("the frame after the rubbish is lost: %q", got)
		}
		if bytewise := decode(wire, 1); !slices.Equal(got, bytewise) {
			t.Fatalf("whole: %q, a byte at a time: %q", got, bytewise)
		}
	})
}
