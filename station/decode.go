package station

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"time"

	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/audiofile"
)

// decodeBlock is how many values are read at once: few system calls, yet within the CPU's cache.
const decodeBlock = 1 << 15

// DecodeOptions say how to read a recording. The zero value suits a 1200 baud file with a header.
type DecodeOptions struct {
	Mode     string     // a name from modem.ModeNames; empty for the default
	Channel  int        // from 1; 0 for all
	Rate     int        // Hz, of samples that have no header: 16-bit little-endian mono, unless IQ is set
	IQ       string     // the samples are I/Q pairs with no header: cu8, cs8, cs16 or cf32
	Word     modem.Word // of a character mode
	NoRepair bool       // never guess at bits to satisfy the FCS

	// Warn, if set, is told of what does not stop the decoding, such as a recording cut off.
	Warn func(text string)
}

// Check reports what is wrong with the options, whatever the recording.
func (o DecodeOptions) Check() error {
	_, err := o.mode()
	return err
}

func (o DecodeOptions) raw() audiofile.Raw { return audiofile.Raw{Rate: o.Rate, IQ: o.IQ} }

func (o DecodeOptions) mode() (modem.Mode, error) {
	mode, err := modem.Lookup(cmp.Or(o.Mode, modem.DefaultMode))
	if err == nil && o.IQ != "" {
		mode, err = mode.FromIQ()
	}
	switch {
	case err != nil:
		return mode, err
	case o.Channel < 0:
		return mode, fmt.Errorf("there is no channel %d: channels count from 1", o.Channel)
	case mode.IQ && o.Channel != 0:
		return mode, fmt.Errorf("%s takes I and Q from both channels: leave out --channel", mode.Name)
	}
	return mode, o.raw().Check()
}

func (o DecodeOptions) warn(text string) {
	if o.Warn != nil {
		o.Warn(text)
	}
}

// fault returns the error that ended a recording, or nil if the audio just ran out.
func (o DecodeOptions) fault(err error) error {
	switch {
	case errors.Is(err, audiofile.ErrCutOff):
		o.warn(err.Error())
	case !errors.Is(err, io.EOF):
		return err
	}
	return nil
}

// Decode gives the frames in a recording as it reads them, in constant memory. The recording is
// WAV, FLAC, Ogg Vorbis, MP3, AU or raw samples. An error is the last thing given.
//
// A frame's Port is its audio channel, and a frame on two channels at once is given once. Its At
// is where it ends in the recording, counted from the Unix epoch.
func Decode(recording io.Reader, opt DecodeOptions) iter.Seq2[Frame, error] {
	return func(yield func(Frame, error) bool) {
		d, err := newDecoder(recording, opt)
		for err == nil {
			var frames []Frame
			frames, err = d.next()
			for _, f := range frames {
				if !yield(f, nil) {
					return
				}
			}
		}
		if err := opt.fault(err); err != nil {
			yield(Frame{}, err)
		}
	}
}

// openRecording reads the header, and checks that the mode can use what follows. It returns the
// channels to listen to, counted from 1; an I/Q pair counts as one.
func openRecording(recording io.Reader, mode modem.Mode, opt DecodeOptions) (*audiofile.Reader, []int, error) {
	in, err := audiofile.NewReader(recording, opt.raw())
	if err != nil {
		return nil, nil, err
	}
	if opt.Rate != 0 && opt.Rate != in.Rate {
		opt.warn(fmt.Sprintf("--rate is for raw samples: using the %d Hz that the header states", in.Rate))
	}
	if err := in.CheckChannel(opt.Channel, mode.IQ); err != nil {
		return nil, nil, err
	}
	var channels []int
	for channel := 1; channel <= in.Channels/mode.Channels(); channel++ {
		if opt.Channel == 0 || opt.Channel == channel {
			channels = append(channels, channel)
		}
	}
	return in, channels, mode.CheckRate(in.Rate)
}

// decoder runs a receiver on each channel of a recording.
type decoder struct {
	in        *audiofile.Reader
	mode      modem.Mode
	channels  []int
	receivers []*modem.Receiver
	block     []float32 // as read
	mono      []float32 // one channel of it; nil when the receiver takes the block whole
	recent    []channelFrame
}

type channelFrame struct {
	modem.Frame
	channel int
}

func newDecoder(recording io.Reader, opt DecodeOptions) (*decoder, error) {
	mode, err := opt.mode()
	if err != nil {
		return nil, err
	}
	d := &decoder{mode: mode, block: make([]float32, decodeBlock)}
	if d.in, d.channels, err = openRecording(recording, mode, opt); err != nil {
		return nil, err
	}
	if d.in.Channels > mode.Channels() {
		d.mono = make([]float32, decodeBlock/d.in.Channels)
	}
	for range d.channels {
		receiver, err := mode.NewReceiver(d.in.Rate, modem.Options{NoRepair: opt.NoRepair})
		if err != nil {
			return nil, err
		}
		d.receivers = append(d.receivers, receiver)
	}
	return d, nil
}

// next decodes one block. With an error come the frames that the receivers still held.
func (d *decoder) next() ([]Frame, error) {
	n, err := d.in.Read(d.block)
	var heard []channelFrame
	for i, receiver := range d.receivers {
		var frames []modem.Frame
		switch {
		case err != nil:
			frames = receiver.Flush()
		case d.mono == nil:
			frames = receiver.Process(d.block[:n])
		default:
			frames = receiver.Process(audiofile.Extract(d.mono, d.block[:n], d.channels[i]-1, d.in.Channels))
		}
		for _, f := range frames {
			heard = append(heard, channelFrame{f, d.channels[i]})
		}
	}
	return d.merge(heard), err
}

// merge puts the channels' frames in order of time, without the copies.
func (d *decoder) merge(heard []channelFrame) (frames []Frame) {
	const remembered = 16 * audiofile.MaxChannels
	var fresh []channelFrame
	for _, f := range heard {
		if i := slices.IndexFunc(fresh, f.isCopy); i >= 0 {
			if fresh[i].Repaired && !f.Repaired {
				fresh[i] = f
			}
		} else if !slices.ContainsFunc(d.recent, f.isCopy) {
			fresh = append(fresh, f)
		}
	}
	if len(d.channels) > 1 {
		slices.SortStableFunc(fresh, func(a, b channelFrame) int { return cmp.Compare(a.End, b.End) })
		d.recent = append(d.recent[max(0, len(d.recent)-remembered):], fresh...)
	}
	for _, f := range fresh {
		out := air.Decoded(f.Frame, d.mode.Name, d.in.Rate)
		out.At, out.Port, out.Origin = time.Unix(0, 0).UTC().Add(d.duration(f.End)), f.channel, FromFile
		frames = append(frames, out)
	}
	return frames
}

// isCopy reports whether other is the same bytes, at the same time, on another channel.
func (f channelFrame) isCopy(other channelFrame) bool {
	return f.channel != other.channel && f.Start < other.End && other.Start < f.End && bytes.Equal(f.Data, other.Data)
}

func (d *decoder) duration(samples int64) time.Duration {
	return time.Duration(float64(max(0, samples)) / float64(d.in.Rate) * float64(time.Second))
}
