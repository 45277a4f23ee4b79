package emulator

const (
	escape = 0x1b
	// Limits on one sequence. Past maxSequenceLen it is taken for noise, and text shows again.
	maxSequenceLen = 256
	maxNumbers     = 16
	maxNumber      = 9999
)

// token is what a character turns out to be.
type token uint8

const (
	plainCharacter  token = iota
	inSequence            // the start or middle of one, or the end of one that is never obeyed
	escapeSequence        // the last of ESC X
	controlSequence       // the last of ESC [ numbers X
)

type parserState uint8

const (
	inText parserState = iota
	afterEscape
	inControl // ESC [
	inString  // a title, the clipboard, a picture: ESC ] and its kin, up to BEL or ESC
)

// parser finds the sequences of ECMA-48. A line end ends any of them, so noise hides a line at most.
type parser struct {
	state   parserState
	length  int
	numbers []int // of a controlSequence; one that was left out is 0
	foreign bool  // the sequence has a private or intermediate character, or too many numbers
}

func (p *parser) next(r rune) token {
	p.length++
	switch {
	case r == escape:
		*p = parser{state: afterEscape, numbers: append(p.numbers[:0], 0)}
		return inSequence
	case p.state == inText:
		return plainCharacter
	case r < ' ' || r > '~' && p.state != inString || p.length > maxSequenceLen:
		p.state = inText
		return plainCharacter
	case p.state == afterEscape:
		return p.nextAfterEscape(r)
	case p.state == inControl:
		return p.nextInControl(r)
	}
	return inSequence
}

func (p *parser) nextAfterEscape(r rune) token {
	switch {
	case r < '0':
		p.foreign = true
	case p.foreign:
		p.state = inText
	case r == '[':
		p.state = inControl
	case r == ']' || r == 'P' || r == 'X' || r == '^' || r == '_':
		p.state = inString
	default:
		p.state = inText
		return escapeSequence
	}
	return inSequence
}

func (p *parser) nextInControl(r rune) token {
	switch last := &p.numbers[len(p.numbers)-1]; {
	case r >= '0' && r <= '9':
		*last = min(maxNumber, *last*10+int(r-'0'))
	case r == ';' && len(p.numbers) < maxNumbers:
		p.numbers = append(p.numbers, 0)
	case r < '@':
		p.foreign = true
	case p.foreign:
		p.state = inText
	default:
		p.state = inText
		return controlSequence
	}
	return inSequence
}
