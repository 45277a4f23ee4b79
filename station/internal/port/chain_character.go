package port

import (
	"slices"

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

func (c *receiveChain) flushCharacters() []modem.LineEvent {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.characters.receiver == nil {
		return nil
	}
	return slices.Clone(c.characters.receiver.Flush())
}
