// Package decoder is the way from samples to frames that a live port and a recording share: the
// channel that is cut out of them, a receiver for each mode, and the rule that merges copies of a
// frame. It does no I/O, and of this module imports only modem.
package decoder

import (
	"strings"

	"markspace/modem"
)

// Modes looks up a list of modes, with commas, as they are received from audio or from I/Q.
// The centre is for those that are sent on SSB.
func Modes(list string, centre modem.Centre, iq bool) ([]modem.Mode, error) {
	modes, err := modem.LookupList(list)
	if err != nil {
		return nil, err
	}
	for i, mode := range modes {
		if mode.SSB {
			mode, err = mode.At(centre)
		}
		if err == nil && iq {
			mode, err = mode.FromIQ()
		}
		if err != nil {
			return nil, err
		}
		modes[i] = mode
	}
	return modes, nil
}

// Names lists the modes as Modes takes them.
func Names(modes []modem.Mode) string {
	names := make([]string, len(modes))
	for i, mode := range modes {
		names[i] = mode.Name
	}
	return strings.Join(names, ",")
}

// checkRate says what a mode needs if one of them cannot work at this sample rate.
func checkRate(modes []modem.Mode, rate int) error {
	for _, mode := range modes {
		if err := mode.CheckRate(rate); err != nil {
			return err
		}
	}
	return nil
}

// Frame is a frame, and where it was heard.
type Frame struct {
	modem.Frame
	Mode    int // its place in the Bank's list
	Channel int // of a recording with several, from 1
}

// Bank is a receiver for each of several packet modes, all on the same samples.
type Bank []*modem.Receiver

// NewBank returns the receivers, in the order of the modes.
func NewBank(modes []modem.Mode, rate int, opt modem.Options) (Bank, error) {
	bank := make(Bank, len(modes))
	for i, mode := range modes {
		var err error
		if bank[i], err = mode.NewReceiver(rate, opt); err != nil {
			return nil, err
		}
	}
	return bank, nil
}

// Process takes the next samples, and returns the frames that ended in them, copies and all.
func (b Bank) Process(samples []float32) []Frame {
	return b.collect(func(r *modem.Receiver) []modem.Frame { return r.Process(samples) })
}

// Flush ends the stream, and returns the frames that the receivers still held.
func (b Bank) Flush() []Frame { return b.collect((*modem.Receiver).Flush) }

func (b Bank) collect(from func(*modem.Receiver) []modem.Frame) (heard []Frame) {
	for i, receiver := range b {
		for _, f := range from(receiver) {
			heard = append(heard, Frame{Frame: f, Mode: i})
		}
	}
	return heard
}

// Lighten is that of every receiver, and reports whether any had work to give up.
func (b Bank) Lighten(light bool) (could bool) {
	for _, receiver := range b {
		could = receiver.Lighten(light) || could
	}
	return could
}

// Status has a carrier when any receiver does. A burst that one mode misses may be another's frame,
// so only those that all have missed can count.
func (b Bank) Status() modem.Status {
	all := b[0].Status()
	for _, receiver := range b[1:] {
		one := receiver.Status()
		if one.Carrier && !all.Carrier {
			all.Carrier, all.OffsetHz = true, one.OffsetHz
		}
		all.Missed, all.Source = min(all.Missed, one.Missed), max(all.Source, one.Source)
	}
	return all
}
