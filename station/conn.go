package station

import (
	"context"
	"net"
	"time"

	"markspace/ax25/link"
	"markspace/station/internal/links"
)

// Conn is one AX.25 connection. It is a net.Conn whose addresses are ax25.Addr.
type Conn links.Conn

// ConnStatus is a Conn's Port, its link.Route and its link.Status. Version gives "2.0" or "2.2".
type ConnStatus = links.Status

func (c *Conn) inner() *links.Conn { return (*links.Conn)(c) }

// Status returns the connection's state and figures.
func (c *Conn) Status() ConnStatus { return c.inner().Status() }

// Ready waits until the call has been answered, and returns the reason if it fails.
func (c *Conn) Ready(ctx context.Context) error { return c.inner().Ready(ctx) }

// Read returns data as it arrives. After the last of it comes io.EOF if the disconnection was
// orderly, and otherwise a *link.Error.
func (c *Conn) Read(p []byte) (int, error) { return c.inner().Read(p) }

// ReadPacket is Read for a protocol that needs the bounds and the PID of what it receives.
func (c *Conn) ReadPacket() (link.Packet, error) { return c.inner().ReadPacket() }

// Write returns when p is in the send buffer, so it waits while the air is slower than the writer.
func (c *Conn) Write(p []byte) (int, error) { return c.inner().Write(p) }

// WritePacket is Write for data that must not share a frame with other data, or has a PID.
func (c *Conn) WritePacket(p link.Packet) error { return c.inner().WritePacket(p) }

// Flush waits until the peer has acknowledged all that was written, and returns the reason if the
// link ends before then.
func (c *Conn) Flush(ctx context.Context) error { return c.inner().Flush(ctx) }

// Close returns at once. What was written is still delivered, but only for as long as the station
// runs, so Flush before closing the station. A call that has not been answered is cancelled.
func (c *Conn) Close() error { return c.inner().Close() }

// Disconnect disconnects now, and gives up what has not been acknowledged. What has arrived can
// still be read.
func (c *Conn) Disconnect() { c.inner().Disconnect() }

// Done is closed when the link has ended and its last frame has been sent. Status then says why.
func (c *Conn) Done() <-chan struct{} { return c.inner().Done() }

// LocalAddr returns our callsign.
func (c *Conn) LocalAddr() net.Addr { return c.inner().LocalAddr() }

// RemoteAddr returns the peer's callsign.
func (c *Conn) RemoteAddr() net.Addr { return c.inner().RemoteAddr() }

// SetDeadline sets both deadlines.
func (c *Conn) SetDeadline(t time.Time) error { return c.inner().SetDeadline(t) }

// SetReadDeadline limits Read, even one that is already waiting. The zero time removes the limit.
func (c *Conn) SetReadDeadline(t time.Time) error { return c.inner().SetReadDeadline(t) }

// SetWriteDeadline limits Write, even one that is already waiting. The zero time removes the limit.
func (c *Conn) SetWriteDeadline(t time.Time) error { return c.inner().SetWriteDeadline(t) }
