package aprs

import (
	"math"
	"strings"
)

// microwaveBands is the hundreds of megahertz that the letters from A stand for: A96.000MHz is 1296.
var microwaveBands = [...]float64{12, 23, 24, 34, 56, 57, 58, 101, 102, 103, 104, 105, 240, 241, 242}

// leadingMHz reads the FFF.FF or FFF.FFF that begins text.
func leadingMHz(text string) (float64, bool) {
	if len(text) < 6 || text[3] != '.' || !all(text[:3], isDigit) || !all(text[4:6], isDigit) {
		return 0, false
	}
	if len(text) > 6 && isDigit(text[6]) {
		return decimal(text[:7])
	}
	return decimal(text[:6])
}

// cutMHz reads the "146.940MHz", "146.94 MHz" or "A96.000MHz" that begins text. Below 100 MHz its
// first place may have been a space.
func cutMHz(text string) (mhz float64, rest string, ok bool) {
	const fieldLen = len("146.940MHz")
	field, base := text, 0.0
	switch {
	case len(text) < fieldLen-1:
	case text[2] == '.':
		field = "0" + text
	case text[0] >= 'A' && int(text[0]-'A') < len(microwaveBands):
		field, base = "0"+text[1:], 100*microwaveBands[text[0]-'A']
	}
	mhz, ok = leadingMHz(field)
	if !ok || len(field) < fieldLen || !strings.EqualFold(field[7:fieldLen], "MHz") {
		return 0, text, false
	}
	return base + mhz, field[fieldLen:], true
}

// readFrequency reads "146.940MHz T100 -060 R25m". If an object's name has given another frequency,
// the repeater transmits there, and the comment's is its input.
func (p *Packet) readFrequency(text string) (rest string) {
	const nameStepMHz = 0.0099 // a name may lack the last digit
	mhz, text, given := cutMHz(text)
	switch {
	case !given:
	case p.Frequency == nil || math.Abs(mhz-p.Frequency.MHz) < nameStepMHz:
		p.Frequency = &Frequency{MHz: mhz}
	default:
		p.Frequency.setInput(mhz)
	}
	for p.Frequency != nil {
		word, after, _ := strings.Cut(strings.TrimLeft(text, " "), " ")
		taken := p.readFrequencyField(word)
		if !taken {
			break
		}
		text = after
	}
	return text
}

func (f *Frequency) setInput(mhz float64) { f.OffsetMHz = math.Round((mhz-f.MHz)*1000) / 1000 }

func (p *Packet) readFrequencyField(word string) (taken bool) {
	if input, ok := leadingMHz(word); ok && len(word) == len("146.340rx") && strings.HasSuffix(word, "rx") {
		p.Frequency.setInput(input)
		return true
	}
	if len(word) != 4 {
		return false
	}
	n, numeric := digits(word[1:])
	reach, isReach := digits(word[1:3])
	switch {
	case oneOf(word[0], "TtCcDd") && (numeric || strings.EqualFold(word[1:], "off")), word == "1750", word == "l750":
		p.Frequency.Tone = word
	case word[0] == '+' && numeric:
		p.Frequency.OffsetMHz = float64(n) / 100
	case word[0] == '-' && numeric:
		p.Frequency.OffsetMHz = float64(-n) / 100
	case word[0] == 'R' && isReach && oneOf(word[3], "mk"):
		if p.Coverage == nil {
			p.Coverage = &Coverage{}
		}
		p.Coverage.RangeKm = float64(reach)
		if word[3] == 'm' {
			p.Coverage.RangeKm *= kmPerMile
		}
	default:
		return false
	}
	return true
}
