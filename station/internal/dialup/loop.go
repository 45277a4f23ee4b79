package dialup

import (
	"time"

	"markspace/modem"
)

const loopRate = 8000 // Hz

// loop is the analogue loopback test: the modulator feeds a receiver, and nothing is played.
type loop struct {
	wave     *modem.TextWave
	receiver *modem.CharacterReceiver
	audio    []float32 // one tick of it
}

func (c *call) startLoop(mode modem.Mode, word modem.Word) error {
	wave, err := mode.ModulateText(modem.Text{Source: &c.outbox, Word: word, Lead: 2 * tick}, loopRate)
	if err != nil {
		return err
	}
	receiver, err := mode.NewCharacterReceiver(loopRate, word)
	if err == nil {
		c.loop = &loop{wave, receiver, make([]float32, loopRate*tick/time.Second)}
	}
	return err
}

func (p *Phone) runLoop(c *call) {
	if c.loop == nil {
		return
	}
	c.loop.wave.Read(c.loop.audio)
	for _, e := range c.loop.receiver.Process(c.loop.audio) {
		p.obey(p.session.hayes.Hear(time.Now(), e))
	}
}
