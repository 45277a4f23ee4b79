package tones

import (
	"strings"
	"time"

	"markspace/modem"
)

const (
	morseHz = 800
	// dot gives 20 words a minute, the fastest that United States rules allow for an automatic ID.
	dot = 60 * time.Millisecond
	// leadDots of silence let the transmitter come up.
	leadDots = 5
)

var morseCode = map[rune]string{
	'A': ".-", 'B': "-...", 'C': "-.-.", 'D': "-..", 'E': ".", 'F': "..-.", 'G': "--.", 'H': "....",
	'I': "..", 'J': ".---", 'K': "-.-", 'L': ".-..", 'M': "--", 'N': "-.", 'O': "---", 'P': ".--.",
	'Q': "--.-", 'R': ".-.", 'S': "...", 'T': "-", 'U': "..-", 'V': "...-", 'W': ".--", 'X': "-..-",
	'Y': "-.--", 'Z': "--..", '0': "-----", '1': ".----", '2': "..---", '3': "...--", '4': "....-",
	'5': ".....", '6': "-....", '7': "--...", '8': "---..", '9': "----.", '/': "-..-.", '-': "-....-",
}

// keying spells text with a byte for each dot's time: '=' on, ' ' off. A character that Morse
// lacks is a word space.
func keying(text string) string {
	elements := strings.NewReplacer(".", "= ", "-", "=== ")
	keys := strings.Repeat(" ", leadDots)
	for _, r := range strings.ToUpper(text) {
		if code, ok := morseCode[r]; ok {
			keys += elements.Replace(code) + "  "
		} else {
			keys += "    "
		}
	}
	return keys
}

// MorseLength returns how long Morse takes over the text.
func MorseLength(text string) time.Duration { return time.Duration(len(keying(text))) * dot }

// Morse returns the text as a keyed tone.
func Morse(text string, rate int) modem.Waveform {
	keys := keying(text)
	return &oscillator{
		rate: float64(rate), length: int(MorseLength(text).Seconds() * float64(rate)),
		hz:    func(float64) float64 { return morseHz },
		keyed: func(t float64) bool { return keys[min(len(keys)-1, int(t/dot.Seconds()))] == '=' },
	}
}
