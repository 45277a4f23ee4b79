package link

import (
	"bytes"
	"fmt"
	"testing"
	"time"

	"pgregory.net/rapid"

	"markspace/ax25"
)

func TestBusyPeer(t *testing.T) {
	d := connectedV20(t, Params{}).send("a b c d e f g")
	d.want("I s0 r0 a; I s1 r0 b; I s2 r0 c; I s3 r0 d; I s4 r0 e; I s5 r0 f; I s6 r0 P g").hear("RNR r4")
	for range 30 { // more than the retry limit
		d.wantAtT1("RR r0 P").hear("RNR r4 F")
	}
	d.hear("RR r4").want("I s4 r0 e; I s5 r0 f; I s6 r0 P g")
}

func TestPeerThatStaysBusy(t *testing.T) {
	d := connectedV20(t, Params{}).send("a").want("I s0 r0 P a").hear("RNR r0 F")
	for d.await(time.Minute) == "RR r0 P" && d.now.Sub(epoch) < time.Hour {
		d.Sent(d.now)
		d.hear("RNR r0 F")
	}
	if d.ended(errStaysBusy); d.now.Sub(epoch).Round(time.Minute) != 11*time.Minute {
		t.Errorf("it was waited for %v", d.now.Sub(epoch))
	}
}

func TestPeerThatIsReadyOnlyUntilDataComes(t *testing.T) {
	d := connectedV20(t, Params{Retries: 4}).send("a")
	for range 2 {
		d.want("I s0 r0 P a").hear("RNR r0 F").wantAtT1("RR r0 P").hear("RR r0 F")
	}
	d.want("I s0 r0 P a").hear("RNR r0 F").want("DM").ended(errStaysBusy)
}

func TestPeerThatRepeatsOneFrame(t *testing.T) {
	d := connectedV20(t, Params{Retries: 1})
	for range 12 {
		d.hear("I s0 r0 P a").want("RR r1 F")
	}
	d.hear("I s0 r0 P a").want("DM").ended(errRepeats).reads("a")
}

func TestIdleLinkOutlastsAnyNumberOfPolls(t *testing.T) {
	d := connectedV20(t, Params{Retries: 1})
	for range 100 {
		d.hear("RR r0 P").want("RR r0 F").after(time.Minute, time.Hour, "RR r0 P").hear("RR r0 F").silent(time.Second)
	}
}

func TestBusyReader(t *testing.T) {
	d := connectedV20(t, Params{})
	f := d.frame("I s0 r0 P")
	f.Info = make([]byte, 2048)
	for i := range 15 {
		f.NS = uint8(i % 8)
		d.hearFrame(f).want(fmt.Sprintf("RR r%d F", (i+1)%8))
	}
	f.NS = 7
	d.hearFrame(f).want("RNR r0 F").hear("RR r0 P").want("RNR r0 F")
	for range 10 {
		d.Read()
	}
	d.want("RR r0")
}

func TestGap(t *testing.T) {
	const burst = "I s0 r0 a; I s2 r0 c; I s3 r0 d"
	t.Run("REJ", func(t *testing.T) {
		d := connectedV20(t, Params{}).hear(burst).want("REJ r1").hear("I s4 r0 P e").want("RR r1 F").reads("a")
		d.hear("I s1 r0 b; I s2 r0 c; I s3 r0 d").want("RR r4").hear("I s3 r0 d").want("RR r4").reads("b c d")
	})
	t.Run("SREJ not agreed", func(t *testing.T) {
		called(t, "SABME P").want("UA F").hear(burst).want("REJ r1")
	})
	t.Run("SREJ", func(t *testing.T) {
		d := connectedV22(t, Params{}).hear(burst + "; I s6 r0 P g").want("RR r1; SREJ r1 F +4 +5").reads("a")
		d.hear("I s0 r0 a; I s1 r0 b; I s4 r0 e; I s5 r0 f").want("RR r7").reads("b c d e f g")
	})
}

func TestSelectiveResend(t *testing.T) {
	const all = "I s0 r0 a; I s1 r0 b; I s2 r0 c; I s3 r0 d; I s4 r0 P e"
	connectedV22(t, Params{}).send("a b c d e").want(all).hear("SREJ r1 F +3").want("I s1 r0 b; I s3 r0 d; RR r0 P")
	// With no final bit, the last frame was lost too.
	connectedV22(t, Params{}).send("a b c d e").want(all).hear("RR r1; SREJ r1").want("I s1 r0 b; I s4 r0 P e")
}

func TestLostXIDWastesLittle(t *testing.T) {
	start := func() *dialogue {
		return dialing(t, Params{}).want(callV22).hear("UA F").send("a b c d").want("XID P; RR r0 P").hear("RR r0 F").
			want("XID P; I s0 r0 a; I s1 r0 b; I s2 r0 c; I s3 r0 P d")
	}
	start().hear("REJ r1 F").want("XID P; I s1 r0 P b").hearXID(ax25.Response, offer{functions: hasSREJ | hasModulo128}).hear("RR r4 F").silent(time.Minute)
	start().hear("SREJ r0 F +2").want("XID P; I s0 r0 a; I s2 r0 c; RR r0 P")
}

func TestEndlessREJ(t *testing.T) {
	d := connectedV20(t, Params{Retries: 3}).send("a")
	for range 4 {
		d.want("I s0 r0 P a").hear("REJ r0; REJ r0; REJ r0")
	}
	d.want("DM").ended(ErrNoProgress)
}

func TestTimeout(t *testing.T) {
	d := connectedV20(t, Params{Retries: 2}).send("hi").want("I s0 r0 P hi").wantAtT1("RR r0 P")
	if role := d.last.Frames[0].Role; role != ax25.Command {
		t.Errorf("the poll has role %v", role)
	}
	d.hear("RR r0 F").want("I s0 r0 P hi").wantAtT1("RR r0 P").wantAtT1("RR r0 P").wantAtT1("DM").ended(ErrNoAnswer)
}

func TestLateAnswerToARepeatedPollResendsNothing(t *testing.T) {
	d := connectedV20(t, Params{}).send("a").want("I s0 r0 P a").wantAtT1("RR r0 P").hear("RR r1 F")
	d.send("b").want("I s1 r0 P b").hear("RR r1 F").silent(time.Second).hear("RR r2 F").silent(time.Minute)
}

func TestIdlePoll(t *testing.T) {
	connectedV20(t, Params{IdlePoll: time.Minute}).after(time.Minute, time.Minute, "RR r0 P").hear("RR r0 F").silent(59 * time.Second)
}

func TestPlainFramesInVersion20(t *testing.T) {
	d := connectedV20(t, Params{FrameLen: 64})
	d.Write(d.now, make([]byte, 150))
	if s := d.Status(); s.Unacknowledged != 3 || s.UnacknowledgedBytes != 150 {
		t.Errorf("status %+v, want 3 frames and 150 bytes", s)
	}
	d.want("I s0 r0 (64); I s1 r0 (64); I s2 r0 P (22)")
	for _, f := range d.last.Frames {
		if f.Role != ax25.Command {
			t.Errorf("%v is not a command", f)
		}
	}
}

func TestWindow(t *testing.T) {
	d := connectedV20(t, Params{Window: 2}).send("a b c d e").want("I s0 r0 a; I s1 r0 P b")
	d.hear("RR r2").want("I s2 r0 c; I s3 r0 P d").hear("I s0 r4 x").want("I s4 r1 P e")
}

func TestT1WaitsForOurTransmissionAndAClearChannel(t *testing.T) {
	d := connectedV20(t, Params{}).send("hi")
	d.await(time.Second)
	d.silent(time.Minute).Sent(d.now)
	d.ch.Busy = true
	d.silent(time.Minute)
	d.ch.Busy = false
	d.wantAtT1("RR r0 P")
}

func TestT1LearnsASlowPeer(t *testing.T) {
	const lag = 7 * time.Second
	d := connectedV20(t, Params{})
	for i := range 20 {
		d.send("a").want(fmt.Sprintf("I s%d r0 P a", i%8))
		for end := d.now.Add(lag); d.await(end.Sub(d.now)) != ""; d.Sent(d.now) {
			if i >= 10 {
				t.Fatalf("round %d still has a retry", i)
			}
		}
		d.hear(fmt.Sprintf("RR r%d F", (i+1)%8))
	}
	if got := d.Status().RoundTrip; (got - lag).Abs() > time.Second {
		t.Errorf("the round trip is %v, want about %v", got, lag)
	}
}

func TestNeverAcknowledgesInsideABurst(t *testing.T) {
	d := connectedV20(t, Params{})
	d.ch.Busy = true
	d.hear("I s0 r0 a").silent(10 * time.Second).hear("I s1 r0 b")
	d.ch.Busy = false
	d.want("RR r2")

	d.ch.CarrierDetect = false // as behind a hardware TNC
	full := d.ch.Airtime(256)
	d.hear("I s2 r0 c").silent(full).hear("I s3 r0 d").after(full, 2*full, "RR r4").hear("I s4 r0 P e").want("RR r5 F")
}

func TestSegmentedPacket(t *testing.T) {
	d := connectedV22(t, Params{FrameLen: 64})
	d.Send(d.now, Packet{0xCC, make([]byte, 150)})
	d.want("I s0 r0 pid=08 (64); I s1 r0 pid=08 (64); I s2 r0 P pid=08 (26)")
	if f := d.last.Frames; f[0].Info[0] != 0x82 || f[0].Info[1] != 0xCC || f[1].Info[0] != 1 || f[2].Info[0] != 0 {
		t.Errorf("the segments are %v", f)
	}
}

func TestSegmentsReassemble(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		frameLen := rapid.IntRange(MinFrameLen, 64).Draw(t, "frameLen")
		want := Packet{0xCF, rapid.SliceOfN(rapid.Byte(), frameLen+1, maxSegments*(frameLen-1)-1).Draw(t, "data")}
		var r reassembler
		var got Packet
		for _, s := range segment(want, frameLen) {
			var ok bool
			if got, ok = r.add(s); !ok || len(s.Data) > frameLen {
				t.Fatalf("segment %v is not good", s)
			}
		}
		if got.PID != want.PID || !bytes.Equal(got.Data, want.Data) {
			t.Fatalf("got %v", got)
		}
	})
}

// FuzzReceive feeds a link frames that are addressed to it, and are otherwise anything.
func FuzzReceive(f *testing.F) {
	f.Add(true, []byte("\x03\x02\x01\xf0\x03\x0d\x01\x04\x04\x00\x00\x08\x81"))
	f.Add(false, append([]byte{28, 0xBF}, offer{functions: 0x86A822, frameLen: 1, window: 200}.encode()...))
	f.Fuzz(func(t *testing.T, extended bool, script []byte) {
		d := connectedV20(t, Params{})
		if extended {
			d = connectedV22(t, Params{})
		}
		d.send("a b c").Send(d.now, Packet{0xCC, make([]byte, 300)})
		for len(script) > 0 {
			head, _ := ax25.Frame{Source: far, Dest: near, Kind: ax25.UA, Role: ax25.Role(script[0] >> 6)}.Encode()
			end := min(len(script), 1+int(script[0]&31))
			d.Receive(d.now, append(head[:14], script[1:end]...))
			if script[0]&32 != 0 && d.await(10*time.Second) != "" {
				for _, f := range d.last.Frames {
					if _, err := f.Encode(); err != nil {
						t.Fatal(err)
					}
				}
				d.Sent(d.now)
			}
			script = script[end:]
		}
		for range 100 {
			d.await(time.Hour)
			d.Sent(d.now)
		}
		if s := d.Status(); s.State != Closed {
			t.Fatalf("the peer fell silent, and the link is still %+v", s)
		}
	})
}
