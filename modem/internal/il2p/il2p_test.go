package il2p

import (
	"bytes"
	"encoding/hex"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"markspace/ax25"
	"markspace/modem/internal/hdlc"
)

// examples are the frames and packets of the specification, without the sync word.
var examples = [][2]string{
	{"968264888aaee4969668908a946f81", "26574d57f1d2a8f06af27bad23bdc07f001d2b"},
	{"86a24040404060969668908a94ff03f0", "6aea9cc20111fc141fda6ef25391bd476c5454"},
	{
		"968264888aaee4969668908a9465b8cf303132333435363738",
		"26136d028cfefbe8aa942d6a3443353c699f0c755a38a17fa5dad8f6ea57373db12ab0de44a820d01d5a2b38",
	},
}

func example(i int) (frame, packet []byte) {
	frame, _ = hex.DecodeString(examples[i][0])
	packet, _ = hex.DecodeString(examples[i][1])
	return frame, packet
}

// decode reads a packet without its sync word, followed by preamble.
func decode(packet []byte) (Frame, bool) { return decodeFading(packet, math.MaxInt) }

// decodeFading is decode with the bytes from the given one on at a tenth of the level.
func decodeFading(packet []byte, faintFrom int) (Frame, bool) {
	soft := make([]float32, HeaderBits+MaxBodyBits)
	for i := range soft {
		b := byte(Preamble)
		if i/8 < len(packet) {
			b = packet[i/8]
		}
		if soft[i] = 2*float32(b>>(7-i%8)&1) - 1; i/8 >= faintFrom {
			soft[i] /= 10
		}
	}
	h, ok := DecodeHeader((*[HeaderBits]float32)(soft))
	if !ok {
		return Frame{}, false
	}
	return h.Decode(soft[HeaderBits:][:h.BodyBits()])
}

func TestSpecificationExamples(t *testing.T) {
	for i := range examples {
		frame, packet := example(i)
		if got, err := encode(frame, true, false); err != nil || !bytes.Equal(got[3:], packet) {
			t.Errorf("example %d encodes as %x, %v", i, got, err)
		}
		if got, ok := decode(packet); !ok || !got.CRC || !bytes.Equal(got.Data, frame) || got.BodyBits != 8*len(packet)-HeaderBits {
			t.Errorf("example %d decodes as %+v, %v", i, got, ok)
		}
	}
}

func TestBaselineFEC(t *testing.T) {
	// From Dire Wolf 1.7's gen_packets -I 0: nine bytes of payload with two of parity.
	frame, _ := hex.DecodeString("82a0b4606062e09c60868298986303f0626173656c696e650a")
	packet, _ := hex.DecodeString("68c8976d35d6ebd88757f8ddb425ee6b62ecdeedc3b4f0750024")
	if got, ok := decode(packet); !ok || !bytes.Equal(got.Data, frame) || got.BodyBits != 8*11 {
		t.Errorf("got %+v, %v", got, ok)
	}
	for payload, want := range map[int]layout{61: {61, 1, 2}, 62: {62, 1, 4}, 185: {185, 1, 6}, 247: {247, 1, 8}, 248: {248, 2, 6}, 1023: {1023, 5, 8}} {
		if got := baselineLayout(payload); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestEveryControlByteSurvives(t *testing.T) {
	frame, _ := example(2)
	translated := 0
	for control := range 256 {
		for _, cBits := range [][2]byte{{0x80, 0}, {0, 0x80}, {0, 0}, {0x80, 0x80}} {
			for _, size := range []int{15, 16, len(frame)} {
				frame[6], frame[13], frame[14] = 0x64|cBits[0], 0x65|cBits[1], byte(control)
				packet, _ := Encode(frame[:size], false)
				if got, ok := decode(packet[3:]); !ok || !bytes.Equal(got.Data, frame[:size]) {
					t.Fatalf("%x came back as %x", frame[:size], got.Data)
				}
				if size == 15 && len(packet) == 18 {
					translated++
				}
			}
		}
	}
	if want := 2 * (64 + 2*7); translated != want { // commands and responses: S frames, and U frames but UI
		t.Errorf("%d frames without a PID had a type 1 header, want %d", translated, want)
	}
}

func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		start, _ := example(2)
		frame := slices.Concat(start[:16], make([]byte, rapid.IntRange(0, maxPayload-16).Draw(t, "size")))
		for range rapid.IntRange(0, 4).Draw(t, "changes") {
			frame[rapid.IntRange(0, len(frame)-1).Draw(t, "place")] = rapid.Byte().Draw(t, "value")
		}
		withCRC := rapid.Bool().Draw(t, "crc")
		packet, err := encode(frame, withCRC, rapid.Bool().Draw(t, "maxFEC"))
		if got, ok := decode(packet[3:]); err != nil || !ok || withCRC && !got.CRC || !bytes.Equal(got.Data, frame) {
			t.Fatalf("got %+v, %v, %v", got, ok, err)
		}
	})
}

func TestCorrectsAHeaderByteOrEightOfThePayload(t *testing.T) {
	for _, cut := range []int{0, trailerLen} {
		for _, places := range [][]int{{0}, {7}, {14}, {15, 17, 20, 23, 28, 30, 31, 39}} {
			frame, packet := example(2)
			for _, place := range places {
				packet[place] ^= 0xB7
			}
			if got, ok := decode(packet[:len(packet)-cut]); !ok || got.Corrected != len(places) || !bytes.Equal(got.Data, frame) {
				t.Errorf("errors at %v, %d bytes cut: got %+v, %v", places, cut, got, ok)
			}
		}
	}
}

func TestWhatFollowsThePacket(t *testing.T) {
	frame, packet := example(2)
	packet = packet[:len(packet)-trailerLen]
	another := trailerOf(ax25.FCS(frame) ^ 0x1234)
	if got, ok := decode(slices.Concat(packet, another[:])); !ok || got.CRC {
		t.Errorf("a spotless packet with another CRC: delivered %v, CRC %v", ok, got.CRC)
	}
	packet[3] ^= 1 // so that the header needs the CRC to vouch for it
	for name, c := range map[string]struct {
		after   trailer
		ok, crc bool
	}{
		"a wrong bit in each CRC byte": {trailer{0x1C, 0x58, 0x2F, 0x30}, true, true},
		"a CRC one nibble off":         {trailerOf(ax25.FCS(frame) ^ 1), false, false},
		"a wrong CRC with a wrong bit": {trailer{0x70, 0x62, 0x13, 0x54}, false, false},
		"silence":                      {trailer{}, true, false},
		"a short tail, then silence":   {trailer{Preamble}, true, false},
		"the next packet":              {trailer{0xF1, 0x5E, 0x48, 0x00}, true, false},
	} {
		if got, ok := decode(slices.Concat(packet, c.after[:])); ok != c.ok || got.CRC != c.crc {
			t.Errorf("%s: delivered %v, CRC %v", name, ok, got.CRC)
		}
	}
}

func TestSenderStopsBeforeTheLastByteOfTheCRC(t *testing.T) {
	frame, packet := example(2)
	crc, last := ax25.FCS(frame), len(packet)-1
	for name, c := range map[string]struct {
		sent      uint16
		faintFrom int
		ok        bool
	}{
		"the last byte is faint and wrong": {crc ^ 1, last, true},
		"it is strong and wrong":           {crc ^ 1, last + 1, false},
		"another is wrong too":             {crc ^ 0x11, last, false},
	} {
		after := trailerOf(c.sent)
		copy(packet[len(packet)-trailerLen:], after[:])
		if got, ok := decodeFading(packet, c.faintFrom); !ok || got.CRC != c.ok {
			t.Errorf("%s: delivered %v, CRC %v", name, ok, got.CRC)
		}
	}
}

func TestSilenceIsNoPacket(t *testing.T) {
	frame, packet := example(2)
	for name, heard := range map[string][]byte{"sync word": nil, "header": packet[:15], "part of the payload": packet[:19]} {
		if got, ok := decode(slices.Concat(heard, make([]byte, 100))); ok {
			t.Errorf("silence after the %s gave %x", name, got.Data)
		}
	}
	frame = append(frame[:16], 0x0F) // scrambles to zero
	packet, _ = Encode(frame, false)
	if got, ok := decode(packet[3:]); slices.Max(packet[18:]) != 0 || !ok || !bytes.Equal(got.Data, frame) {
		t.Errorf("%x gave %x, %v", packet, got.Data, ok)
	}
}

func FuzzDecode(f *testing.F) {
	for i := range examples {
		_, packet := example(i)
		f.Add(packet)
	}
	f.Fuzz(func(t *testing.T, packet []byte) {
		if got, ok := decode(packet); ok && len(got.Data) < hdlc.MinFrameLen {
			t.Fatalf("a frame of %d bytes", len(got.Data))
		}
	})
}

func FuzzEncode(f *testing.F) {
	for i := range examples {
		frame, _ := example(i)
		f.Add(frame)
	}
	f.Fuzz(func(t *testing.T, frame []byte) {
		packet, err := Encode(frame, true)
		if err != nil || len(frame) < hdlc.MinFrameLen {
			return
		}
		if got, ok := decode(packet[3:]); !ok || !bytes.Equal(got.Data, frame) {
			t.Fatalf("came back as %x", got.Data)
		}
	})
}
