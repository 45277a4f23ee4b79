package hayes

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"markspace/modem"
)

// step is one thing that happens, at so many milliseconds, and all that the modem then does.
type step struct {
	ms      int
	typed   string
	heard   []modem.LineEvent
	dialled bool
	want    string // replies with each line end as a space, then orders in brackets
}

var (
	carrierOn  = []modem.LineEvent{{Kind: modem.LineCarrierOn}}
	carrierOff = []modem.LineEvent{{Kind: modem.LineCarrierOff}}
	letterX    = []modem.LineEvent{{Kind: modem.LineCharacter, Byte: 'x'}}
	digit      = []modem.LineEvent{{Kind: modem.LineDigit, Byte: '5'}}
)

func play(t *testing.T, mode string, wire bool, steps []step) {
	t.Helper()
	names := [...]string{"listen", "dial", "tone", "carrier", "loop", "send", "hang up"}
	m := New(mustLookup(mode), wire)
	for _, s := range steps {
		now := time.Unix(1, 0).Add(time.Duration(s.ms) * time.Millisecond)
		outs := []Output{m.Type(now, []byte(s.typed))}
		for _, e := range s.heard {
			outs = append(outs, m.Hear(now, e))
		}
		if s.dialled {
			outs = append(outs, m.Dialled(now))
		}
		var got string
		for _, out := range outs {
			got += string(out.Reply)
			for _, o := range out.Orders {
				got += fmt.Sprintf(" [%s]", strings.TrimSpace(names[o.Action]+" "+o.Mode.Name+string(o.Data)))
			}
		}
		if got = strings.Join(strings.Fields(got), " "); got != s.want {
			t.Fatalf("at %d ms, after %q: got %q, want %q", s.ms, s.typed, got, s.want)
		}
	}
}

func TestDialEscapeAndHangUp(t *testing.T) {
	play(t, "bell103-answer", true, []step{
		{typed: "atdt (555) 12-34\r\n", want: "[dial 5551234]"},
		{ms: 1000, dialled: true, want: "[listen bell103-answer]"},
		{ms: 2000, heard: carrierOn},
		{ms: 2400, heard: letterX},
		{ms: 2500, want: "CONNECT x [carrier bell103-originate]"},
		{ms: 3000, typed: "+++", want: "[send +++]"}, // no pause before
		{ms: 5000, typed: "+++", want: "[send +++]"},
		{ms: 5900, typed: "ATH\r", want: "[send ATH]"}, // none after
		{ms: 8000, typed: "++++", want: "[send ++++]"},
		{ms: 10000, typed: "+", want: "[send +]"},
		{ms: 10500, typed: "++", want: "[send ++]"},
		{ms: 11499},
		{ms: 11500, heard: letterX, want: "OK"},
		{ms: 12000, typed: "ATD1\r", want: "ERROR"},
		{ms: 12000, typed: "ATO\r", want: "CONNECT x"},
		{ms: 14000, typed: "+++", want: "[send +++]"},
		{ms: 16000, typed: "ATE0\r", want: "OK ATE0 OK"},
		{ms: 16000, typed: "ATH\r", want: "OK [hang up]"},
		{ms: 16000, typed: "ATO\r", want: "NO CARRIER [hang up]"},
	})
}

func TestAnswerAndLoseTheCarrier(t *testing.T) {
	play(t, "bell103-originate", true, []step{
		{typed: "ATB0S0=2\r", heard: digit, want: "OK"},
		{ms: 1000, want: "RING"},
		{ms: 7000, want: "RING [tone] [carrier v21-answer] [listen v21-originate]"},
		{ms: 9000, heard: carrierOn},
		{ms: 9500, heard: letterX, want: "CONNECT x"},
		{ms: 10000, heard: carrierOff},
		{ms: 11000, heard: carrierOn},
		{ms: 20000, heard: carrierOff},
		{ms: 21399},
		{ms: 21400, want: "NO CARRIER [hang up]"},
		{ms: 60000},
	})
}

func TestCallsThatFail(t *testing.T) {
	play(t, "v23", true, []step{
		{typed: "ATS7=5D\r", want: "[listen v23]"},
		{ms: 5001, want: "NO CARRIER [hang up]"},
		{ms: 6000, typed: "A/", heard: []modem.LineEvent{{Kind: modem.LineBusy}}, want: "[listen v23] BUSY [hang up]"},
		{ms: 7000, typed: "ATDW1\r", want: "[listen dtmf]"},
		{ms: 12001, want: "NO DIALTONE [hang up]"},
		{ms: 13000, typed: "ATDW1;\r", heard: []modem.LineEvent{{Kind: modem.LineDialTone}}, dialled: true, want: "[listen dtmf] [dial 1] OK"},
		{ms: 14000, typed: "ATD2\r", want: "[dial 2]"},
		{ms: 14100, typed: "q", dialled: true, want: "NO CARRIER [hang up]"},
	})
}

func TestSettings(t *testing.T) {
	play(t, "v21-originate", true, []step{
		{typed: "data\rAT S7=45 S0=0 L1 V1 X4 &c1 E1 Q0\r", want: "OK"}, // minicom's
		{typed: "ATS8\b7?\r", want: "045 OK"},
		{typed: "ATV0\r", want: "0"},
		{typed: "ATE2\r", want: "4"},
		{typed: "ATS99=1\r", want: "4"},
		{typed: "ATS1=256\r", want: "4"},
		{typed: "ATDT5Z\r", want: "4"},
		{typed: "AT" + strings.Repeat("L", 255) + "\r", want: "0"},
		{typed: "AT" + strings.Repeat("L", 256) + "\r", want: "4"},
		{typed: "AT" + strings.Repeat("L", 300) + "\b\r", want: "4"},
		{typed: "ATQ1\r"},
		{typed: "ATZ\r", want: "OK [hang up]"},
		{typed: "AT&T1\r", want: "CONNECT [loop v21-answer]"},
		{ms: 9000, typed: "+++", want: "[send +++]"},
		{ms: 10000, want: "OK"},
		{ms: 10000, typed: "AT&T0\r", want: "OK [hang up]"},
		{ms: 10000, typed: "ATB2S16=1D\r", want: "CONNECT 1200 [loop v23]"},
	})
	m := New(mustLookup("v23"), true)
	if out := m.Type(time.Time{}, []byte("ATE0\r")); string(out.Echo) != "ATE0\r" || string(out.Reply) != "\r\nOK\r\n" {
		t.Errorf("echo %q, reply %q", out.Echo, out.Reply)
	}
	if out := m.Type(time.Time{}, []byte("ATV0\r")); len(out.Echo) != 0 || string(out.Reply) != "0\r" {
		t.Errorf("echo %q, reply %q", out.Echo, out.Reply)
	}
}

func TestOffAWireThereAreOnlyBursts(t *testing.T) {
	play(t, "v21-answer", false, []step{
		{typed: "ATS0=1\r", heard: digit, want: "OK"},
		{ms: 9000, typed: "ATA\rhi", want: "CONNECT [listen v21-answer] [send hi]"},
		{ms: 99000, heard: letterX, want: "x"},
	})
}

// FuzzModem plays a script of typing, events and waits. Off a wire, no carrier is ever held; on
// one, none outlasts the call.
func FuzzModem(f *testing.F) {
	f.Add([]byte("ATDT12W3\r\xf0\xf5\xf0\xf2\xeahi\xef+++\xefATH\r"), true)
	f.Add([]byte("ATS0=1B2\r\xf1\xef\xf2\xef\xf3\xefA/AT&T1\r"), false)
	f.Fuzz(func(t *testing.T, script []byte, wire bool) {
		m, now, holding := New(mustLookup("v21-answer"), wire), time.Unix(1, 0), false
		for _, b := range script {
			var out Output
			switch {
			case b == 0xF0:
				out = m.Dialled(now)
			case b == 0xFF:
				out = m.Drop()
			case b > 0xF0:
				out = m.Hear(now, modem.LineEvent{Kind: modem.LineEventKind(b-0xF0) % (modem.LineAnswerTone + 1), Byte: b})
			case b >= 0xE0:
				now = now.Add(time.Duration(b-0xE0) * 100 * time.Millisecond)
				out = m.Tick(now)
			default:
				out = m.Type(now, []byte{b})
			}
			for _, o := range out.Orders {
				if o.Action == Carrier && holding {
					t.Fatal("a second carrier")
				}
				holding = o.Action == Carrier || holding && o.Action != HangUp
			}
			if holding && (!wire || m.OnHook()) || len(m.held) > maxHeld || len(m.editor.line) > maxCommand+1 {
				t.Fatalf("carrier %v in state %d, with %d bytes held", holding, m.state, len(m.held))
			}
		}
	})
}

func TestProseIsNoCommand(t *testing.T) {
	play(t, "bell202", false, []step{
		{typed: "we meet at a cafe\r\nand this line is private\r\n"},
		{typed: "at a cafe\r\n", want: "ERROR"},
		{typed: "ATTENTION ALL\r\n", want: "markspace bell202 ERROR"},
		{typed: "stray letters"},
		{ms: 2000, typed: "~AT&W\r", want: "OK"},
	})
}

func TestEveryByteAfterCONNECTIsData(t *testing.T) {
	for _, first := range []string{"\x00", "\n", "\r", "x"} {
		for _, lineEnd := range []string{"\r", "\r\n", "\n"} {
			for _, command := range []string{"ATDT123", "ATA", "ATO", "AT&T1"} {
				for _, wire := range []bool{true, false} {
					m, now := New(mustLookup("bell103-originate"), wire && command != "ATO"), time.Unix(1, 0)
					if out := m.Type(now, []byte(command+lineEnd)); slices.ContainsFunc(out.Orders, isSend) {
						t.Errorf("the end of %q was sent", command+lineEnd)
					}
					m.Dialled(now)
					m.Hear(now, carrierOn[0])
					m.Tick(now.Add(steadyTime))
					out := m.Type(now.Add(steadyTime), []byte(first+"!"))
					if len(out.Orders) != 1 || string(out.Orders[0].Data) != first+"!" {
						t.Errorf("after %q, %q gave %+v", command+lineEnd, first, out.Orders)
					}
				}
			}
		}
	}
}

func isSend(o Order) bool { return o.Action == Send }
