package tnc

import (
	"context"
	"io"
	"time"

	"markspace/config"
	"markspace/station/internal/task"
)

// enterKISS sends the start-up string. No frame or timing goes out before it has.
func (c *Client) enterKISS(conn *Connection) {
	defer close(conn.started)
	if err := c.play(conn.alive, conn.link, c.scripts.Start, c.timeToWrite(0)); err != nil {
		conn.hangUp(err)
	}
}

// Leaving reports whether the TNC is to get its exit string, which may cost the frames that it holds.
func (c *Client) Leaving() bool { return c.group.Context().Err() != nil && len(c.scripts.Exit) > 0 }

// leaveKISS sends the exit string, and nothing may follow it. It takes a few seconds at most.
func (c *Client) leaveKISS(l link) {
	const patience, longest = 500 * time.Millisecond, 3 * time.Second
	c.setFault(context.Cause(c.group.Context()))
	c.setConnection(nil)
	_ = l.SetWriteDeadline(time.Now().Add(patience)) // for a write that is under way
	ctx, cancel := context.WithTimeout(context.Background(), longest)
	defer cancel()
	_ = c.play(ctx, l, c.scripts.Exit, patience) // there is nobody left to tell
}

// play counts each pause from when the bytes should have left, since closing a port discards the rest.
func (c *Client) play(ctx context.Context, l link, steps []config.TNCStep, patience time.Duration) error {
	c.writing.Lock()
	defer c.writing.Unlock()
	for _, step := range steps {
		if step.Send != "" {
			_ = l.SetWriteDeadline(time.Now().Add(patience)) // if this fails, so does the write
			if _, err := io.WriteString(l, step.Send); err != nil {
				return err
			}
		}
		if err := task.Sleep(ctx, c.timeOnLine(len(step.Send))+step.Pause); err != nil {
			return err
		}
	}
	return nil
}
