package phone

import (
	"slices"

	"markspace/modem/internal/dsp"
)

// Tones hears DTMF, answer tones and call progress.
type Tones struct {
	resampler *dsp.Resampler
	audio     []float32
	fast      *analyser
	slow      *analyser
	keys      keyDetector
	answer    answerDetector
	cadence   cadence
}

// The slow analyser has a window of 100 ms, to tell 440 Hz from 480 Hz, and hops of 20 ms.
const progressWindow, progressHop = 800, 160

// Its probes.
const (
	probe350 = iota
	probe400
	probe425
	probe440
	probe450
	probe480
	probe620
)

// NewTones returns a detector for audio at the given sample rate.
func NewTones(rate int) *Tones {
	return &Tones{
		resampler: dsp.NewResampler(rate, toneRate, dsp.Band{PassHz: 3000, StopHz: 4600, RejectDB: 50}),
		fast:      newAnalyser(keyWindow, keyHop, slices.Concat(DTMFTones, []float64{350, 440, 2100, 2225})...),
		slow:      newAnalyser(progressWindow, progressHop, 350, 400, 425, 440, 450, 480, 620),
		keys:      keyDetector{quiet: echoHops},
	}
}

// Process takes the next samples.
func (t *Tones) Process(block []float32, emit func(Event)) {
	t.audio = t.resampler.Process(t.audio[:0], block)
	t.fast.process(t.audio, func() {
		t.keys.judge(t.fast, emit)
		t.answer.judge(t.fast, emit)
	})
	t.slow.process(t.audio, func() { t.cadence.judge(classify(t.slow), emit) })
}

// KeyDown reports whether a DTMF key is being heard.
func (t *Tones) KeyDown() bool { return t.keys.held }

// tonePurity is the share of the power that a progress or answer tone must have.
const tonePurity = 0.7

// answerDetector hears 2100 Hz (V.25) or 2225 Hz (Bell 103), through V.25's phase reversals.
type answerDetector struct {
	hops int
	told bool
}

func (d *answerDetector) judge(a *analyser, emit func(Event)) {
	const toleranceHz, enough = 25, 80 // hops: 0.4 s
	if max(a.tone(probeAnswer2100, toleranceHz), a.tone(probeAnswer2225, toleranceHz)) > tonePurity*a.power {
		d.hops = min(enough, d.hops+1)
	} else {
		d.hops = max(0, d.hops-2)
	}
	if d.hops == enough && !d.told {
		emit(Event{Kind: AnswerTone})
	}
	d.told = d.hops == enough || d.told && d.hops > 0
}

// sound is what a progress tone is made of.
type sound uint8

const (
	noSound    sound = iota
	dialPair         // 350 + 440 Hz
	ringPair         // 440 + 480 Hz, or Britain's 400 + 450 Hz
	busyPair         // 480 + 620 Hz
	singleTone       // 400, 425, 440 or 450 Hz: only the cadence tells what it means
)

func classify(a *analyser) sound {
	const toleranceHz, maxTilt = 7, 6
	pair := func(i, j int) bool {
		x, y := a.tone(i, toleranceHz), a.tone(j, toleranceHz)
		return balanced(x, y, maxTilt) && x+y > tonePurity*a.power
	}
	switch {
	case pair(probe350, probe440), pair(probe350, probe450):
		return dialPair
	case pair(probe440, probe480), pair(probe400, probe450):
		return ringPair
	case pair(probe480, probe620):
		return busyPair
	}
	for i := probe400; i <= probe450; i++ {
		if a.tone(i, toleranceHz) > tonePurity*a.power {
			return singleTone
		}
	}
	return noSound
}

// Lengths of progress tones, in hops of 20 ms.
const (
	pairHops      = 14 // a dial or ringing tone of two frequencies is certain by now
	shortestBusy  = 7
	longestBusy   = 38
	longestRing   = 105 // a single tone that lasts longer is a dial tone
	bridgedHops   = 3   // a gap that is only a click
	forgottenHops = 500
)

// cadence times the progress tones.
type cadence struct {
	sound   sound
	on, off int
	beeps   int // of busy length, in a row
}

func (c *cadence) judge(now sound, emit func(Event)) {
	if now != noSound && (now == c.sound || c.off >= bridgedHops || c.on == 0) {
		if c.off > longestBusy {
			c.beeps = 0
		}
		c.sound, c.on, c.off = now, min(c.on+1, forgottenHops), 0
		switch {
		case now == dialPair && c.on == pairHops, now == singleTone && c.on == longestRing:
			emit(Event{Kind: DialTone})
		case now == ringPair && c.on == pairHops:
			emit(Event{Kind: Ringing})
		}
		return
	}
	if c.off = min(c.off+1, forgottenHops); c.off == bridgedHops {
		c.ended(emit)
		c.on = 0
	}
}

func (c *cadence) ended(emit func(Event)) {
	if (c.sound == busyPair || c.sound == singleTone) && c.on >= shortestBusy && c.on <= longestBusy {
		if c.beeps++; c.beeps == 2 {
			emit(Event{Kind: Busy})
		}
		return
	}
	c.beeps = 0
	if c.sound == singleTone && c.on > longestBusy && c.on < longestRing {
		emit(Event{Kind: Ringing})
	}
}
