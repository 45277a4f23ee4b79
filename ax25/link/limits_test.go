package link

import (
	"bytes"
	"math"
	"testing"
	"time"

	"markspace/ax25"
)

func TestParamsAreHeldToTheirLimits(t *testing.T) {
	negative := Params{FrameLen: -1, Window: -1, ExtendedWindow: -1, Retries: -1, IdlePoll: -1, MaxBurst: -1}
	if got := negative.withDefaults(); got != DefaultParams() {
		t.Errorf("negative fields gave %+v", got)
	}
	got := Params{FrameLen: MaxFrameLen + 1, Window: MaxWindow + 1, ExtendedWindow: MaxExtendedWindow + 1}.withDefaults()
	if got.FrameLen != MaxFrameLen || got.Window != MaxWindow || got.ExtendedWindow != MaxExtendedWindow {
		t.Errorf("fields past their limits gave %+v", got)
	}
	connectedV20(t, Params{IdlePoll: -time.Second}).silent(time.Minute)
}

func TestAChannelOutOfRangeStillHasAT1(t *testing.T) {
	for _, ch := range []Channel{{Persistence: -1}, {Persistence: 256}, {BitRate: -1}, {BitRate: math.NaN()}} {
		d := connectedV20(t, Params{})
		d.ch.BitRate, d.ch.Persistence = ch.BitRate, ch.Persistence
		d.send("a").want("I s0 r0 P a").after(vhf.TXDelay, 30*time.Second, "RR r0 P")
	}
}

func TestSendBufferHolds64KB(t *testing.T) {
	d := connectedV20(t, Params{Window: 1})
	if d.Write(d.now, make([]byte, d.Room())); d.Room() != 0 || d.Status().UnacknowledgedBytes != 64<<10 {
		t.Fatalf("room for %d after %d bytes", d.Room(), d.Status().UnacknowledgedBytes)
	}
	if d.want("I s0 r0 P (256)").hear("RR r1 F"); d.Room() == 0 {
		t.Error("an acknowledgement made no room")
	}
}

func TestAPeerThatIgnoresRNRFillsNoMoreMemory(t *testing.T) {
	d := connectedV20(t, Params{})
	f := d.frame("I s0 r0")
	f.Info = make([]byte, MaxFrameLen)
	for i := range 1000 {
		f.NS = uint8(i % 8)
		d.hearFrame(f)
	}
	held := 0
	for p, ok := d.Read(); ok; p, ok = d.Read() {
		held += len(p.Data)
	}
	if held != discardFrom {
		t.Errorf("it held %d bytes", held)
	}
}

func TestWindowThroughADigipeater(t *testing.T) {
	d := dialing(t, Params{V20: true}, ax25.Addr{Call: "N0DIG"}).want("SABM P").hear("UA F").send("a b c d e")
	d.after(0, 10*time.Second, "I s0 r0 a; I s1 r0 b; I s2 r0 c; I s3 r0 P d")
}

func TestBurstKeepsToItsAirtime(t *testing.T) {
	for limit, want := range map[time.Duration]string{
		time.Millisecond: "I s0 r0 P (256)", 4 * time.Second: "I s0 r0 (256); I s1 r0 P (256)",
	} {
		d := connectedV20(t, Params{MaxBurst: limit})
		d.Write(d.now, make([]byte, 2000))
		d.want(want)
	}
}

func TestNoPacketIsSegmentedThatWouldBeRefused(t *testing.T) {
	longest := Packet{0xCC, bytes.Repeat([]byte{1}, maxPacketLen-1)}
	var r reassembler
	var got Packet
	for _, s := range segment(longest, MaxFrameLen) {
		got, _ = r.add(s)
	}
	if !bytes.Equal(got.Data, longest.Data) {
		t.Errorf("%d bytes came back of %d", len(got.Data), len(longest.Data))
	}
	if segments := segment(Packet{0xCC, make([]byte, maxPacketLen)}, MaxFrameLen); segments != nil {
		t.Errorf("%d segments, which end the link when they arrive", len(segments))
	}
}
