package audio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"time"

	"markspace/station/internal/air"
	"markspace/station/internal/audiofile"
	"markspace/station/internal/task"
)

// maxBlock bounds the samples read at once, whatever rate a header states. It is a period at 3.2 MHz.
const maxBlock = 64_000

// recording is a file or a pipe, read as the one channel or the pairs that a Spec asks for.
type recording struct {
	*audiofile.Reader
	spec  Spec
	block []float32
}

func readRecording(r io.Reader, spec Spec) (*recording, error) {
	if spec.IQ != "" && !spec.Pairs {
		return nil, errors.New("this mode takes a receiver's audio, not I/Q: demodulate it first, or choose an I/Q mode")
	}
	in, err := audiofile.NewReader(r, spec.raw())
	if err != nil {
		return nil, err
	}
	block := make([]float32, min(max(1, samplesIn(period, in.Rate)), maxBlock)*in.Channels)
	return &recording{in, spec, block}, in.CheckChannel(spec.Channel, spec.Pairs)
}

func (s Spec) raw() audiofile.Raw { return audiofile.Raw{Rate: s.Rate, IQ: s.IQ} }

// next returns up to a period of audio, which is good until the next call.
func (r *recording) next() ([]float32, error) {
	n, err := r.Read(r.block)
	if r.spec.Pairs {
		return r.block[:n], err
	}
	return audiofile.Extract(r.block, r.block[:n], max(0, r.spec.Channel-1), r.Channels), err
}

// unread is what is left of a block that did not fit in a caller's buffer.
type unread []float32

func (u *unread) copyTo(buf []float32, width int) int {
	n := copy(buf[:len(buf)-len(buf)%width], *u)
	*u = (*u)[n:]
	return n
}

// pace holds samples to real time.
type pace struct {
	rate    int
	start   time.Time
	samples int64
}

// wait returns when so many more samples would have been played.
func (p *pace) wait(ctx context.Context, samples int) error {
	if p.start.IsZero() {
		p.start = time.Now()
	}
	p.samples += int64(samples)
	return task.Sleep(ctx, time.Until(p.start.Add(p.played())))
}

func (p *pace) played() time.Duration { return durationOf(p.samples, p.rate) }

// late is how far the clock has run on past the samples.
func (p *pace) late() time.Duration {
	if p.start.IsZero() {
		return 0
	}
	return air.Elapsed(p.start, time.Now()) - p.played()
}

// fileInput plays a recording in real time.
type fileInput struct {
	file      fs.File
	centreHz  float64
	recording *recording
	pace      pace
	unread    unread
}

// OpenRecording opens a file. For SigMF it returns what that states, in place of raw.
func OpenRecording(name string, raw audiofile.Raw) (_ fs.File, _ audiofile.Raw, centreHz float64, _ error) {
	if _, err := os.Stat(name); errors.Is(err, fs.ErrNotExist) {
		return nil, raw, 0, fmt.Errorf("%s: no such file: check its name and folder", name)
	}
	if !audiofile.IsSigMF(name) {
		file, err := os.Open(name)
		return file, raw, 0, err
	}
	sigmf, err := audiofile.OpenSigMF(name, raw.Rate)
	if err != nil {
		return nil, raw, 0, err
	}
	return sigmf, sigmf.Raw, sigmf.CentreHz, nil
}

func (s *System) openFile(spec Spec) (Input, error) {
	file, raw, centreHz, err := OpenRecording(spec.Name, spec.raw())
	if err != nil {
		return nil, err
	}
	spec.Rate, spec.IQ = raw.Rate, raw.IQ
	info, statErr := file.Stat()
	r, err := readRecording(file, spec)
	if err = cmp.Or(statErr, err); err != nil {
		file.Close()
		return nil, fmt.Errorf("%s: %w", spec.Name, err)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.recordings[spec.Name] = info
	return &fileInput{file: file, centreHz: centreHz, recording: r, pace: pace{rate: r.Rate}}, nil
}

func (in *fileInput) Name() string { return in.recording.spec.Name }
func (in *fileInput) Rate() int    { return in.recording.Rate }
func (in *fileInput) Dropped() int { return 0 }
func (in *fileInput) Close()       { in.file.Close() }

func (in *fileInput) Details() Details { return Details{CentreHz: in.centreHz} }

func (in *fileInput) Read(ctx context.Context, buf []float32) (n int, err error) {
	width := in.recording.spec.width()
	if len(in.unread) == 0 {
		if in.unread, err = in.recording.next(); err != nil {
			return 0, err
		}
		if err := in.pace.wait(ctx, len(in.unread)/width); err != nil {
			return 0, err
		}
	}
	return in.unread.copyTo(buf, width), nil
}
