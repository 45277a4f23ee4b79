package port

import "time"

const (
	// loadWindow of audio is judged at a time. The receivers may save up work for two seconds.
	loadWindow = 4 * time.Second
	// Above mostLoad, as a share of real time, the input would soon be lost.
	mostLoad = 0.8
	// After firstRest the receivers try their full work again. Each failure doubles the rest.
	firstRest, longestRest = time.Minute, time.Hour
)

const tooSlow = "computer is too slow for the weakest packets. Close other programs."

// load decides when the computer is too slow for the receivers' full work. Its time is that of the audio.
type load struct {
	audio, work time.Duration // in this window
	light       bool
	rest, since time.Duration // how long the receivers stay light, and how long they have been as they are
}

// add takes the length of some audio and the time that it took, and reports whether light has changed.
func (l *load) add(audio, work time.Duration) (changed bool) {
	const longestWork = loadWindow / 8 // more is a stop or a sleep, and no sign of a slow computer
	l.audio, l.work, l.since = l.audio+audio, l.work+min(work, longestWork), l.since+audio
	if l.audio < loadWindow {
		return false
	}
	behind := l.work.Seconds() > mostLoad*l.audio.Seconds()
	l.audio, l.work = 0, 0
	switch {
	case !l.light && behind && l.since > longestRest:
		l.rest = firstRest
	case !l.light && behind:
		l.rest = max(firstRest, min(2*l.rest, longestRest))
	case !l.light || behind || l.since < l.rest:
		return false
	}
	l.light, l.since = !l.light, 0
	return true
}
