package agwhost

import (
	"fmt"
	"time"

	"markspace/ax25"
	"markspace/ax25/agw"
)

// rawFrame carries an AX.25 frame without its FCS, after one byte that KISS would have there.
func rawFrame(port uint8, raw []byte) agw.Frame {
	out := agw.Frame{Port: port, Kind: agw.Raw, Data: append([]byte{port << 4}, raw...)}
	if f, err := ax25.Parse(raw); err == nil {
		out.From, out.To = f.Source.String(), f.Dest.String()
	}
	return out
}

// monitorFrame describes a frame that was heard or sent, in the layout that clients parse:
//
//	1:Fm N0AAA To APRS Via N0DIG*,WIDE2-1 <UI pid=F0 Len=5 >[21:04:17]
//
// A space comes before it, and after it CR, the frame's information unchanged, CR and NUL.
func monitorFrame(port uint8, f ax25.Frame, sent bool, at time.Time) agw.Frame {
	out := agw.Frame{Port: port, Kind: agw.MonitorOther, PID: f.PID, From: f.Source.String(), To: f.Dest.String()}
	text := fmt.Appendf(nil, " %d:Fm %s To %s ", int(port)+1, out.From, out.To)
	if len(f.Path) > 0 {
		text = fmt.Appendf(text, "Via %v ", f.Path)
	}
	text = fmt.Appendf(text, "<%s >[%s]\r", describe(f), at.Format(time.TimeOnly))
	switch {
	case sent:
		out.Kind = agw.MonitorSent
	case f.Kind == ax25.UI:
		out.Kind = agw.MonitorUI
	case f.Kind == ax25.I:
		out.Kind = agw.MonitorI
	}
	if f.Kind == ax25.UI || f.Kind == ax25.I {
		text = append(append(text, f.Info...), '\r')
	}
	text = append(text, 0)
	out.Data = text
	return out
}

func describe(f ax25.Frame) string {
	text := f.Kind.String()
	switch {
	case f.PollFinal && f.Role == ax25.Response:
		text += " F"
	case f.PollFinal:
		text += " P"
	}
	if f.Kind == ax25.I || f.Kind.Supervisory() {
		text += fmt.Sprintf(" R%d", f.NR)
	}
	if f.Kind == ax25.I {
		text += fmt.Sprintf(" S%d", f.NS)
	}
	if f.Kind == ax25.I || f.Kind == ax25.UI {
		text += fmt.Sprintf(" pid=%02X Len=%d", f.PID, len(f.Info))
	}
	return text
}
