package tune

import (
	"fmt"
	"slices"
	"time"

	"markspace/station/control"
	"markspace/tui/internal/theme"
)

const (
	levelEvery   = 500 * time.Millisecond
	maxLevels    = 300
	levelRangeDB = 60 // below full scale
)

// event is what marks a stretch of the level history. The values index historyInks.
type event int

const (
	idle event = iota
	carrier
	clipped
)

var historyInks = []theme.Ink{idle: theme.Dim, carrier: theme.Good, clipped: theme.Bad}

type levelSample struct {
	dB float64 // the highest, after the gain
	event
}

// history is a port's level over the last minutes.
type history struct {
	samples []levelSample
	started time.Time // the newest sample
}

func (h *history) add(now time.Time, status control.Port) {
	if len(h.samples) == 0 || now.Sub(h.started).Abs() >= levelEvery {
		h.samples = append(slices.Delete(h.samples, 0, max(0, len(h.samples)+1-maxLevels)), levelSample{dB: floorDB})
		if h.started = h.started.Add(levelEvery); now.Sub(h.started).Abs() >= levelEvery {
			h.started = now
		}
	}
	s := &h.samples[len(h.samples)-1]
	s.dB = max(s.dB, status.LevelDB)
	switch {
	case status.Clipping && status.Busy: // clipped noise does no harm
		s.event = clipped
	case status.Busy:
		s.event = max(s.event, carrier)
	}
}

func (h *history) last(n int) []levelSample { return h.samples[max(0, len(h.samples)-n):] }

// hasBursts reports whether the level has lately stepped, as it does when a signal opens the
// squelch or quiets the noise.
func (h *history) hasBursts(span time.Duration) bool {
	const stepDB = 4
	samples := h.last(int(span / levelEvery))
	return slices.ContainsFunc(samples, func(s levelSample) bool {
		return s.event != idle || s.dB > samples[0].dB+stepDB || s.dB < samples[0].dB-stepDB
	})
}

// draw returns a chart with the newest level on the right.
func (h *history) draw(width, height int) (lines []string) {
	const labelWidth = 11
	samples := h.last(max(0, width-labelWidth))
	shares := make([]float64, len(samples))
	for x, s := range samples {
		shares[x] = 1 + s.dB/levelRangeDB
	}
	seconds := (time.Duration(min(maxLevels, width-labelWidth)) * levelEvery).Seconds()
	for y, row := range bars(shares, height) {
		label := ""
		if y == height-1 {
			label = fmt.Sprintf("level %.0fs", seconds)
		}
		chart := paint(row, historyInks, func(x int) int { return int(samples[x].event) })
		lines = append(lines, theme.Fit(theme.Dim(label), width-len(samples))+chart)
	}
	return lines
}
