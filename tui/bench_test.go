package tui

import (
	"context"
	"testing"
	"time"

	"markspace/station"
	"markspace/tui/internal/panetest"
)

// BenchmarkASecondOnScreen is ten Looks and pictures with each pane in front: 10 ms is 1% of a core.
func BenchmarkASecondOnScreen(b *testing.B) {
	st, err := station.StartDemo(context.Background())
	if err != nil {
		b.Fatal(err)
	}
	defer st.Close()
	client := st.Attach()
	defer client.Close()
	r := newRoot(client, ownScreen)
	r.width, r.height = 80, 24
	for r.env.PortStatus().Heard == 0 { // until there is something to draw
		<-time.After(tickEvery)
		r.Update(r.look()())
	}
	for i, p := range r.panes {
		b.Run(p.Title(), func(b *testing.B) {
			r.front = i
			for b.Loop() {
				for range time.Second / tickEvery {
					r.env.Now = r.env.Now.Add(tickEvery)
					for _, msg := range panetest.Messages(r.look()) {
						r.Update(msg)
					}
					r.View()
				}
			}
		})
	}
}
