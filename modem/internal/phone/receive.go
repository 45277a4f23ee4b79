package phone

import (
	"math"

	"markspace/modem/internal/phy"
)

const (
	// suspicion is the size of space, beside mark, from which a start bit is looked for.
	suspicion = 0.8
	// searchSpan is how far past that point the start bit may lie, and fineSpan how far the
	// coherent search may then move it, in slots.
	searchSpan = perBit + perBit/4
	fineSpan   = 3
	lookAhead  = searchSpan + fineSpan + maxFrameBits*perBit
	// idleBits of line between characters are judged at a time.
	idleBits = 4
	// pauseBits of idle line make a Pause. Caller ID has up to 190 inside a message.
	pauseBits = 300
	// quietest is the least power that can be a signal: -80 dBFS, and 45 dB below the whole line,
	// under which lies what the filter lets through of other signals.
	quietest, quietestShare = 1e-8, 3e-5
)

// Demodulator receives asynchronous FSK. It finds each character's timing, the sender's clock and
// the bits together, as the reading of the whole character that fits the signal best.
type Demodulator struct {
	detector
	channel Channel
	word    Word
	carrier carrier
	grids   [len(bitLengths)]grid
	// favour is how well each clock has fitted lately beside the best, in bits' worth of amplitude.
	favour [len(bitLengths)]float64
	// incoherence is how far the coherent score has lately fallen short of the plain one.
	incoherence float64

	hunt       int64     // the next slot that may hold a start bit
	idleFrom   int64     // the first slot not yet weighed
	lastEnd    int64     // of the last character
	backToBack bool      // the last character began where the one before it ended
	paused     bool      // Pause has been told since the last character
	linePower  float64   // of all the audio, in and out of the band
	centres    [96]int64 // a ring of the latest bits' slots
	nextCentre int
}

// frame is a character's place and reading.
type frame struct {
	reading
	start int64
	clock int // an index into bitLengths
}

// NewDemodulator returns a receiver of the channel.
func (c Channel) NewDemodulator(word Word, rate int) *Demodulator {
	d := &Demodulator{detector: newDetector(c, word, rate), channel: c, word: word, paused: true}
	for i, length := range bitLengths {
		d.grids[i] = newGrid(length)
	}
	return d
}

// Process takes a block of about 5 ms.
func (d *Demodulator) Process(block []float32, emit func(Event)) {
	const smoothing = 0.05
	var squares float32
	for _, x := range block {
		squares += x * x
	}
	d.linePower += (2*float64(squares)/float64(len(block)) - d.linePower) * smoothing
	d.process(block)
	for d.hunt+lookAhead < d.count {
		if size := d.at(d.hunt).size; size[space] > suspicion*size[mark] {
			d.tryCharacter(emit)
		} else {
			d.hunt++
		}
		d.weighIdle(emit)
	}
}

// Delay is how many samples of silence bring out the last character and drop the carrier.
func (d *Demodulator) Delay(rate int) int {
	return d.down.LookAhead() + (lookAhead/perBit+2*carrierOn)*rate/d.channel.Baud
}

// weighIdle gives carrier detect the stretch of line in which no character has started.
func (d *Demodulator) weighIdle(emit func(Event)) {
	for offsets := d.grids[0][1 : 1+idleBits]; d.hunt-d.idleFrom >= idleBits*perBit; d.idleFrom += idleBits * perBit {
		amplitude := d.steady(d.idleFrom, offsets)
		d.carrier.weigh(idleBits, amplitude, d.misfit(amplitude, d.power(d.idleFrom, offsets)), emit)
		d.follow(d.idleFrom, offsets, ^pattern(0))
		d.remember(d.idleFrom, offsets[:1])
		if !d.paused && d.carrier.on && d.idleFrom-d.lastEnd > pauseBits*perBit {
			d.paused = true
			emit(Event{Kind: Pause})
		}
	}
}

// misfit is the share of the power that a signal of this amplitude leaves unexplained.
func (d *Demodulator) misfit(amplitude, power float64) float64 {
	if power < max(quietest, quietestShare*d.linePower) {
		return 1
	}
	return 1 - amplitude*amplitude/power
}

// tryCharacter takes a character that starts soon after hunt, if there is one, and moves hunt on.
func (d *Demodulator) tryCharacter(emit func(Event)) {
	const (
		// Below these shares of the plain score, once or on average, the sender's phase jumps.
		leastCoherence, usualCoherence = 0.86, 0.92
		// Noise fits a plain reading this much better than a coherent one.
		plainPenalty = 2
	)
	rough := d.search(d.plain, d.hunt, d.hunt+searchSpan, nil)
	if rough.start == d.hunt+searchSpan { // it is further on
		d.hunt += perBit / 2
		return
	}
	var scores [len(bitLengths)]float64
	f, read, penalty := d.search(d.coherent, rough.start-fineSpan, rough.start+fineSpan, &scores), d.coherent, 1.0
	coherence := f.score / rough.score
	if coherence < leastCoherence || d.carrier.evidence > 0 && d.incoherence > 1-usualCoherence {
		f, read, penalty = d.search(d.plain, rough.start-fineSpan, rough.start+fineSpan, &scores), d.plain, plainPenalty
	}
	if !d.framed(f, read) {
		d.hunt += perBit / 2
		return
	}
	offsets := d.grids[f.clock][:d.length]
	amplitude := f.score / float64(d.length)
	misfit := min(1, penalty*d.misfit(amplitude, d.power(f.start, offsets)))
	if value, ok := d.word.unpack(uint(f.bits&^d.stopBit()) >> 2); ok {
		d.carrier.hold(value, amplitude)
	}
	d.carrier.weigh(d.length-1, amplitude, misfit, emit)
	d.incoherence += (1 - coherence - d.incoherence) / 4
	d.learnClock(scores, f.score)
	d.follow(f.start, offsets, f.bits)
	d.remember(f.start, offsets[1:])

	stop := f.start + offsets[d.length-1]
	d.backToBack, d.paused = d.onTime(f.start), false
	d.hunt, d.idleFrom, d.lastEnd = stop+perBit/2, stop+perBit, stop+perBit+int64(d.word.extraStop)*perBit/2
}

// reader is detector.plain or detector.coherent.
type reader func(start int64, g *grid, marks, spaces pattern) reading

// search returns the best frame that starts from first to last, and each clock's best score.
func (d *Demodulator) search(read reader, first, last int64, scores *[len(bitLengths)]float64) (best frame) {
	const punctual = 0.25 // bits' worth of favour for following the last character without a gap
	top := math.Inf(-1)
	for clock := range d.grids {
		for start := first; start <= last; start++ {
			r := read(start, &d.grids[clock], markBefore|d.stopBit(), startBit)
			favour := d.favour[clock]
			if d.backToBack && d.onTime(start) {
				favour += punctual
			}
			if merit := r.score * (1 + favour/float64(d.length)); merit > top {
				top, best = merit, frame{r, start, clock}
			}
			if scores != nil {
				scores[clock] = max(scores[clock], r.score)
			}
		}
	}
	return best
}

func (d *Demodulator) onTime(start int64) bool { return start >= d.lastEnd-1 && start <= d.lastEnd+1 }

// framed reports whether the start and stop bits are there, when the signal is free to say not.
// In a run of characters they get the benefit of the doubt.
func (d *Demodulator) framed(f frame, read reader) bool {
	const inRun, alone = 0.4, -0.1 // bits' worth of amplitude
	g, bit := &d.grids[f.clock], f.score/float64(d.length)
	doubt := alone
	if d.backToBack && max(f.start-d.lastEnd, d.lastEnd-f.start) <= fineSpan {
		doubt = inRun
	}
	return read(f.start, g, markBefore|startBit, 0).score < f.score+doubt*bit &&
		read(f.start, g, markBefore, startBit|d.stopBit()).score < f.score+max(0, doubt)*bit
}

// learnClock takes each clock's best score for a character, and that of the reading chosen.
func (d *Demodulator) learnClock(scores [len(bitLengths)]float64, score float64) {
	const keep = 0.8
	best := math.Inf(-1)
	for i := range d.favour {
		d.favour[i] = keep*d.favour[i] + (scores[i]/score-1)*float64(d.length)
		best = max(best, d.favour[i])
	}
	for i := range d.favour {
		d.favour[i] -= best
	}
	if d.carrier.evidence == 0 {
		clear(d.favour[:])
		d.incoherence = 0
	}
}

// remember notes where bits were, for the eye diagram.
func (d *Demodulator) remember(start int64, offsets []int64) {
	for _, offset := range offsets {
		d.centres[d.nextCentre] = start + offset
		d.nextCentre = (d.nextCentre + 1) % len(d.centres)
	}
}

// Status reports carrier detect and the sender's error in frequency.
func (d *Demodulator) Status() phy.Status {
	if !d.carrier.on {
		return phy.Status{}
	}
	return phy.Status{Carrier: true, OffsetHz: d.drift.radians() * float64(d.channel.Baud) / (2 * math.Pi)}
}

// Trace returns the eye diagram of the latest bits.
func (d *Demodulator) Trace() (t phy.Trace) {
	// A tone leaks into the other's filter by the sinc of their distance in bit rates.
	leak := math.Abs(math.Sin(d.channel.step(mark)*perBit) / (d.channel.step(mark) * perBit))
	scale := max(d.carrier.level, math.Sqrt(quietest)) * (1 - leak)
	for _, centre := range d.centres {
		if centre-perBit < max(0, d.count-keptSlots) {
			continue
		}
		for offset := int64(-perBit); offset <= perBit; offset += 2 {
			size := d.at(centre + offset).size
			t.Points = append(t.Points, phy.Point{X: float32(offset) / perBit, Y: float32((size[mark] - size[space]) / scale)})
		}
	}
	return t
}
