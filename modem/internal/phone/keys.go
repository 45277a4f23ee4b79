package phone

// The key detector counts time in hops of 5 ms, with a window of 32 ms.
const (
	keyWindow, keyHop = 256, 40
	// pressHops make a key: 40 ms of tone always gives that many, and 23 ms never.
	pressHops = 6
	// releaseHops of quiet end it: a pause of 40 ms does, and a dropout of 15 ms does not.
	releaseHops = 5
	// A much fainter key within echoHops of another is its echo.
	echoHops, echoPower = 60, 0.03
	// keyTolerance lies between the 1.5% that must be taken and the 3.5% that must not.
	keyTolerance = 0.025
	// keyPurity is the share of the power that the two tones must have all along. Two harmonics of
	// a high voice can have that much, so a key must also reach clearPurity once, or else stay
	// within exactHz of both frequencies for exactHops, as one in noise does and a voice does not.
	keyPurity, clearPurity = 0.65, 0.92
	exactHz, exactHops     = 7, 10
	maxTwist               = 10 // as a ratio of powers
)

// After the eight of DTMF, the key analyser has these probes.
const (
	probeDial350 = 8 + iota
	probeDial440
	probeAnswer2100
	probeAnswer2225
)

// keyDetector turns an analyser's hops into key presses.
type keyDetector struct {
	candidate, run int  // the key of the latest hops, or -1, and how many they are
	exact          int  // hops of the run, in a row
	certain        bool // the run is no voice
	held           bool
	key            int     // held, or last held
	power          float64 // the weaker tone of the key held, or last held
	quiet          int     // hops since that key was last heard
}

func (k *keyDetector) judge(a *analyser, emit func(Event)) {
	const faded = 0.1 // of the key's power
	key, power, purity := pressed(a)
	k.track(a, key, purity)
	// A key that is down needs only its level: a click or a word over it must not make it two.
	if now := min(a.probes[k.key/4].power, a.probes[4+k.key%4].power); k.held && now > k.power*faded {
		k.quiet = 0
		if key == k.key {
			k.power += (power - k.power) / 8
		}
	} else if k.quiet = min(k.quiet+1, echoHops); k.quiet >= releaseHops {
		k.held = false
	}
	echo := k.quiet < echoHops && power < k.power*echoPower
	if k.certain && k.run >= pressHops && !echo && (!k.held || key != k.key) {
		k.held, k.key, k.power, k.quiet = true, key, power, 0
		emit(Event{Digit, keypad[key]})
	}
}

// track follows the run of hops that have held the same key.
func (k *keyDetector) track(a *analyser, key int, purity float64) {
	if key != k.candidate || key < 0 {
		k.candidate, k.run, k.exact, k.certain = key, 0, 0, false
	}
	if key < 0 {
		return
	}
	k.run, k.exact = k.run+1, k.exact+1
	if a.tone(key/4, exactHz) == 0 || a.tone(4+key%4, exactHz) == 0 {
		k.exact = 0
	}
	k.certain = k.certain || purity >= clearPurity || k.exact >= exactHops
}

// pressed returns the key in this hop, or -1, with its weaker tone's power and its share of all.
func pressed(a *analyser) (key int, power, purity float64) {
	const dialToleranceHz = 25
	row, low := strongest(a, 0)
	column, high := strongest(a, 4)
	rest := a.power
	if x, y := a.tone(probeDial350, dialToleranceHz), a.tone(probeDial440, dialToleranceHz); balanced(x, y, 4) {
		rest = max(rest-x-y, rest/20) // the first key is dialled over the dial tone
	}
	if !balanced(low, high, maxTwist) || low+high < keyPurity*rest {
		return -1, 0, 0
	}
	return 4*row + column, min(low, high), (low + high) / rest
}

// strongest returns the best of four tones: the rows from 0, or the columns from 4.
func strongest(a *analyser, first int) (index int, power float64) {
	for i := range 4 {
		if p := a.tone(first+i, keyTolerance*DTMFTones[first+i]); p > power {
			index, power = i, p
		}
	}
	return index, power
}
