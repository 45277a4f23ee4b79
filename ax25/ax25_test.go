package ax25

import (
	"bytes"
	"encoding/hex"
	"errors"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"
)

func fromHex(t testing.TB, text string) []byte {
	raw, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return raw
}

// N0AAA>N0BBB as a command and as a response.
const (
	command  = "9c6084848440e0 9c608282824061"
	response = "9c608484844060 9c6082828240e1"
)

func TestControlFields(t *testing.T) {
	for _, c := range []struct {
		raw, want string
		extended  bool
	}{
		{command + "03f0 6869", "N0AAA>N0BBB:hi", false},
		{command + "34f0 6869", "N0AAA>N0BBB:<I ns=2 nr=1 P>hi", false},
		{command + "00cf", "N0AAA>N0BBB:<I ns=0 nr=0 pid=CF>", false},
		{response + "f1", "N0AAA>N0BBB:<RR nr=7 F>", false},
		{response + "85", "N0AAA>N0BBB:<RNR nr=4>", false},
		{response + "29", "N0AAA>N0BBB:<REJ nr=1>", false},
		{response + "4d", "N0AAA>N0BBB:<SREJ nr=2>", false},
		{command + "3f", "N0AAA>N0BBB:<SABM P>", false},
		{command + "7f", "N0AAA>N0BBB:<SABME P>", false},
		{command + "53", "N0AAA>N0BBB:<DISC P>", false},
		{response + "1f", "N0AAA>N0BBB:<DM F>", false},
		{response + "73", "N0AAA>N0BBB:<UA F>", false},
		{response + "87 010203", "N0AAA>N0BBB:<FRMR><0x01><0x02><0x03>", false},
		{command + "bf 8280", "N0AAA>N0BBB:<XID P><0x82><0x80>", false},
		{command + "e3 41", "N0AAA>N0BBB:<TEST>A", false},
		{command + "c8 ff f0", "N0AAA>N0BBB:<I ns=100 nr=127 P>", true},
		{response + "0d 12", "N0AAA>N0BBB:<SREJ nr=9>", true},
	} {
		raw := fromHex(t, c.raw)
		f, err := parse(raw, c.extended)
		if err != nil || f.String() != c.want {
			t.Errorf("%s reads as %q, %v; want %q", c.raw, f, err, c.want)
		}
		if guessed := TNC2(raw); guessed != c.want {
			t.Errorf("%s is monitored as %q, want %q", c.raw, guessed, c.want)
		}
		if again, err := f.Encode(); err != nil || !bytes.Equal(again, raw) {
			t.Errorf("%s is written as %x, %v", c.want, again, err)
		}
	}
}

func TestWhatIsNotAX25IsStillShown(t *testing.T) {
	raw := []byte("SE01 beacon\x1b[2J\x00 and more")
	if got, want := TNC2(raw), "(not AX.25):SE01 beacon<0x1b>[2J<0x00> and more"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	f, err := Parse(fromHex(t, command+"ff"))
	if !errors.Is(err, ErrUnknownControl) || f.Source.Call != "N0AAA" {
		t.Errorf("an unknown control field gives %v, %v", f, err)
	}
}

func TestOnlyTheLastUsedHopHasAStar(t *testing.T) {
	f, err := ParseTNC2("n0aaa-9>APRS,N0CALL-1*,WIDE1*,N0CALL-2,WIDE2*,WIDE3-1:>a:b ")
	if want := "N0AAA-9>APRS,N0CALL-1,WIDE1,N0CALL-2,WIDE2*,WIDE3-1:>a:b<0x20>"; err != nil || f.String() != want {
		t.Errorf("got %q, %v; want %q", f, err, want)
	}
	if !f.Path[2].Repeated || f.Path.Used() != 4 {
		t.Errorf("the hops before a star are not all repeated: %+v", f.Path)
	}
}

func TestMistakesNameTheirCause(t *testing.T) {
	for line, want := range map[string]string{
		"hello":                       "SOURCE>DESTINATION",
		"TOOLONG1>APRS:x":             "too long",
		"N0AAA-16>APRS:x":             "0 to 15",
		"N0/AA>APRS:x":                "letters",
		"N0ſAA>APRS:x":                "letters",
		">APRS:x":                     "not a callsign",
		"N0AAA>B,A,B,C,D,E,F,G,H,I:x": "8 digipeaters",
	} {
		if _, err := ParseTNC2(line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want a word of %q", line, err, want)
		}
	}
}

func TestTheLimitIs4096Bytes(t *testing.T) {
	f := NewUI(Addr{Call: "A"}, Addr{Call: "B"}, nil, make([]byte, MaxFrameLen-16))
	raw, err := f.Encode()
	if err != nil || len(raw) != MaxFrameLen {
		t.Fatalf("the longest frame gives %d bytes, %v", len(raw), err)
	}
	f.Info = append(f.Info, 0)
	if _, err := f.Encode(); err == nil {
		t.Error("a longer frame was written")
	}
	if _, err := Parse(append(raw, 0)); err == nil {
		t.Error("a longer frame was read")
	}
}

func TestEscape(t *testing.T) {
	for raw, want := range map[string]string{
		"grüße 日本":       "grüße 日本",
		"a\r\n\x7f":      "a<0x0d><0x0a><0x7f>",
		"\u009b2J":       "<0xc2><0x9b>2J",
		"a\u202eb":       "a<0xe2><0x80><0xae>b",
		"\xff\xc3":       "<0xff><0xc3>",
		"two  ":          "two <0x20>",
		"<0x41> but <0x": "<0x3c>0x41> but <0x",
	} {
		if got := Escape([]byte(raw)); got != want {
			t.Errorf("%q is escaped as %q, want %q", raw, got, want)
		}
	}
}

func anyFrame(t *rapid.T) Frame {
	addr := rapid.Custom(func(t *rapid.T) Addr {
		return Addr{rapid.StringMatching("[A-Z0-9]{1,6}").Draw(t, "call"), rapid.Uint8Max(maxSSID).Draw(t, "ssid")}
	})
	f := Frame{
		Dest: addr.Draw(t, "dest"), Source: addr.Draw(t, "source"), PollFinal: rapid.Bool().Draw(t, "poll"),
		Role: Role(rapid.IntRange(0, 3).Draw(t, "role")), Kind: Kind(rapid.IntRange(0, int(TEST)).Draw(t, "kind")),
	}
	for range rapid.IntRange(0, MaxHops).Draw(t, "hops") {
		f.Path = append(f.Path, Hop{addr.Draw(t, "hop"), rapid.Bool().Draw(t, "repeated")})
	}
	if f.Kind.numbered() {
		highest := uint8(7)
		if f.Extended = rapid.Bool().Draw(t, "extended"); f.Extended {
			highest = 127
		}
		if f.NR = rapid.Uint8Max(highest).Draw(t, "nr"); f.Kind == I {
			f.NS = rapid.Uint8Max(highest).Draw(t, "ns")
		}
	}
	if f.Kind.hasPID() {
		f.PID = rapid.Byte().Draw(t, "pid")
	}
	f.Info = append(f.Info, rapid.SliceOf(rapid.Byte()).Draw(t, "info")...)
	return f
}

func TestEveryFrameSurvivesTheWire(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := anyFrame(t)
		raw, err := f.Encode()
		if err != nil {
			t.Fatal(err)
		}
		if back, err := parse(raw, f.Extended); err != nil || !reflect.DeepEqual(back, f) {
			t.Fatalf("%+v came back as %+v, %v", f, back, err)
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add(fromHex(f, command+"03f0 3c307834313e1b20"))
	f.Add([]byte("N0AAA>APRS,WIDE1*:>hi<0x0d>"))
	f.Fuzz(func(t *testing.T, raw []byte) {
		if text := TNC2(raw); !utf8.ValidString(text) || strings.ContainsFunc(text, Unsafe) {
			t.Fatalf("unsafe text %q", text)
		}
		if back := Unescape(Escape(raw)); !bytes.Equal(back, raw) {
			t.Fatalf("%q came back as %q", raw, back)
		}
		for _, extended := range []bool{false, true} {
			frame, err := parse(raw, extended)
			if err != nil {
				continue
			}
			again, err := frame.Encode()
			if back, _ := parse(again, extended); err != nil || !reflect.DeepEqual(back, frame) {
				t.Fatalf("%+v came back as %+v, %v", frame, back, err)
			}
		}
		if frame, err := ParseTNC2(string(raw)); err == nil {
			if back, err := ParseTNC2(frame.String()); err != nil || back.String() != frame.String() {
				t.Fatalf("%q came back as %q, %v", frame, back, err)
			}
		}
	})
}
