package beacon

import "time"

// clock is the time that has passed. It stands still when the time that it is told goes back.
type clock struct {
	last    time.Time
	elapsed time.Duration
}

func (c *clock) advance(now time.Time) time.Duration {
	if step := now.Sub(c.last); !c.last.IsZero() && step > 0 {
		c.elapsed += min(step, 48*time.Hour) // longer than any interval, and safe from overflow
	}
	c.last = now
	return c.elapsed
}
