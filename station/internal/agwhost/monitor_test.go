package agwhost

import (
	"testing"
	"time"

	"markspace/ax25"
)

func TestMonitorText(t *testing.T) {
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
		if got := monitorFrame(1, tt.f, tt.sent, at); string(got.Kind)+string(got.Data) != tt.want {
			t.Errorf("got %c%q, want %q", got.Kind, got.Data, tt.want)
		}
	}
}
