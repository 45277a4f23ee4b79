package session

import (
	"context"
	"fmt"

	"markspace/ax25/link"
	"markspace/config"
	"markspace/station/control"
	"markspace/station/internal/air"
	"markspace/station/internal/links"
)

// Answer serves the calls to the keyboard, until the group ends.
func (d *Desk) Answer(next func() *links.Conn) {
	for conn := next(); conn != nil; conn = next() {
		d.Group.Go(func() {
			defer conn.Close()
			d.Serve(d.Group.Context(), conn)
		})
	}
}

// Serve makes the operator's keyboard a Handler: the caller is greeted, and what it sends is kept.
func (d *Desk) Serve(ctx context.Context, conn *links.Conn) {
	status := conn.Status()
	s := newSession(status.Remote.String(), status.Port, conn)
	s.incoming = true
	d.add(s, s.name+" has connected")
	if greeting := d.settings().Console.Greeting; greeting != "" {
		if err := s.Say(greeting + "\n"); err != nil {
			s.news("the greeting was not sent: " + err.Error())
		}
	}
	d.Notify(s.port, air.Info, s.name+" has connected.")
	s.run(ctx, d.Group)
}

// Call makes a session of a call that we have begun to an address, whose script runs once it is answered.
func (d *Desk) Call(conn *links.Conn, to config.Address) *Session {
	status := conn.Status()
	s := newSession(status.Remote.String(), status.Port, conn)
	route := to.Call.String()
	if len(to.Via) > 0 {
		route += " via " + to.Via.String()
	}
	d.add(s, fmt.Sprintf("calling %s on port %d", route, status.Port))
	if to.Charset != "" {
		s.SetCharset(to.Charset)
	}
	d.Group.Go(func() {
		if conn.Ready(d.Group.Context()) == nil { // a failure comes out of Read
			s.news(fmt.Sprintf("connected to %s, in AX.25 v%s", s.name, conn.Status().Version()))
			if err := d.Play(s, to.Script); err != nil {
				s.news(err.Error())
			}
		}
		s.run(d.Group.Context(), d.Group)
	})
	return s
}

// DescribeLink says how a connection stands.
func DescribeLink(conn *links.Conn) control.Link {
	st := conn.Status()
	state := control.Disconnected
	switch {
	case st.State == link.Connecting:
		state = control.Calling
	case st.State == link.Connected:
		state = control.Connected
	case st.State == link.Disconnecting:
		state = control.Disconnecting
	case st.Err != nil:
		state = control.Failed
	}
	return control.Link{
		Port: st.Port, Local: st.Local.String(), Remote: st.Remote.String(), State: state, Version: st.Version(),
		PeerBusy: st.PeerBusy, Unacknowledged: st.Unacknowledged, Retries: st.Retries, RoundTrip: st.RoundTrip,
	}
}
