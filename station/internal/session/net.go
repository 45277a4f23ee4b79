package session

import (
	"bytes"
	"context"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"strings"
	"time"

	"markspace/ax25"
	"markspace/station/internal/part"
)

const (
	netQueue = 256 // frames that wait to be shown; more are dropped, and are still in the monitor
	// copiesWithin is how long a digipeater's copy of a frame may take.
	copiesWithin = 30 * time.Second
	maxRecent    = 1000
)

// roundTable is a net in UI frames, as a session's far end. Reading it gives a line for each that
// is heard, after its speaker's callsign.
type roundTable struct {
	transmit func(info []byte) error
	ourCall  func() ax25.Addr
	frames   chan part.Heard
	ctx      context.Context
	close    context.CancelFunc

	unread bytes.Buffer
	recent map[string]time.Time // by speaker and text
}

// OpenNet returns a port's net, which is opened if there is none. It is for one goroutine at a time.
func (d *Desk) OpenNet(port int, transmit func(info []byte) error) *Session {
	for _, s := range d.all() {
		if s.net != nil && s.port == port && s.open() && s.net.ctx.Err() == nil {
			return s
		}
	}
	n := &roundTable{
		transmit: transmit, ourCall: func() ax25.Addr { return d.settings().CallOn(port) },
		frames: make(chan part.Heard, netQueue), recent: map[string]time.Time{},
	}
	n.ctx, n.close = context.WithCancel(d.Group.Context())
	name := "net"
	if port > 1 {
		name += fmt.Sprint(port)
	}
	t := &terminal{ReadWriteCloser: n, hangUp: n.close}
	s := newSession(name, port, t)
	s.net, t.refused = n, s.news
	d.add(s, fmt.Sprintf("a net on port %d: each line is a UI frame, and nothing says who has heard it", port))
	d.Group.Go(func() { s.run(d.Group.Context(), d.Group) })
	return s
}

// Hear gives a port's net the UI frames that others send to the unproto address, or to us.
func (d *Desk) Hear(h part.Heard) {
	f, cfg := h.AX25, d.settings()
	ourCall := cfg.CallOn(h.Port)
	if f.Kind != ax25.UI || f.PID != ax25.PIDNone || f.Source == ourCall || f.Dest != cfg.Console.Unproto && f.Dest != ourCall {
		return
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, s := range d.sessions {
		if s.net == nil || s.port != h.Port {
			continue
		}
		select {
		case s.net.frames <- h:
		default:
		}
	}
}

func (n *roundTable) Read(p []byte) (int, error) {
	for n.unread.Len() == 0 {
		select {
		case h := <-n.frames:
			if !n.isCopy(h) {
				n.writeLines(h)
			}
		case <-n.ctx.Done():
			return 0, io.EOF
		}
	}
	return n.unread.Read(p)
}

// isCopy knows a digipeater's repeat. A station that says the same again, direct, is shown again.
func (n *roundTable) isCopy(h part.Heard) bool {
	maps.DeleteFunc(n.recent, func(_ string, at time.Time) bool { return h.At.Sub(at) > copiesWithin })
	key := fmt.Sprint(h.AX25.Source, " ", crc32.ChecksumIEEE(h.AX25.Info))
	_, seen := n.recent[key]
	if len(n.recent) < maxRecent {
		n.recent[key] = h.At
	}
	return seen && len(h.AX25.Path) > 0 && h.AX25.Path[0].Repeated
}

// writeLines spells out every control, and labels every line, so that nobody can speak for another.
func (n *roundTable) writeLines(h part.Heard) {
	speaker := ax25.Escape([]byte(h.AX25.Source.String()))
	if h.AX25.Dest == n.ourCall() {
		speaker += " to us"
	}
	if h.Repaired {
		speaker += " (repaired)"
	}
	for line := range bytes.SplitSeq(bytes.Trim(packetLines(h.AX25.Info), "\r"), []byte("\r")) {
		const bold, plain = "\x1b[1m", "\x1b[m"
		n.unread.WriteString(bold + speaker + ":" + plain + " ")
		for _, b := range line {
			if b < ' ' {
				n.unread.WriteString(ax25.Escape([]byte{b}))
			} else {
				n.unread.WriteByte(b)
			}
		}
		n.unread.WriteByte('\r')
	}
}

// Write sends one frame.
func (n *roundTable) Write(info []byte) (int, error) { return len(info), n.transmit(info) }

func (n *roundTable) Close() error {
	n.close()
	return nil
}

// withTimes makes a net's transcript its log.
func withTimes(lines []byte, now time.Time) (stamped []byte) {
	for line := range bytes.Lines(lines) {
		stamped = append(now.UTC().AppendFormat(stamped, "15:04:05 "), line...)
	}
	return stamped
}

// sayToNet sends a frame for each line that has anything in it.
func (s *Session) sayToNet(lines string, by *script) error {
	for line := range strings.SplitSeq(lines, "\r") {
		if strings.TrimSpace(line) == "" {
			continue
		}
		if err := s.sendAndShow(line, by); err != nil {
			return err
		}
	}
	return nil
}
