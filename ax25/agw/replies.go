package agw

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"time"

	"markspace/ax25"
)

// VersionData is the reply to Version. Clients choose features by it, so it is that of the last
// AGW Packet Engine: 2005.127.
func VersionData() []byte { return append(CountData(2005), CountData(127)...) }

// CountData is the reply to PortOutstanding and LinkOutstanding.
func CountData(n int) []byte { return binary.LittleEndian.AppendUint32(nil, uint32(n)) }

// PortsData is the reply to Ports, from a description of each.
func PortsData(descriptions []string) []byte {
	out := fmt.Appendf(nil, "%d;", len(descriptions))
	for i, text := range descriptions {
		out = fmt.Appendf(out, "Port%d %s;", i+1, strings.ReplaceAll(text, ";", ","))
	}
	return append(out, 0)
}

// Capabilities is the reply to PortDetail.
type Capabilities struct {
	BitRate                   float64
	TXDelay, TXTail, SlotTime time.Duration
	Persistence               int
	Window, Links             int
	RecentBytes               int // heard in the last two minutes
}

// Data returns the twelve bytes of the reply.
func (c Capabilities) Data() []byte {
	const trafficUnknown, tick = 0xFF, 10 * time.Millisecond
	rateCode := int(math.Log2(max(c.BitRate, 1200) / 1200)) // 0 for 1200, 3 for 9600
	var out []byte
	for _, n := range []int{
		rateCode, trafficUnknown, int(c.TXDelay / tick), int(c.TXTail / tick),
		c.Persistence, int(c.SlotTime / tick), c.Window, c.Links,
	} {
		out = append(out, byte(min(n, math.MaxUint8)))
	}
	return append(out, CountData(c.RecentBytes)...)
}

// ConnectedData is the text of a Connect frame to a client, which clients match word for word.
func ConnectedData(remote string, incoming bool) []byte {
	if incoming {
		return fmt.Appendf(nil, "*** CONNECTED To Station %s\r\x00", remote)
	}
	return fmt.Appendf(nil, "*** CONNECTED With Station %s\r\x00", remote)
}

// DisconnectedData is the text of a Disconnect frame to a client.
func DisconnectedData(remote string, retriedOut bool) []byte {
	if retriedOut {
		return fmt.Appendf(nil, "*** DISCONNECTED RETRYOUT With %s\r\x00", remote)
	}
	return fmt.Appendf(nil, "*** DISCONNECTED From Station %s\r\x00", remote)
}

// HeardEntries is how many frames answer Heard. Those beyond the stations heard are empty.
const HeardEntries = 20

// HeardStation is one entry of a port's heard list. The zero value is an empty entry.
type HeardStation struct {
	Call        ax25.Addr
	First, Last time.Time
}

// Data returns the entry as text, followed by its two times as Windows SYSTEMTIME records.
func (h HeardStation) Data() []byte {
	const layout, systemTimeLen = "Mon,02Jan2006 15:04:05", 16
	if h.Call.IsZero() {
		return make([]byte, 1+2*systemTimeLen)
	}
	out := fmt.Appendf(nil, "%9v %s  %s\x00", h.Call, h.First.Format(layout), h.Last.Format(layout))
	for _, t := range []time.Time{h.First, h.Last} {
		for _, n := range []int{t.Year(), int(t.Month()), int(t.Weekday()), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond() / 1e6} {
			out = binary.LittleEndian.AppendUint16(out, uint16(n))
		}
	}
	return out
}

// RawFrame carries an AX.25 frame without its FCS, after one byte that KISS would have there.
func RawFrame(port uint8, raw []byte) Frame {
	out := Frame{Port: port, Kind: Raw, Data: append([]byte{port << 4}, raw...)}
	if f, err := ax25.Parse(raw); err == nil {
		out.From, out.To = f.Source.String(), f.Dest.String()
	}
	return out
}

// Monitor describes a frame that was heard or sent, in the layout that clients parse:
//
//	1:Fm N0AAA To APRS Via N0DIG*,WIDE2-1 <UI pid=F0 Len=5 >[21:04:17]
//
// A space comes before it, and after it CR, the frame's information unchanged, CR and NUL.
func Monitor(port uint8, f ax25.Frame, sent bool, at time.Time) Frame {
	out := Frame{Port: port, Kind: MonitorOther, PID: f.PID, From: f.Source.String(), To: f.Dest.String()}
	text := fmt.Appendf(nil, " %d:Fm %s To %s ", int(port)+1, out.From, out.To)
	if len(f.Path) > 0 {
		text = fmt.Appendf(text, "Via %v ", f.Path)
	}
	text = fmt.Appendf(text, "<%s >[%s]\r", describe(f), at.Format(time.TimeOnly))
	switch {
	case sent:
		out.Kind = MonitorSent
	case f.Kind == ax25.UI:
		out.Kind = MonitorUI
	case f.Kind == ax25.I:
		out.Kind = MonitorI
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
