package agwhost

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"markspace/ax25"
	"markspace/ax25/agw"
	"markspace/ax25/link"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/links/linkstest"
)

const (
	connectedWith = "*** CONNECTED With Station N0FAR\r\x00"
	disconnected  = "*** DISCONNECTED From Station N0FAR\r\x00"
)

func simulate(t *testing.T, test func(*program)) {
	synctest.Test(t, func(t *testing.T) { test(newRig(t, 1200, config.AGW{}).pipe()) })
}

func TestStartingUp(t *testing.T) {
	simulate(t, func(p *program) {
		p.ask(agw.Login, string(make([]byte, 510))).ask('?', "")
		p.ask(agw.Version, "").want(agw.Version, "\xd5\x07\x00\x00\x7f\x00\x00\x00")
		p.ask(agw.Ports, "").want(agw.Ports, "1;Port1 VHF simulated;\x00")
		p.ask(agw.PortDetail, "").want(agw.PortDetail, "\x00\xff\x1e\x00\xff\x0a\x0a\x00\x00\x00\x00\x00")
		p.ask(agw.Register, "").want(agw.Register, "\x01")
		p.ask(agw.Register, "").want(agw.Register, "\x01")

		other := p.pipe()
		other.ask(agw.Register, "").want(agw.Register, "\x00")
		p.ask(agw.Unregister, "").settle()
		other.ask(agw.Register, "").want(agw.Register, "\x01")
		other.conn.Close()
		synctest.Wait()
		p.ask(agw.Register, "").want(agw.Register, "\x01")

		for _, kind := range []agw.Kind{agw.Version, agw.PortDetail, agw.Register, agw.PortOutstanding, agw.LinkOutstanding} {
			if p.send(agw.Frame{Port: 3, Kind: kind, From: "N0NEAR"}); p.next(kind).Port != 3 {
				t.Errorf("the reply to %c has another port", kind)
			}
		}
	})
}

func TestOutgoingLink(t *testing.T) {
	simulate(t, func(p *program) {
		if f := p.ask(agw.Connect, "").want(agw.Connect, connectedWith); f.From != "N0FAR" || f.To != "N0NEAR" {
			t.Errorf("the link is from %s to %s", f.From, f.To)
		}
		far := p.accept()
		p.ask(agw.Data, "a\x00").ask(agw.Data, strings.Repeat("b", 600)).ask(agw.LinkOutstanding, "").want(agw.LinkOutstanding, "\x04\x00\x00\x00")
		time.Sleep(time.Minute)
		p.ask(agw.LinkOutstanding, "").want(agw.LinkOutstanding, "\x00\x00\x00\x00")
		_, err := far.Write([]byte("hello"))
		p.must(err)
		p.want(agw.Data, "hello")
		p.ask(agw.Data, "bye").ask(agw.Disconnect, "").want(agw.Disconnect, disconnected)
		if got, err := io.ReadAll(far); err != nil || string(got) != "a\x00"+strings.Repeat("b", 600)+"bye" {
			t.Errorf("the far end read %q, %v", got, err)
		}
	})
}

func TestIncomingLink(t *testing.T) {
	simulate(t, func(p *program) {
		p.ask(agw.Register, "").next(agw.Register)
		far, err := p.far.Open(1, link.Route{Local: farCall, Remote: nearCall})
		p.must(err)
		if f := p.want(agw.Connect, "*** CONNECTED To Station N0FAR\r\x00"); f.From != "N0FAR" || f.To != "N0NEAR" {
			t.Errorf("the link is from %s to %s", f.From, f.To)
		}
		p.ask(agw.Data, "hi").ask(agw.LinkOutstanding, "").want(agw.LinkOutstanding, "\x01\x00\x00\x00")
		p.send(agw.Frame{Kind: agw.LinkOutstanding, From: "N0FAR", To: "N0NEAR"})
		p.want(agw.LinkOutstanding, "\x01\x00\x00\x00")
		p.must(far.Ready(p.Context()))
		p.must(far.WritePacket(link.Packet{PID: 0xCF, Data: []byte("last")}))
		far.Close()
		if f := p.want(agw.Data, "last"); f.PID != 0xCF {
			t.Errorf("the PID is %02X", f.PID)
		}
		p.want(agw.Disconnect, disconnected)
	})
}

func TestDataThatArrivedTogetherReachesTheClientSpacedOut(t *testing.T) {
	simulate(t, func(p *program) {
		p.ask(agw.Connect, "").want(agw.Connect, connectedWith)
		far := p.accept()
		for _, text := range []string{"a", "b", "c"} {
			p.must(far.WritePacket(link.Packet{PID: ax25.PIDNone, Data: []byte(text)}))
		}
		time.Sleep(time.Minute)
		p.want(agw.Data, "a")
		start := time.Now()
		p.want(agw.Data, "b")
		p.want(agw.Data, "c")
		if took := time.Since(start); took != 2*20*time.Millisecond {
			t.Errorf("two more frames took %v", took)
		}
	})
}

func TestLinkWithAPID(t *testing.T) {
	simulate(t, func(p *program) {
		p.send(agw.Frame{Kind: agw.ConnectPID, PID: 0xCC, From: "N0NEAR", To: "N0FAR"})
		p.want(agw.Connect, connectedWith)
		p.ask(agw.Data, strings.Repeat("x", 700))
		if got, err := p.accept().ReadPacket(); err != nil || got.PID != 0xCC || len(got.Data) != 700 {
			t.Errorf("got %d bytes with PID %02X, %v", len(got.Data), got.PID, err)
		}
	})
}

func TestFailedCalls(t *testing.T) {
	simulate(t, func(p *program) {
		p.ask(agw.ConnectVia, "\x01N0DIG\x00\x00\x00\x00\x00").want(agw.Disconnect, "*** DISCONNECTED RETRYOUT With N0FAR\r\x00")
		if route := p.Aired()[0].Route(); route != "N0NEAR > N0FAR via N0DIG" {
			t.Errorf("called %s", route)
		}
		p.ask(agw.ConnectVia, "\x02N0DIG").want(agw.Disconnect, disconnected)
		p.ask(agw.Disconnect, "").want(agw.Disconnect, disconnected)
		p.ask(agw.Connect, "").want(agw.Connect, connectedWith)
	})
}

func TestCancelledCall(t *testing.T) {
	for name, cancel := range map[string]func(*program){
		"request": func(p *program) { p.ask(agw.Disconnect, "").want(agw.Disconnect, disconnected) },
		"socket":  func(p *program) { p.conn.Close() },
	} {
		t.Run(name, func(t *testing.T) {
			simulate(t, func(p *program) {
				p.listener.Close()
				p.ask(agw.Connect, "")
				time.Sleep(2 * time.Second)
				start := time.Now()
				cancel(p)
				took := time.Since(start)
				time.Sleep(time.Hour)
				if aired := p.Aired(); len(aired) != len([]ax25.Kind{ax25.SABME, ax25.XID}) || took > time.Second {
					t.Errorf("cancelled in %v, and sent %v", took, aired)
				}
			})
		})
	}
}

func TestFastClientIsSlowedAndLosesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newRig(t, 9600, config.AGW{}).pipe()
		p.ask(agw.Connect, "").next(agw.Connect)
		far, start, want := p.accept(), time.Now(), []byte{}
		got := make(chan []byte)
		go func() {
			data, _ := io.ReadAll(far) // a failure shows as missing data
			got <- data
		}()
		for i := range 200 {
			piece := bytes.Repeat([]byte{byte(i)}, 2000)
			p.ask(agw.Data, string(piece))
			want = append(want, piece...)
		}
		took := time.Since(start)
		p.conn.Close()
		if data := <-got; !bytes.Equal(data, want) || took < time.Minute {
			t.Errorf("%d bytes of %d arrived, and were written in %v", len(data), len(want), took)
		}
	})
}

func TestUnconnectedFramesGoAsAsked(t *testing.T) {
	simulate(t, func(p *program) {
		p.ask(agw.Unproto, "hi").ask(agw.UnprotoVia, "\x01WIDE1-1\x00\x00\x00via\x00").ask(agw.Raw, "\x00"+string(heardFrame("N0RAW>CQ:raw").Raw))
		p.ask(agw.Raw, "\x00").send(agw.Frame{Kind: agw.Unproto, From: "N0NEAR", To: "not a call"})
		p.ask(agw.PortOutstanding, "").want(agw.PortOutstanding, "\x03\x00\x00\x00")
		time.Sleep(time.Minute)
		var got []string
		for _, f := range p.Aired() {
			if got = append(got, f.String()); f.PID != ax25.PIDNone {
				t.Errorf("%v has PID %02X", f, f.PID)
			}
		}
		if strings.Join(got, " ") != "N0NEAR>N0FAR:hi N0NEAR>N0FAR,WIDE1-1:via<0x00> N0RAW>CQ:raw" || !p.told("not a call") {
			t.Errorf("sent %q, and told %q", got, p.notices)
		}
	})
}

func TestMonitoring(t *testing.T) {
	for _, passRepaired := range []bool{false, true} {
		r := newRig(t, linkstest.Instant, config.AGW{Listen: "0", Repaired: passRepaired})
		raw, text, deaf := r.dial().ask(agw.ToggleRaw, "").settle(), r.dial().ask(agw.ToggleMonitor, "").settle(), r.dial()
		deaf.ask(agw.ToggleRaw, "").ask(agw.ToggleRaw, "").settle()
		guessed, sent, heard := heardFrame("N0BAD>CQ:guess"), heardFrame("N0NEAR>CQ:ours"), heardFrame("N0AAA>CQ:hi")
		guessed.Repaired, sent.Origin = true, air.Sent
		for _, f := range []air.Frame{guessed, sent, heard} {
			r.server.Hear(f)
		}
		if passRepaired {
			raw.want(agw.Raw, "\x00"+string(guessed.Raw))
			text.next(agw.MonitorUI)
		}
		raw.want(agw.Raw, "\x00"+string(heard.Raw))
		text.next(agw.MonitorSent)
		text.want(agw.MonitorUI, " 1:Fm N0AAA To CQ <UI pid=F0 Len=2 >["+heard.At.Format(time.TimeOnly)+"]\rhi\r\x00")

		deaf.ask(agw.Heard, "")
		for i := range heardEntries {
			if entry := deaf.next(agw.Heard).Data; (i == 0) != bytes.HasPrefix(entry, []byte("    N0AAA ")) || (i > 0) != (entry[0] == 0) {
				t.Errorf("heard entry %d is %q", i, entry)
			}
		}
		if detail := deaf.ask(agw.PortDetail, "").next(agw.PortDetail).Data; int(detail[8]) != len(heard.Raw) {
			t.Errorf("the port has heard %d bytes", detail[8])
		}
	}
}

func TestCallsignLimit(t *testing.T) {
	simulate(t, func(p *program) {
		for i := range 101 {
			p.send(agw.Frame{Kind: agw.Register, From: fmt.Sprint("N0A", i)})
			if taken := p.next(agw.Register).Data[0] == 1; taken != (i < 100) {
				t.Fatalf("callsign %d: taken is %v", i+1, taken)
			}
		}
		if p.settle(); !p.told("may register 100") {
			t.Errorf("told %q", p.notices)
		}
	})
}

func TestAFrameTooLongForTheAirIsRefusedAndTheClientStays(t *testing.T) {
	simulate(t, func(p *program) {
		p.ask(agw.Raw, string(make([]byte, 1+ax25.MaxFrameLen+1))).ask(agw.Unproto, string(make([]byte, ax25.MaxFrameLen)))
		if p.ask(agw.PortOutstanding, "").want(agw.PortOutstanding, "\x00\x00\x00\x00"); !p.told("4096") {
			t.Errorf("told %q", p.notices)
		}
	})
}

// FuzzRequests checks that whatever a client asks, the server neither panics nor stops answering.
func FuzzRequests(f *testing.F) {
	f.Add("XvDYd", "N0FAR", []byte("\x01N0DIG\x00\x00\x00\x00\x00hi"), byte(0), byte(0))
	f.Add("cDKVMHgyGx", "n0far", []byte("\x00data"), byte(0), byte(0xCF))
	f.Fuzz(func(t *testing.T, kinds, to string, data []byte, port, pid byte) {
		simulate(t, func(p *program) {
			go func() { _, _ = io.Copy(io.Discard, p.in) }()
			for _, kind := range []byte(kinds[:min(len(kinds), 20)]) {
				p.send(agw.Frame{Port: port, Kind: agw.Kind(kind), PID: pid, From: "N0NEAR", To: to, Data: data[:min(len(data), 300)]})
				time.Sleep(time.Second)
			}
			p.pipe().settle()
		})
	})
}

func TestKnowsWhileAClientTakesRawFrames(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, 9600, config.AGW{})
		p := r.pipe()
		r.pipe().ask(agw.ToggleMonitor, "").settle()
		for _, want := range []bool{true, false, true} {
			if p.ask(agw.ToggleRaw, "").settle(); r.server.HasRawClient() != want {
				t.Fatalf("want %v", want)
			}
		}
		p.conn.Close()
		if synctest.Wait(); r.server.HasRawClient() {
			t.Error("a client that has gone still counts")
		}
	})
}

func TestBrokenLinkIsToldFromAnOrderlyEnd(t *testing.T) {
	for name, tt := range map[string]struct {
		heard []ax25.Frame
		want  string
	}{
		"DISC":             {[]ax25.Frame{{Kind: ax25.DISC}}, "From Station"},
		"DISC after a gap": {[]ax25.Frame{{Kind: ax25.I, Extended: true, NS: 1, Info: []byte("b")}, {Kind: ax25.DISC}}, "RETRYOUT With"},
		"DM":               {[]ax25.Frame{{Kind: ax25.DM, Role: ax25.Response}}, "RETRYOUT With"},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				r := newRig(t, 9600, config.AGW{})
				p := r.pipe()
				p.ask(agw.Connect, "").next(agw.Connect)
				time.Sleep(5 * time.Second)
				for _, f := range tt.heard {
					f.Source, f.Dest = farCall, nearCall
					raw, _ := f.Encode()
					r.server.links.Hear(air.Frame{Port: 1, Raw: raw})
				}
				p.want(agw.Disconnect, "*** DISCONNECTED "+tt.want+" N0FAR\r\x00")
			})
		})
	}
}
