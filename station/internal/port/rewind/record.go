package rewind

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"markspace/station/internal/audiofile"
	"markspace/station/internal/task"
)

// recordEvery is how often a recording takes from the ring, which is also its queue: a
// slow disk has two minutes to catch up, and never holds up the receiver.
const recordEvery = 250 * time.Millisecond

// Save writes the clip as a new WAV file.
func (c Clip) Save(path string) error {
	file, wav, err := createWAV(path, c.Rate, c.Channels)
	if err != nil {
		return err
	}
	return errors.Join(c.appendTo(wav), file.Close())
}

func createWAV(path string, rate, channels int) (*os.File, *audiofile.Writer, error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if errors.Is(err, os.ErrExist) {
		return nil, nil, fmt.Errorf("%s exists already: give another name", path)
	} else if err != nil {
		return nil, nil, err
	}
	wav, err := audiofile.NewWriter(file, rate, channels)
	if err != nil {
		return nil, nil, errors.Join(err, file.Close())
	}
	return file, wav, nil
}

func (c Clip) appendTo(wav *audiofile.Writer) (err error) {
	c.Floats(func(samples []float32) {
		if err == nil {
			err = wav.Write(samples)
		}
	})
	return cmp.Or(err, wav.Flush())
}

// Recording follows a ring into a WAV file.
type Recording struct {
	ring *Ring
	from int64 // the position of the first sample not yet written
	file *os.File
	wav  *audiofile.Writer
}

// Record makes a new WAV file for all that the ring takes from now on. Run must follow.
func (r *Ring) Record(path string) (*Recording, error) {
	file, wav, err := createWAV(path, r.rate, r.channels)
	if err != nil {
		return nil, err
	}
	return &Recording{ring: r, from: r.Position(), file: file, wav: wav}, nil
}

// Run writes the file until ctx ends, and closes it.
func (r *Recording) Run(ctx context.Context) error { return errors.Join(r.follow(ctx), r.file.Close()) }

func (r *Recording) follow(ctx context.Context) error {
	for last := false; !last; {
		last = task.Sleep(ctx, recordEvery) != nil
		replaced, to := r.ring.replaced.Load(), r.ring.Position()
		clip := r.ring.Clip(r.from, to)
		if int64(len(clip.Samples)/clip.Channels) < to-r.from {
			return errors.New("the disk could not keep up")
		}
		if err := clip.appendTo(r.wav); err != nil {
			return err
		}
		if r.from = to; replaced {
			return errors.New("the sample rate changed")
		}
	}
	return nil
}
