package port

import (
	"bytes"
	"slices"
	"strings"

	"markspace/modem"
)

// characterChain is the receiver of a port in a character mode. The chain's lock guards it.
type characterChain struct {
	receiver *modem.CharacterReceiver // nil in a packet mode
	mode     string
	word     modem.Word
	asked    *modem.Mode // by a call; each request gets a new receiver
}

// follow makes a new receiver when the settings or a call ask for one.
func (c *characterChain) follow(s *settings, asked *modem.Mode, rate int) (err error) {
	switch {
	case !s.rx.Character:
		*c = characterChain{}
	case c.receiver == nil || c.mode != s.rx.Name || c.word != s.Line.Word || c.asked != asked:
		mode := s.rx
		if asked != nil && asked.Character {
			mode = *asked
		}
		c.mode, c.word, c.asked = s.rx.Name, s.Line.Word, asked
		c.receiver, err = mode.NewCharacterReceiver(rate, c.word)
	}
	return err
}

func (c *characterChain) process(samples []float32) reception {
	return reception{events: slices.Clone(c.receiver.Process(samples)), status: c.receiver.Status()}
}

// testCharacters is TestModem in a character mode. A group of characters stands for a frame.
func testCharacters(s *settings, rate int) (SelfTestResult, error) {
	group := "0123456789"
	if s.tx.CheckCharacter('9', s.Line.Word) != nil {
		group = "\x01\x0a\x15\x1f" // five bits
	}
	wave, err := s.tx.ModulateText(s.text(strings.NewReader(strings.Repeat(group, selfTestFrames))), rate)
	if err != nil {
		return SelfTestResult{}, err
	}
	receiver, err := s.tx.NewCharacterReceiver(rate, s.Line.Word)
	if err != nil {
		return SelfTestResult{}, err
	}
	var heard []byte
	keep := func(events []modem.LineEvent) {
		for _, e := range events {
			if s.tx.Carries(e) {
				heard = append(heard, e.Byte)
			}
		}
	}
	block := make([]float32, rate)
	for n := wave.Read(block); n > 0; n = wave.Read(block) {
		keep(receiver.Process(block[:n]))
	}
	keep(receiver.Flush())
	return SelfTestResult{Sent: selfTestFrames, Heard: bytes.Count(heard, []byte(group))}, nil
}

func (c *receiveChain) flushCharacters() []modem.LineEvent {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.characters.receiver == nil {
		return nil
	}
	return slices.Clone(c.characters.receiver.Flush())
}
