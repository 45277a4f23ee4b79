package link

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"time"

	"markspace/ax25"
)

func (d *dialogue) ended(cause error) *dialogue {
	d.Helper()
	if s := d.Status(); s.State != Closed || !errors.Is(s.Err, cause) {
		d.Fatalf("the link is %v with error %v, want it closed with %v", s.State, s.Err, cause)
	}
	return d
}

func called(t *testing.T, call string) *dialogue {
	d := dialing(t, Params{})
	d.Link = Accept(d.frame(call), Params{})
	return d
}

func TestFallsBackToSABM(t *testing.T) {
	for name, refuse := range map[string]func(*dialogue){
		"DM":      func(d *dialogue) { d.hear("DM F").want("SABM P") },
		"two DMs": func(d *dialogue) { d.hear("DM F; DM F").want("SABM P") },
		"FRMR":    func(d *dialogue) { d.hear("FRMR F").want("SABM P") },
		"silence": func(d *dialogue) {
			d.wantAtT1(callV22).wantAtT1(callV22).wantAtT1("SABM P").hear("UA F").want("RR r0 P").hear("RR r0 F")
		},
	} {
		t.Run(name, func(t *testing.T) {
			d := dialing(t, Params{}).want(callV22)
			refuse(d)
			d.hear("UA F").send("hi").want("I s0 r0 P hi")
			if s := d.Status(); s.Extended || !s.FellBack || d.last.Frames[0].Extended {
				t.Errorf("status %+v, want version 2.0 after a refusal", s)
			}
		})
	}
}

func TestLateFramesOfSABMEAreNotMisread(t *testing.T) {
	d := dialing(t, Params{}).want(callV22).wantAtT1(callV22).wantAtT1(callV22).wantAtT1("SABM P").hear("UA F")
	late := d.frame("I s0 r0 P hello")
	late.Extended = true
	d.hearFrame(late).hear("UA F; I s0 r0 P hello").want("RR r1 F").reads("hello")

	d = dialing(t, Params{}).want(callV22).wantAtT1(callV22).wantAtT1(callV22).wantAtT1("SABM P").hear("UA F")
	d.send("hi").want("RR r0 P").wantAtT1("SABM P").hear("UA F").want("RR r0 P").hear("RR r0 F").want("I s0 r0 P hi")
}

func TestSurvivesMishandledXID(t *testing.T) {
	const data = "I s0 r0 P hi"
	for name, mishandle := range map[string]func(*dialogue){
		"ignored":          func(d *dialogue) { d.hear("RR r0 F").want("XID P; " + data) },
		"garbage":          func(d *dialogue) { d.hear("XID F rubbish; RR r0 F").want(data) },
		"FRMR, carries on": func(d *dialogue) { d.hear("FRMR F; RR r0 F").want(data) },
		"DM, carries on":   func(d *dialogue) { d.hear("DM F; RR r0 F").want(data) },
		"FRMR and stuck": func(d *dialogue) {
			d.hear("FRMR F").wantAtT1("RR r0 P").hear("FRMR F").want("SABM P").hear("UA F").want(data)
		},
		"drops the link":  func(d *dialogue) { d.hear("DM F; DM F").want("SABM P").hear("UA F").want(data) },
		"resets the link": func(d *dialogue) { d.hear("SABME P").want("UA F; RR r0 P").hear("RR r0 F").want(data) },
	} {
		t.Run(name, func(t *testing.T) {
			d := dialing(t, Params{}).want(callV22).hear("UA F").send("hi").want("XID P; RR r0 P")
			mishandle(d)
			d.hear("RR r1 F").silent(time.Minute)
			if s := d.Status(); s.State != Connected || s.Unacknowledged != 0 {
				t.Errorf("status %+v, want a working link", s)
			}
		})
	}
}

func TestComplaintWithTheUAIsCheckedAtOnce(t *testing.T) {
	start := func() *dialogue { return dialing(t, Params{}).want(callV22).hear("UA F; FRMR F").want("RR r0 P") }
	start().hear("RR r0 F").silent(time.Minute)
	start().hear("FRMR F").want("SABM P")
}

func TestXIDOfTheSpecification(t *testing.T) {
	figure46 := []byte{0x82, 0x80, 0, 0x17, 2, 2, 0x22, 0, 3, 3, 0x82, 0xA8, 0x22, 6, 2, 4, 0, 8, 1, 2, 9, 2, 0x10, 0, 10, 1, 3}
	want := offer{functions: 0x82A822, frameLen: 128, window: 2, ackMillis: 4096, retries: 3}
	if got := parseOffer(figure46); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	figure46[6] = 0x21 // the figure differs here from the table of bits above it
	if got := want.encode(); !bytes.Equal(got, figure46) {
		t.Errorf("got % x, want % x", got, figure46)
	}
}

func TestKeepsToThePeersLimits(t *testing.T) {
	d := called(t, "SABME P").want("UA F")
	d.hearXID(ax25.Command, offer{functions: hasREJ | hasSREJ | hasModulo128, frameLen: 128, window: 2}).want("XID F")
	if got := parseOffer(d.last.Frames[0].Info); got.functions != alwaysHas|hasSREJ|hasModulo128 || got.window != 2 || got.frameLen != 128 {
		t.Errorf("answered %+v", got)
	}
	d.Write(d.now, make([]byte, 300))
	d.want("I s0 r0 (128); I s1 r0 P (128)")
	d.hear("RR r2 F; I s1 r2 b; I s3 r2 P d").want("RR r0; SREJ r0 F; SREJ r2; I s2 r0 P (44)")
}

func TestCallFails(t *testing.T) {
	dialing(t, Params{}).want(callV22).hear("DM F").want("SABM P").hear("DM F").silent(10 * time.Second).ended(ErrRefused)
	dialing(t, Params{V20: true}).want("SABM P").hear("DM F").ended(ErrRefused)
	dialing(t, Params{V20: true, Retries: 2}).want("SABM P").wantAtT1("SABM P").wantAtT1("SABM P").silent(time.Hour).ended(ErrNoAnswer)
}

func TestRefusalEndsTheCallAtTheFirstSABM(t *testing.T) {
	for _, answers := range []string{"DM F; DM F", "DM F; XID F", "FRMR F; DM F"} {
		dialing(t, Params{}).want(callV22).hear(answers).want("SABM P").hear("DM F").ended(ErrRefused)
	}
	lostOnce := dialing(t, Params{}).want(callV22).wantAtT1(callV22)
	lostOnce.hear("DM F; DM F").want("SABM P").hear("DM F").silent(10 * time.Second).ended(ErrRefused)

	// A hardware TNC may be quicker than our guess, so that each answer comes before Sent.
	behindTNC := func(answers string) *dialogue {
		d := dialing(t, Params{})
		d.ch.CarrierDetect = false
		d.await(0)
		d.hear(answers).Sent(d.now)
		if got := d.await(time.Second); got != "SABM P" {
			t.Fatalf("got %q", got)
		}
		d.hear("DM F").Sent(d.now)
		return d
	}
	behindTNC("DM F; DM F").ended(ErrRefused)
	behindTNC("DM F").silent(10 * time.Second).ended(ErrRefused)
	behindTNC("DM F").hear("UA F").send("a").after(0, 3*time.Second, "I s0 r0 P a") // that DM was for the XID
}

func TestTermsAgreedBeforeTheCallHold(t *testing.T) {
	for _, call := range []string{"SABME P", "SABM P"} {
		d := called(t, call)
		xid := d.frame("XID P")
		xid.Info = offer{functions: hasREJ | hasModulo128, frameLen: 64, window: 2}.encode()
		d.Negotiated(xid)
		d.Write(d.now, make([]byte, 1000))
		const burst = "UA F; I s0 r0 (64); I s1 r0 P (64)"
		d.want(burst).hear(call).want(burst)
	}
}

func TestEndlessSABM(t *testing.T) {
	// A peer that answered our call may have kept what we sent.
	connectedV20(t, Params{}).send("a").want("I s0 r0 P a").hear("SABM P").ended(ErrReset)

	d := called(t, "SABM P").send("a")
	for range 1 + DefaultParams().Retries {
		d.want("UA F; I s0 r0 P a").hear("SABM P; SABM P")
	}
	d.want("DM").ended(errKeepsCalling).ended(ErrNoProgress)
}

func TestStrayUA(t *testing.T) {
	sent := func() *dialogue { return connectedV20(t, Params{}).send("a b").want("I s0 r0 a; I s1 r0 P b") }
	sent().hear("UA F; RR r2 F").send("c").want("I s2 r0 P c") // only a copy
	sent().hear("UA F; REJ r0 F").want("DM").ended(ErrReset)
	sent().hear("REJ r0 F").want("I s0 r0 a; I s1 r0 P b").hear("UA F").want("DM").ended(ErrReset)
	connectedV20(t, Params{}).hear("I s0 r0 a; UA F").want("DM").ended(ErrReset).reads("a")

	// No data goes while the second call may still arrive.
	d := dialing(t, Params{V20: true}).send("a").want("SABM P").wantAtT1("SABM P")
	d.hear("UA F").want("RR r0 P").hear("UA F; RR r0 F").want("I s0 r0 P a")
}

func TestDisconnectionWithFramesMissing(t *testing.T) {
	const eight = "I s0 r0 a; I s1 r0 b; I s2 r0 c; I s3 r0 d; I s4 r0 e; I s5 r0 f; I s6 r0 g; I s7 r0 h; "
	alike := strings.NewReplacer(" b", " a", " c", " a", " d", " a").Replace(eight)
	for heard, want := range map[string]error{
		"I s0 r0 a; I s2 r0 c":                       ErrIncomplete,
		"I s0 r0 a; I s3 r0 d; I s1 r0 b":            ErrIncomplete,
		"I s0 r0 a; I s2 r0 c; I s0 r0 a":            ErrIncomplete,
		"I s0 r0 a; I s1 r5 b":                       ErrIncomplete, // dropped for its N(R)
		"I s0 r0 a; I s2 r0 c; I s1 r0 b; I s2 r0 c": nil,
		eight + "I s1 r0 j":                          ErrIncomplete,
		eight + "I s5 r0 f":                          nil, // a repeat
		alike + "I s1 r0 a":                          ErrIncomplete,
		alike + "I s1 r0 a; I s7 r0 h":               nil,
	} {
		t.Run(heard, func(t *testing.T) {
			for _, connected := range []func(*testing.T, Params) *dialogue{connectedV20, connectedV22} {
				connected(t, Params{}).hear(heard + "; DISC P").want("UA F").ended(want)
				if len(heard) > len(eight) { // the rest is about modulo 8
					break
				}
			}
		})
	}
	d := connectedV22(t, Params{})
	first := d.frame("I s0 r0")
	first.PID, first.Info = pidSegment, []byte{firstSegment | 1, 0xCC, 'a'}
	d.hearFrame(first).hear("DISC P").ended(ErrIncomplete)
}

func TestDisconnectNeedsThePeersWord(t *testing.T) {
	leaving := func(leave func(*Link)) *dialogue {
		d := connectedV20(t, Params{Retries: 1})
		leave(d.Link)
		return d.want("DISC P")
	}
	leaving((*Link).Disconnect).hear("UA F").ended(nil)
	leaving((*Link).Disconnect).wantAtT1("DISC P").hear("DM F").ended(nil)
	leaving((*Link).Disconnect).hear("DM F").ended(ErrDropped)
	leaving((*Link).Disconnect).hear("SABM P").ended(ErrReset)
	leaving((*Link).Disconnect).wantAtT1("DISC P").silent(time.Hour).ended(ErrNoAnswer)
	leaving((*Link).Close).wantAtT1("DISC P").silent(time.Hour).ended(nil) // nothing is at stake
}

func TestCancelledCallFallsSilent(t *testing.T) {
	d := dialing(t, Params{})
	d.await(0)
	d.Close()
	if !d.Stale() {
		t.Error("the waiting SABME is not taken back")
	}
	d.silent(time.Hour).ended(ErrCancelled)
}

func TestAnswerTakesBackAWaitingRetry(t *testing.T) {
	d := dialing(t, Params{}).want(callV22)
	if d.await(time.Minute); d.Stale() || !d.hear("UA F").Stale() {
		t.Error("the repeated SABME should be stale after the UA, and only then")
	}
}

func TestLostUA(t *testing.T) {
	d := called(t, "SABM P").send("hello").want("UA F; I s0 r0 P hello")
	d.hear("SABM P; SABM P").want("UA F; I s0 r0 P hello").hear("RR r1 F").silent(time.Minute)
}

func TestCrossedCalls(t *testing.T) {
	dialing(t, Params{}).want(callV22).hear("SABME P").want("UA F; RR r0 P").hear("UA F; RR r0 F").send("a").want("I s0 r0 P a")
}

func TestIgnoresFramesForOthers(t *testing.T) {
	d := dialing(t, Params{V20: true}, ax25.Addr{Call: "N0DIG"}).want("SABM P").hear("UA F")
	other, early := d.frame("DISC P"), d.frame("DISC P")
	other.Dest.SSID, early.Path[0].Repeated = 5, false
	d.hearFrame(other).hearFrame(early).silent(time.Minute).hear("DISC P").want("UA F").ended(nil)
}

func TestEndsVisibly(t *testing.T) {
	for _, tt := range []struct {
		hear, say string
		cause     error
	}{
		{"FRMR F", "DM", ErrRejected},
		{"UA F", "DM", ErrReset},
		{"DM", "", ErrDropped},
		{"SABM P", "", ErrReset},
		{"DISC P", "UA F", ErrDisconnected},
		{strings.Repeat("RR r5; ", 9) + "RR r5", "DM", ErrProtocol},
	} {
		d := connectedV20(t, Params{}).send("a bcd").want("I s0 r0 a; I s1 r0 P bcd").hear("RR r1").hear(tt.hear).want(tt.say).ended(tt.cause)
		if text := d.Status().Err.Error(); !strings.HasSuffix(text, "3 bytes were not acknowledged") {
			t.Errorf("after %s the error is %q", tt.hear, text)
		}
	}
}

func TestCloseDeliversFirst(t *testing.T) {
	d := connectedV20(t, Params{}).send("bye")
	d.Close()
	d.want("I s0 r0 P bye").hear("I s0 r1 ok").want("RR r1; DISC P").wantAtT1("DISC P").hear("UA F").ended(nil)
}

func TestReply(t *testing.T) {
	d := dialing(t, Params{}, ax25.Addr{Call: "N0ONE"}, ax25.Addr{Call: "N0TWO"})
	for _, d.extended = range []bool{false, true} {
		for heard, want := range map[string]string{
			"SABM P": "DM F", "SABME P": "DM F", "DISC P": "DM F", "RR r3 P": "DM F", "UI P": "DM F",
			"TEST P ping": "TEST F ping", "XID P": "XID F",
			"RR r3 F": "", "DM F": "", "UA F": "", "TEST F": "", "UI": "",
		} {
			raw, _ := d.frame(heard).Encode()
			f, _ := ax25.Parse(raw)
			got := ""
			if answer, ok := Reply(f, Params{}); ok {
				if got = show([]ax25.Frame{answer}); answer.Route() != "N0NEAR > N0FAR-1 via N0ONE,N0TWO" {
					t.Errorf("%s is answered by %s", heard, answer.Route())
				}
			}
			if got != want {
				t.Errorf("%s is answered %q, want %q", heard, got, want)
			}
		}
	}
}

func TestCallIsNotAcceptedBeforeItsDigipeater(t *testing.T) {
	call := dialing(t, Params{}, ax25.Addr{Call: "N0DIG"}).frame("SABM P")
	if Accept(call, Params{}) == nil {
		t.Error("the digipeater's copy was not accepted")
	}
	call.Path[0].Repeated = false
	if _, answered := Reply(call, Params{}); answered || Accept(call, Params{}) != nil {
		t.Error("a call was answered before its digipeater had repeated it")
	}
}

func TestAbortSaysGoodbyeOnlyOnALinkThatIsUp(t *testing.T) {
	cause := errors.New("power is low")
	calling, up := dialing(t, Params{}).want(callV22), connectedV20(t, Params{})
	calling.Abort(cause)
	calling.silent(time.Hour).ended(cause)
	up.Abort(cause)
	up.want("DISC P").silent(time.Hour).ended(cause)
}

func TestPeerThatMarksNoRoles(t *testing.T) {
	d := connectedV20(t, Params{}).send("a").want("I s0 r0 P a")
	f := d.frame("RR r1 F")
	f.Role = ax25.LegacyClear
	d.hearFrame(f).silent(time.Minute) // after our poll it is the answer
	d.hearFrame(f).want("RR r0 F")     // and otherwise it is a poll
}
