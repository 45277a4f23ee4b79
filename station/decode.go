package station

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"slices"
	"time"

	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/audio"
	"markspace/station/internal/audiofile"
	"markspace/station/internal/decoder"
)

// decodeBlock is how many values are read at once: few system calls, yet within the CPU's cache.
const decodeBlock = 1 << 15

// DecodeOptions say how to read a recording. The zero value suits a 1200 baud file with a header.
type DecodeOptions struct {
	Mode     string       // a name from modem.ModeNames, or several with commas; empty for the default
	Centre   modem.Centre // of the SSB modes
	Channel  int          // from 1; 0 for all
	Rate     int          // Hz, of samples that have no header: 16-bit little-endian mono, unless IQ is set
	IQ       string       // the samples are I/Q pairs: cu8, cs8, cs16 or cf32 with no header, or wav
	OffsetHz float64      // of the channel, above the centre of the I/Q
	Doppler  bool         // follow a carrier up to 12 kHz from there
	Word     modem.Word   // of a character mode
	NoRepair bool         // never guess at bits to satisfy the FCS

	// Warn, if set, is told of what does not stop the decoding, such as a recording cut off.
	Warn func(text string)
}

// Check reports what is wrong with the options, whatever the recording.
func (o DecodeOptions) Check() error {
	_, err := o.modes()
	return err
}

func (o DecodeOptions) raw() audiofile.Raw { return audiofile.Raw{Rate: o.Rate, IQ: o.IQ} }

func (o DecodeOptions) modes() ([]modem.Mode, error) {
	modes, err := decoder.Modes(cmp.Or(o.Mode, modem.DefaultMode), o.Centre, o.IQ != "")
	switch {
	case err != nil:
		return nil, err
	case o.Centre != 0 && !slices.ContainsFunc(modes, func(m modem.Mode) bool { return m.SSB }):
		return nil, fmt.Errorf("%s has no audio centre to move: leave out --centre, or choose an SSB mode such as afsk300 or bpsk300", modes[0].Name)
	case !modes[0].IQ && (o.OffsetHz != 0 || o.Doppler):
		return nil, errors.New("an offset and Doppler are for I/Q: give its format with --iq")
	case o.Channel < 0:
		return nil, fmt.Errorf("there is no channel %d: channels count from 1", o.Channel)
	case modes[0].IQ && o.Channel != 0:
		return nil, fmt.Errorf("%s takes I and Q from both channels: leave out --channel", modes[0].Name)
	}
	if o.Doppler {
		modes = decoder.WithDoppler(modes)
	}
	return modes, o.raw().Check()
}

// mode is the first of the modes, for what takes only one.
func (o DecodeOptions) mode() (modem.Mode, error) {
	modes, err := o.modes()
	if err != nil {
		return modem.Mode{}, err
	}
	return modes[0], nil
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

// OpenRecording opens a file for Decode or CheckRecording, and returns the options to read it with.
// SigMF is known by its name, and states its own format and rate.
func OpenRecording(name string, opt DecodeOptions) (fs.File, DecodeOptions, error) {
	file, raw, _, err := audio.OpenRecording(name, opt.raw())
	opt.Rate, opt.IQ = raw.Rate, raw.IQ
	return file, opt, err
}

// Decode gives the frames in a recording as it reads them, in constant memory. The recording is
// WAV, FLAC, Ogg Vorbis, MP3, AU or raw samples. An error is the last thing given.
//
// A frame's Port is its audio channel, and a frame on two channels or in two modes at once is given once. Its At
// is where it ends in the recording, counted from the Unix epoch.
func Decode(recording io.Reader, opt DecodeOptions) iter.Seq2[Frame, error] {
	return func(yield func(Frame, error) bool) {
		r, err := newFrameReader(recording, opt)
		for err == nil {
			var frames []Frame
			frames, err = r.next()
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
	if mode.IQ { // whose channel may be cut out at another rate
		return in, channels, nil
	}
	return in, channels, mode.CheckRate(in.Rate)
}

// frameReader runs the receivers of every mode on each channel of a recording.
type frameReader struct {
	in       *audiofile.Reader
	modes    []modem.Mode
	channels []int
	cut      decoder.Channel // of I/Q
	banks    []decoder.Bank  // one for each channel
	merge    *decoder.Merge
	block    []float32 // as read
	mono     []float32 // one channel of it; nil when the receivers take the block whole
	position int64     // samples so far
}

func newFrameReader(recording io.Reader, opt DecodeOptions) (*frameReader, error) {
	modes, err := opt.modes()
	if err != nil {
		return nil, err
	}
	r := &frameReader{modes: modes, block: make([]float32, decodeBlock)}
	if r.in, r.channels, err = openRecording(recording, modes[0], opt); err != nil {
		return nil, err
	}
	if r.in.Channels > modes[0].Channels() {
		r.mono = make([]float32, decodeBlock/r.in.Channels)
	}
	if r.cut, err = decoder.NewChannel(modes, r.in.Rate, opt.OffsetHz, opt.Doppler); err != nil {
		return nil, err
	}
	for range r.channels {
		bank, err := decoder.NewBank(modes, r.cut.Rate, modem.Options{NoRepair: opt.NoRepair})
		if err != nil {
			return nil, err
		}
		r.banks = append(r.banks, bank)
	}
	r.merge = decoder.NewMerge(len(r.banks)*len(modes), r.cut.Rate)
	return r, nil
}

// next decodes one block. With an error come the frames that the receivers still held.
func (r *frameReader) next() ([]Frame, error) {
	n, err := r.in.Read(r.block)
	samples := r.cut.Process(r.block[:n])
	r.position += int64(len(samples) / r.in.Channels)
	var heard []decoder.Frame
	for i, bank := range r.banks {
		var frames []decoder.Frame
		switch {
		case err != nil:
			frames = append(bank.Process(r.cut.Flush()), bank.Flush()...)
		case r.mono == nil:
			frames = bank.Process(samples)
		default:
			frames = bank.Process(audiofile.Extract(r.mono, samples, r.channels[i]-1, r.in.Channels))
		}
		for _, f := range frames {
			f.Channel = r.channels[i]
			heard = append(heard, f)
		}
	}
	if err != nil {
		return r.describe(r.merge.Flush(heard)), err
	}
	return r.describe(r.merge.Take(heard, r.position)), nil
}

func (r *frameReader) describe(heard []decoder.Frame) (frames []Frame) {
	for _, f := range heard {
		end := time.Duration(float64(max(0, f.End)) / float64(r.cut.Rate) * float64(time.Second))
		out := air.Decoded(f.Frame, r.modes[f.Mode].Name, r.cut.Rate)
		out.At, out.Port, out.Origin = time.Unix(0, 0).UTC().Add(end), f.Channel, FromFile
		frames = append(frames, out)
	}
	return frames
}
