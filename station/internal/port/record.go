package port

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"time"

	"markspace/station/internal/air"
	"markspace/station/internal/audiofile"
)

// recordEvery is how often a recording takes from the rewind ring, which is also its queue: a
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

// Record writes the port's input to a new WAV file until StopRecording.
func (p *Port) Record(path string) error {
	p.recorder.Lock()
	defer p.recorder.Unlock()
	source := p.rx.rewind.Load()
	if source == nil {
		return fmt.Errorf("port %d has no audio to record", p.number)
	}
	if current := p.Status().Recording; current != "" {
		return fmt.Errorf("port %d is already recording to %s", p.number, current)
	}
	file, wav, err := createWAV(path, source.rate, source.channels)
	if err != nil {
		return err
	}
	stop, from := make(chan struct{}), source.position()
	p.recorder.stop = stop
	p.update(func(st *Status) { st.Recording = path })
	p.group.Go(func() {
		if err := errors.Join(p.record(source, from, wav, stop), file.Close()); err != nil {
			p.notify(air.Warning, fmt.Sprintf("the recording has stopped: %v.", err))
		}
		p.update(func(st *Status) { st.Recording = "" })
	})
	return nil
}

func (p *Port) record(source *rewind, from int64, wav *audiofile.Writer, stop <-chan struct{}) error {
	for running := true; running; {
		select {
		case <-time.After(recordEvery):
		case <-stop:
			running = false
		case <-p.group.Context().Done():
			running = false
		}
		to := source.position()
		if err := source.clip(from, to).appendTo(wav); err != nil {
			return err
		}
		if from = to; p.rx.rewind.Load() != source {
			return errors.New("the sample rate changed")
		}
	}
	return nil
}

// StopRecording ends the recording, if there is one.
func (p *Port) StopRecording() {
	p.recorder.Lock()
	defer p.recorder.Unlock()
	if p.recorder.stop != nil {
		close(p.recorder.stop)
		p.recorder.stop = nil
	}
}
