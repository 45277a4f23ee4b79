package station

import (
	"fmt"
	"hash/crc32"
	"io"
	"iter"

	"markspace/modem"
	"markspace/station/internal/audiofile"
)

// DecodeText is Decode for a character mode: it gives what is heard, a piece at a time.
// Each piece is valid until the next.
//
// Text from two audio channels cannot be mixed, so the first channel to be heard is followed until
// it has been quiet for a second. If another had different text meanwhile, there is a warning.
func DecodeText(recording io.Reader, opt DecodeOptions) iter.Seq2[[]modem.LineEvent, error] {
	return func(yield func([]modem.LineEvent, error) bool) {
		d, err := newTextDecoder(recording, opt)
		for err == nil {
			var events []modem.LineEvent
			if events, err = d.next(); len(events) > 0 && !yield(events, nil) {
				return
			}
		}
		if err := opt.fault(err); err != nil {
			yield(nil, err)
			return
		}
		for _, c := range d.channels {
			if c.passedOver && c.sum != d.sum {
				opt.warn(fmt.Sprintf("channel %d has other text at the same time: read it with --channel %[1]d", c.channel))
			}
		}
	}
}

// textDecoder runs a character receiver on each channel of a recording.
type textDecoder struct {
	in          *audiofile.Reader
	mode        modem.Mode
	channels    []*textChannel
	block, mono []float32
	followed    *textChannel
	quiet       int    // samples since its last event
	sum         uint32 // of the text given
	events      []modem.LineEvent
}

type textChannel struct {
	channel    int
	receiver   *modem.CharacterReceiver
	sum        uint32 // of its text
	passedOver bool
}

func newTextDecoder(recording io.Reader, opt DecodeOptions) (*textDecoder, error) {
	const readsPerSecond = 10
	d := &textDecoder{}
	var (
		channels []int
		err      error
	)
	if d.mode, err = opt.mode(); err != nil {
		return d, err
	}
	if d.in, channels, err = openRecording(recording, d.mode, opt); err != nil {
		return d, err
	}
	d.mono = make([]float32, d.in.Rate/readsPerSecond)
	d.block = make([]float32, len(d.mono)*d.in.Channels)
	for _, channel := range channels {
		receiver, err := d.mode.NewCharacterReceiver(d.in.Rate, opt.Word)
		if err != nil {
			return d, err
		}
		d.channels = append(d.channels, &textChannel{channel: channel, receiver: receiver})
	}
	return d, nil
}

// next decodes one block. With an error comes what the receivers still held.
func (d *textDecoder) next() ([]modem.LineEvent, error) {
	n, err := d.in.Read(d.block)
	if d.quiet += n / d.in.Channels; d.quiet > d.in.Rate {
		d.followed = nil
	}
	d.events = d.events[:0]
	for i, c := range d.channels {
		var heard []modem.LineEvent
		if err != nil {
			heard = c.receiver.Flush()
		} else {
			heard = c.receiver.Process(audiofile.Extract(d.mono, d.block[:n], c.channel-1, d.in.Channels))
		}
		for _, e := range heard {
			d.take(c, e, i == 0)
		}
	}
	return d.events, err
}

// take passes on an event of the channel that is followed, or while none is, of the first.
func (d *textDecoder) take(c *textChannel, e modem.LineEvent, first bool) {
	if d.mode.Carries(e) {
		c.sum = crc32.Update(c.sum, crc32.IEEETable, []byte{e.Byte})
		if d.followed == nil || d.followed == c {
			d.followed, d.quiet, d.sum = c, 0, crc32.Update(d.sum, crc32.IEEETable, []byte{e.Byte})
		} else {
			c.passedOver = true
		}
	}
	if d.followed == c || d.followed == nil && first {
		d.events = append(d.events, e)
	}
}
