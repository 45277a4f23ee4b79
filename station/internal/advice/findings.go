package advice

import (
	"fmt"
	"math"
	"slices"
)

// Code names a kind of finding. Scripts rely on the values.
type Code string

// The codes, the most pressing first.
const (
	Silence     Code = "silence"
	BadIQ       Code = "bad-iq"
	WrongMode   Code = "wrong-mode"
	OffTune     Code = "off-tune"
	Clipping    Code = "clipping"
	TooQuiet    Code = "too-quiet"
	Hum         Code = "hum"
	Tilt        Code = "tilt"
	ClockError  Code = "clock-error"
	LostSamples Code = "lost-samples"
	OddSender   Code = "odd-sender"
	OK          Code = "ok"
)

// Finding is one thing that was measured, and what to do about it.
type Finding struct {
	// Code is the kind of finding, for programs. The values are listed in docs/dev/advice.md, and more may come.
	Code Code
	// Text is a few sentences for the operator. Its wording may change from one release to the next.
	Text string
}

func findingf(code Code, format string, args ...any) Finding {
	return Finding{code, fmt.Sprintf(format, args...)}
}

// Levels are in dBFS.
const (
	TargetDB = -15 // leaves room for open-squelch noise and for louder stations
	quietDB  = -36 // packets below this waste the converter's range
	// Below faintDB the card's own noise is near, and gain in software cannot help.
	faintDB  = -55
	silentDB = -80
	// A packet whose peak reaches fullScale met the limit of the converter itself.
	fullScale = 0.97

	maxFlat      = 0.1 // as in shape
	minKurtosis  = 1.2 // a sine driven 6 dB into a limiter; many trackers send tones nearly as square
	maxHumDB     = -30 // against the packets
	audibleHumDB = -50 // with no packet to compare it with
	// One pre-emphasis too many or too few gives 5.3 dB, and is on every channel.
	maxTiltDB    = 6
	maxBaudError = 0.01 // as a share of the baud rate
)

// Findings returns the faults of the recent past, the most pressing first, or else one finding of
// OK. It returns none while there is no fault and no packet to judge by.
func (l *Listener) Findings(gainDB float64) []Finding {
	packets := l.recent(l.memory.packets)
	if len(packets) == 0 {
		return l.withoutPackets()
	}
	latest := l.recent(l.memory.levelPackets)
	levelDB := typicalLevel(latest)
	findings := slices.Concat(l.offTune(packets), l.clipping(latest), tooQuiet(levelDB, gainDB), l.hum(levelDB+maxHumDB),
		l.tilt(packets), clockError(packets), jumps(packets))
	if len(findings) == 0 {
		return []Finding{findingf(OK, "Packets arrive at %s; no fault was found.", describeLevel(levelDB, gainDB))}
	}
	return findings
}

// SuggestedGain returns the gain, in whole dB, that brings the latest packets to the best level.
func (l *Listener) SuggestedGain() (dB float64, ok bool) {
	const limitDB = 60 // of a port's setting
	latest := l.recent(l.memory.levelPackets)
	if len(latest) == 0 {
		return 0, false
	}
	return float64(min(whole(TargetDB-typicalLevel(latest)), limitDB)), true
}

// typicalLevel is that of the louder stations: the input must have room for them, and a quiet
// sender is no fault of ours.
func typicalLevel(packets []packet) float64 {
	return quantile(packets, 0.75, func(p packet) float64 { return p.levelDB })
}

func describeLevel(levelDB, gainDB float64) string {
	if gainDB == 0 {
		return fmt.Sprintf("%d dBFS", whole(levelDB))
	}
	return fmt.Sprintf("%d dBFS (%d after the gain)", whole(levelDB), whole(levelDB+gainDB))
}

func whole(x float64) int { return int(math.Round(x)) }

// withoutPackets never calls the audio too loud: open-squelch noise is louder than any packet.
func (l *Listener) withoutPackets() []Finding {
	if l.seconds() < l.memory.patience {
		return nil
	}
	loudest := l.loudestDB()
	const causes = "Check that this is the radio's input, that it is not muted, and that markspace may use the microphone; then open the squelch."
	switch hum := l.hum(max(audibleHumDB, loudest+maxHumDB)); {
	case loudest == floorDB:
		return []Finding{findingf(Silence, "The input is digital silence. %s", causes)}
	case loudest < silentDB:
		return []Finding{findingf(Silence, "The input is silent: nothing is above %d dBFS. %s", whole(loudest), causes)}
	case loudest < faintDB:
		return []Finding{findingf(TooQuiet, "No packet was heard, and nothing is above %d dBFS. Open the squelch: if the noise stays this low, turn up the radio's volume or the card's input level.", whole(loudest))}
	default:
		return hum
	}
}

func (l *Listener) loudestDB() float64 {
	loudest := dBFS(l.meter.total.power())
	for _, w := range l.windows {
		loudest = max(loudest, w.levelDB)
	}
	return loudest
}

func tooQuiet(levelDB, gainDB float64) []Finding {
	cure := fmt.Sprintf("Turn up the radio's volume or the card's input level by about %d dB.", whole(TargetDB-levelDB))
	switch {
	case levelDB < faintDB:
		cure += " Gain in software would raise the card's own noise too."
	case levelDB+gainDB >= quietDB:
		return nil
	case levelDB >= quietDB:
		cure = fmt.Sprintf("Set the gain to %+d dB.", whole(TargetDB-levelDB))
	}
	return []Finding{findingf(TooQuiet, "Packets arrive at only %s. %s", describeLevel(levelDB, gainDB), cure)}
}

func (l *Listener) clipping(packets []packet) []Finding {
	clipped := slices.DeleteFunc(slices.Clone(packets), func(p packet) bool { return !l.isClipped(p.shape) })
	if 3*len(clipped) < len(packets) { // one overdriven station is its own fault
		return nil
	}
	which := fmt.Sprintf("%d of %d packets are", len(clipped), len(packets))
	if len(clipped) == len(packets) {
		which = "Packets are"
	}
	if l.memory == recentPast && !l.isClipped(packets[len(packets)-1].shape) { // or the operator turns it down too far
		return []Finding{findingf(Clipping, "%s clipped, but not the latest. If you have just turned the level down, wait for a few more; otherwise turn down the radio's volume.", which)}
	}
	peak := median(clipped, func(p packet) float64 { return p.peak })
	if l.mode.IQ {
		return []Finding{findingf(Clipping, "%s clipped at full scale, so strong signals spoil weak ones. Lower the SDR's gain.", which)}
	}
	if peak >= fullScale {
		return []Finding{findingf(Clipping, "%s clipped at full scale. Turn down the radio's volume or the card's input level, and switch off any microphone boost. Gain in software cannot undo clipping.", which)}
	}
	return []Finding{findingf(Clipping, "%s clipped at %d dBFS, below full scale, so a stage before the level control is overdriven. Turn down the radio's volume. Gain in software cannot undo clipping.%s",
		which, whole(20*math.Log10(peak)), caveat(clipped))}
}

func (l *Listener) isClipped(s shape) bool {
	switch {
	case l.mode.IQ:
		return s.flat > maxFlat && s.peak >= fullScale
	case len(l.mode.Tones) == 0: // a modem's own baseband may have flat tops, but a radio's has none
		return s.flat > maxFlat && (s.peak >= fullScale || l.loudBetweenPackets(s.levelDB))
	case len(l.mode.Tones) == 2: // frequency shift keying is a sine throughout
		return s.flat > maxFlat || s.kurtosis > 0 && s.kurtosis < minKurtosis
	}
	return s.flat > maxFlat
}

// loudBetweenPackets reports whether the audio stays near a level for far longer than the packets
// account for, as a discriminator's does and a cable from another modem's does not.
func (l *Listener) loudBetweenPackets(levelDB float64) bool {
	var loud, decoded float64 // seconds
	for _, w := range l.windows {
		loud += l.meter.seconds() * min(1, math.Pow(10, (w.levelDB-levelDB)/10))
	}
	span := float64(len(l.windows)+1) * l.meter.seconds()
	for _, p := range l.packets {
		if float64(l.samples()-p.end) < span*float64(l.rate) {
			decoded += p.seconds
		}
	}
	return loud > 1.5*decoded
}

// hum reports the strongest mains line that is above a level for most of the time.
func (l *Listener) hum(aboveDB float64) []Finding {
	if l.mode.IQ || len(l.windows) == 0 {
		return nil
	}
	// Noise alone seldom stands 13 dB above its surroundings once, or 8 dB in most of five windows.
	contrastDB := 13.0
	if len(l.windows) >= 5 {
		contrastDB = 8
	}
	hz, levelDB := 0.0, max(aboveDB, silentDB)
	for i := range humHz {
		dB := median(l.windows, func(w window) float64 { return w.hum[i].levelDB })
		if dB > levelDB && median(l.windows, func(w window) float64 { return w.hum[i].contrastDB }) > contrastDB {
			hz, levelDB = humHz[i], dB
		}
	}
	if hz == 0 {
		return nil
	}
	f := findingf(Hum, "There is %.0f Hz hum at %d dBFS. Check the cable's screen, run the computer on its battery, or fit an isolating transformer.", hz, whole(levelDB))
	if hz >= 100 {
		f.Text += " If it comes only with a signal, it is a CTCSS tone."
	}
	return []Finding{f}
}

func (l *Listener) tilt(packets []packet) []Finding {
	tiltDB := median(packets, func(p packet) float64 { return p.tiltDB })
	if len(l.mode.Tones) != 2 || math.Abs(tiltDB) < maxTiltDB {
		return nil
	}
	weak, strong := slices.Min(l.mode.Tones), slices.Max(l.mode.Tones)
	cure := "Switch off any treble boost or bass cut in the radio and the computer, or take the audio after the radio's de-emphasis."
	if tiltDB < 0 {
		weak, strong = strong, weak
		cure = "Switch off any tone control or noise reduction, or take the audio from the radio's data socket."
	}
	if l.mode.HF {
		cure = "Tune the signal to the middle of the radio's filter, or widen the filter."
	}
	return []Finding{findingf(Tilt, "The %.0f Hz tone is %d dB weaker than the %.0f Hz tone. %s%s", weak, whole(math.Abs(tiltDB)), strong, cure, caveat(packets))}
}

func clockError(packets []packet) []Finding {
	baudError := median(packets, func(p packet) float64 { return p.baudError })
	if math.Abs(baudError) < maxBaudError {
		return nil
	}
	f := clockFinding(baudError)
	f.Text += caveat(packets)
	return []Finding{f}
}

func clockFinding(baudError float64) Finding {
	way := "fast"
	if baudError < 0 {
		way = "slow"
	}
	return findingf(ClockError, "Packets run %.1f%% %s, so the audio's true sample rate is not the stated one. Check the rate, or set the card to 48000 Hz.", 100*math.Abs(baudError), way)
}

// caveat warns when all the evidence comes from one transmitter.
func caveat(packets []packet) string {
	first := packets[0].sender
	if slices.ContainsFunc(packets, func(p packet) bool { return p.sender != first }) {
		return ""
	}
	if first == "" {
		first = "one station"
	}
	return fmt.Sprintf(" This was heard only from %s, so the fault may be at that end.", first)
}
