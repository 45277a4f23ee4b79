package agwhost

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"time"
)

// versionData is the reply to Version. Clients choose features by it, so it is that of the last
// AGW Packet Engine: 2005.127.
func versionData() []byte { return append(countData(2005), countData(127)...) }

// countData is the reply to PortOutstanding and LinkOutstanding.
func countData(n int) []byte { return binary.LittleEndian.AppendUint32(nil, uint32(n)) }

// portsData is the reply to Ports, from a description of each.
func portsData(descriptions []string) []byte {
	out := fmt.Appendf(nil, "%d;", len(descriptions))
	for i, text := range descriptions {
		out = fmt.Appendf(out, "Port%d %s;", i+1, strings.ReplaceAll(text, ";", ","))
	}
	return append(out, 0)
}

// portDetail is the reply to PortDetail.
type portDetail struct {
	BitRate                   float64
	TXDelay, TXTail, SlotTime time.Duration
	Persistence               int
	Window, Links             int
	RecentBytes               int // heard in the last two minutes
}

// data returns the twelve bytes of the reply.
func (c portDetail) data() []byte {
	const trafficUnknown, tick = 0xFF, 10 * time.Millisecond
	rateCode := int(math.Log2(max(c.BitRate, 1200) / 1200)) // 0 for 1200, 3 for 9600
	var out []byte
	for _, n := range []int{
		rateCode, trafficUnknown, int(c.TXDelay / tick), int(c.TXTail / tick),
		c.Persistence, int(c.SlotTime / tick), c.Window, c.Links,
	} {
		out = append(out, byte(min(n, math.MaxUint8)))
	}
	return append(out, countData(c.RecentBytes)...)
}

// connectedData is the text of a Connect frame to a client, which clients match word for word.
func connectedData(remote string, incoming bool) []byte {
	if incoming {
		return fmt.Appendf(nil, "*** CONNECTED To Station %s\r\x00", remote)
	}
	return fmt.Appendf(nil, "*** CONNECTED With Station %s\r\x00", remote)
}

// disconnectedData is the text of a Disconnect frame to a client.
func disconnectedData(remote string, retriedOut bool) []byte {
	if retriedOut {
		return fmt.Appendf(nil, "*** DISCONNECTED RETRYOUT With %s\r\x00", remote)
	}
	return fmt.Appendf(nil, "*** DISCONNECTED From Station %s\r\x00", remote)
}
