package agwhost

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"markspace/ax25"
	"markspace/ax25/agw"
	"markspace/ax25/link"
)

// answer replies to a request that only asks.
func (c *client) answer(f agw.Frame) error {
	switch f.Kind {
	case agw.Version:
		c.reply(f, versionData())
	case agw.Ports:
		c.reply(f, c.server.portsData())
	case agw.PortDetail:
		c.reply(f, c.server.portDetail(f.Port))
	case agw.PortOutstanding:
		info, _ := c.server.portInfo(f.Port)
		c.reply(f, countData(info.Queued))
	case agw.LinkOutstanding:
		c.reply(f, countData(c.outstanding(f)))
	case agw.Heard:
		for _, entry := range c.server.heardOn(f.Port).stations {
			c.reply(agw.Frame{Port: f.Port, Kind: f.Kind, From: entry.call.String()}, entry.data())
		}
	default:
		return errors.New("there is no such request, so it was ignored")
	}
	return nil
}

func (c *client) reply(request agw.Frame, data []byte) {
	request.Data = data
	c.out.send(request)
}

// versionData is the reply to Version. Clients choose features by it, so it is that of the last
// AGW Packet Engine: 2005.127.
func versionData() []byte { return append(countData(2005), countData(127)...) }

// countData is the reply to PortOutstanding and LinkOutstanding.
func countData(n int) []byte { return binary.LittleEndian.AppendUint32(nil, uint32(n)) }

// portsData is the reply to Ports.
func (s *Server) portsData() []byte {
	ports := s.links.Air.Ports()
	out := fmt.Appendf(nil, "%d;", len(ports))
	for _, info := range ports {
		description := strings.TrimSpace(info.Name + " " + info.Mode)
		out = fmt.Appendf(out, "Port%d %s;", s.ClientPort(info.Number)+1, strings.ReplaceAll(description, ";", ","))
	}
	return append(out, 0)
}

// portDetail is the reply to PortDetail: a byte for each setting, and then the bytes heard lately.
func (s *Server) portDetail(port uint8) []byte {
	const trafficUnknown, tick = 0xFF, 10 * time.Millisecond
	info, _ := s.portInfo(port)
	rateCode := int(math.Log2(max(info.BitRate, 1200) / 1200)) // 0 for 1200, 3 for 9600
	var out []byte
	for _, n := range []int{
		rateCode, trafficUnknown, int(info.TXDelay / tick), int(info.TXTail / tick), info.Persistence, int(info.SlotTime / tick),
		windowFor(s.links.Params(ax25.Addr{}), info.BitRate), s.links.Count(info.Number),
	} {
		out = append(out, byte(min(n, math.MaxUint8)))
	}
	heard := s.heardOn(port)
	return append(out, countData(heard.recentBytes(time.Now()))...)
}

// windowFor is the window that a client is told of. Pat keeps that many frames outstanding, and
// gives them a minute to drain before it closes. It tops them up only every 200 ms, so on a fast port
// it is told of two of the link's windows, and the second is ready when the first is acknowledged.
func windowFor(params link.Params, bitRate float64) int {
	const drainTime = 20 * time.Second
	window := params.ExtendedWindow
	if params.V20 {
		window = params.Window
	}
	frameTime := max(1, link.Channel{BitRate: bitRate}.Airtime(params.FrameLen))
	return max(1, min(2*window, int(drainTime/frameTime)))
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
