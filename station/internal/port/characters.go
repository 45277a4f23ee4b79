package port

import (
	"slices"

	"markspace/modem"
)

// characterDecoder is the decoders of a port in a character mode.
type characterDecoder struct{ receiver *modem.CharacterReceiver }

func newCharacterDecoder(s *settings, asked *modem.Mode, rate int) (decoders, error) {
	mode := s.rx
	if asked != nil && asked.Character {
		mode = *asked
	}
	receiver, err := mode.NewCharacterReceiver(rate, s.Line.Word)
	return characterDecoder{receiver}, err
}

func (c characterDecoder) process(_, gained []float32, _ *settings) reception {
	return reception{characters: slices.Clone(c.receiver.Process(gained)), status: c.receiver.Status()}
}

func (c characterDecoder) flush(*settings) reception {
	return reception{characters: slices.Clone(c.receiver.Flush())}
}

func (c characterDecoder) trace() modem.Trace { return c.receiver.Trace() }
