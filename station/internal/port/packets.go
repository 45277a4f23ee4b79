package port

import (
	"time"

	"markspace/modem"
	"markspace/station/internal/advice"
	"markspace/station/internal/air"
	"markspace/station/internal/decoder"
	"markspace/station/internal/port/meter"
	"markspace/station/internal/port/rewind"
)

// packetDecoders is the decoders of a port in one or more packet modes.
type packetDecoders struct {
	rate      int
	bank      decoder.Bank
	listeners []*advice.Listener // one for each receiver
	merge     *decoder.Merge
	latest    int // the receiver that gave the latest frame
	ring      *rewind.Ring
	started   int64 // the ring's position when the receivers were made
	load      load
	lightened bool // the load has cost sensitivity
}

func newPacketDecoders(s *settings, rate int, ring *rewind.Ring) (decoders, error) {
	bank, err := decoder.NewBank(s.modes, rate, modem.Options{NoRepair: !s.Repair})
	if err != nil {
		return nil, err
	}
	d := &packetDecoders{rate: rate, bank: bank, merge: decoder.NewMerge(len(bank), rate), ring: ring, started: ring.Position()}
	for _, mode := range s.modes {
		d.listeners = append(d.listeners, advice.NewListener(mode, rate))
	}
	return d, nil
}

func (d *packetDecoders) process(samples, gained []float32, s *settings) reception {
	began := time.Now()
	heard := d.merge.Take(d.bank.Process(gained), d.ring.Position()-d.started)
	for i, listener := range d.listeners {
		listener.Audio(samples)
		listener.Status(d.bank[i].Status())
	}
	length := time.Duration(len(samples)/s.rx.Channels()) * time.Second / time.Duration(d.rate)
	if s.origin == air.FromRadio && d.load.add(length, time.Since(began)) {
		d.lightened = d.bank.Lighten(d.load.light) && d.load.light
	}
	return reception{frames: d.describe(heard, s), status: d.bank.Status(), lightened: d.lightened}
}

func (d *packetDecoders) flush(s *settings) reception {
	return reception{frames: d.describe(d.merge.Flush(d.bank.Flush()), s)}
}

func (d *packetDecoders) trace() modem.Trace { return d.bank[d.latest].Trace() }

func (d *packetDecoders) describe(heard []decoder.Frame, s *settings) (frames []air.Frame) {
	for _, f := range heard {
		if s.GainDB != 0 { // the operator tunes the card, so undo the gain
			f.Signal.LevelDB -= s.GainDB
			f.Signal.Clipped = d.clippedInCard(f.Frame)
		}
		d.latest = f.Mode
		d.listeners[f.Mode].Frame(f.Frame)
		frames = append(frames, air.Decoded(f.Frame, s.modes[f.Mode].Name, d.rate))
	}
	return frames
}

// clippedInCard returns the share of a frame's samples that were at full scale before the gain.
func (d *packetDecoders) clippedInCard(f modem.Frame) float64 {
	clip := d.ring.Clip(d.started+f.Start, d.started+f.End)
	clipped := 0
	clip.Floats(func(samples []float32) {
		for _, x := range samples {
			if meter.Clipped(x) {
				clipped++
			}
		}
	})
	return float64(clipped) / float64(max(1, len(clip.Samples)))
}
