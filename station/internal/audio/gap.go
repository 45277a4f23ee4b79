package audio

import (
	"fmt"
	"time"

	"markspace/modem"
	"markspace/station/internal/air"
)

// Fragile marks a waveform, such as frames, that a gap makes worthless. Play gives it up at the
// first, with an *Underrun. A test tone or a telephone call plays on.
type Fragile struct{ modem.Waveform }

// Underrun is Play's error when the audio had a gap. The output is still good.
type Underrun struct {
	Output string
	Whole  time.Duration // of the waveform, played before the gap
}

func (u *Underrun) Error() string {
	return fmt.Sprintf("the computer fell behind %s, and %v: close other programs", u.Output, air.ErrSpoiled)
}

func (u *Underrun) Unwrap() error { return air.ErrSpoiled }

const (
	// A callback may have come too late if this share of the buffer has been played. Part of a sound
	// server's buffer lies past its mixer, and is no help.
	lateShare = 0.45
	// A card that was only kept waiting is within madeUp of full again after makeUpTime.
	madeUp     = 2 * time.Millisecond
	makeUpTime = 300 * time.Millisecond
	// doubtTolerance stands in for clockTolerance meanwhile, which would hide a short gap.
	doubtTolerance = 0.002
)

// gapFinder finds where an output ran dry, which miniaudio does not tell. After a late callback a
// card that still had audio asks for all that it has played meanwhile. One that had none asks only
// for a buffer's worth, and stays behind the clock by the length of the gap.
//
// A position counts the samples handed over. It is 0 for none.
type gapFinder struct {
	gap       int64         // the position of the latest
	doubt     int64         // the position of a late callback that has not yet been made up
	doubtedAt time.Time     // of that callback
	behind    time.Duration // time gone by, less audio handed over, since the buffer was last full
}

// callback takes one that comes at a position, so long after the last, for a length of audio.
func (g *gapFinder) callback(now time.Time, position int64, after, length, buffer time.Duration) {
	if float64(g.behind+after) > lateShare*float64(buffer) && g.doubt == 0 {
		g.doubt, g.doubtedAt = position, now
	}
	tolerance := clockTolerance
	if g.doubt != 0 {
		tolerance = doubtTolerance
	}
	g.behind += time.Duration(float64(after) * (1 - tolerance))
	if g.behind > buffer+buffer/2 { // beyond doubt, even where the driver makes it up
		*g = gapFinder{gap: g.doubt}
		return
	}
	g.behind = max(0, g.behind-length)
	switch {
	case g.behind <= madeUp:
		g.doubt = 0
	case g.doubt != 0 && now.Sub(g.doubtedAt) > makeUpTime:
		*g = gapFinder{gap: g.doubt}
	}
}
