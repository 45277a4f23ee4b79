package station

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/port/rewind"
)

// frameMargin is the audio kept on each side of a frame, for its preamble and the receiver's delay.
const frameMargin = time.Second

// Audio is a stretch of a port's input, as the card gave it.
type Audio struct {
	Samples  []float32 // full scale ±1, interleaved
	Rate     int       // Hz
	Channels int       // 2 for I/Q, otherwise 1
}

// LatestAudio returns the port's newest input, up to the given length.
func (p *Port) LatestAudio(length time.Duration) Audio {
	clip := p.running().Latest(length)
	a := Audio{Rate: clip.Rate, Channels: clip.Channels, Samples: make([]float32, 0, len(clip.Samples))}
	clip.Floats(func(samples []float32) { a.Samples = append(a.Samples, samples...) })
	return a
}

// SaveAudio writes the last two minutes of the port's input as a new WAV file, and returns its
// path. An empty path means a file named for the time, among the stored data.
func (p *Port) SaveAudio(path string) (string, error) {
	clip, err := p.rewind(rewind.Span)
	if err != nil {
		return "", err
	}
	return p.saveClip(clip, path)
}

// SaveFrameAudio is SaveAudio for only the part that held one frame of this port.
func (p *Port) SaveFrameAudio(f Frame, path string) (string, error) {
	if f.Signal == nil || f.Port != p.number {
		return "", errors.New("that frame did not come in through this port's sound card, so it has no audio")
	}
	clip := p.running().Rewind(f.At.Add(-f.Airtime-f.Signal.Preamble-frameMargin), f.At.Add(frameMargin/2))
	if len(clip.Samples) == 0 || float64(len(clip.Samples)) < f.Airtime.Seconds()*float64(clip.Rate*clip.Channels) {
		return "", errors.New("that frame's audio is gone: only the last 2 minutes are kept, or 1 of an SDR's channel")
	}
	return p.saveClip(clip, path)
}

// Record writes the port's input to a new WAV file, named as in SaveAudio, until StopRecording.
func (p *Port) Record(path string) (string, error) {
	path, err := p.audioPath(path, time.Now())
	if err != nil {
		return "", err
	}
	return path, p.running().Record(path)
}

// StopRecording ends the port's recording, if there is one.
func (p *Port) StopRecording() { p.running().StopRecording() }

// DecodeAgain passes the port's latest audio, up to two minutes, through the receiver of every
// packet mode that its sample rate allows. It takes a while. The frames are never acted on.
func (p *Port) DecodeAgain(length time.Duration) ([]Frame, error) {
	clip, err := p.rewind(length)
	if err != nil {
		return nil, err
	}
	var frames []Frame
	for _, mode := range modem.Modes() {
		if err := p.station.group.Context().Err(); err != nil {
			return nil, err
		}
		for _, f := range decodeClip(clip, mode) {
			// Kindred modes hear the same transmission, and the first in the table names it.
			if !slices.ContainsFunc(frames, func(seen Frame) bool {
				return seen.Mode != f.Mode && slices.Equal(seen.Raw, f.Raw) && seen.At.Sub(f.At).Abs() < f.Airtime/2
			}) {
				f.Port = p.number
				frames = append(frames, f)
			}
		}
	}
	slices.SortStableFunc(frames, func(a, b Frame) int { return a.At.Compare(b.At) })
	return frames, nil
}

func decodeClip(clip rewind.Clip, mode modem.Mode) (frames []Frame) {
	if clip.Channels == 2 {
		mode, _ = mode.FromIQ() // one that has no such form stays as it is
	}
	receiver, unsuited := mode.NewReceiver(clip.Rate, modem.Options{})
	if unsuited != nil || mode.Channels() != clip.Channels {
		return nil
	}
	length := func(samples int64) time.Duration {
		return time.Duration(samples) * time.Second / time.Duration(clip.Rate)
	}
	start := clip.End.Add(-length(int64(len(clip.Samples) / clip.Channels)))
	keep := func(heard []modem.Frame) {
		for _, f := range heard {
			again := air.Decoded(f, mode.Name, clip.Rate)
			again.At, again.Origin = start.Add(length(f.End)), FromFile
			frames = append(frames, again)
		}
	}
	clip.Floats(func(samples []float32) { keep(receiver.Process(samples)) })
	keep(receiver.Flush())
	return frames
}

func (p *Port) rewind(length time.Duration) (rewind.Clip, error) {
	clip := p.running().Latest(length)
	if len(clip.Samples) == 0 {
		return clip, fmt.Errorf("port %d has had no audio", p.number)
	}
	return clip, nil
}

func (p *Port) saveClip(clip rewind.Clip, path string) (string, error) {
	path, err := p.audioPath(path, clip.End)
	if err != nil {
		return "", err
	}
	return path, clip.Save(path)
}

func (p *Port) audioPath(path string, at time.Time) (string, error) {
	if path != "" {
		return path, nil
	}
	if p.station.opt.StateDir == "" {
		return "", errors.New("this station stores nothing by itself: give a file name")
	}
	dir := filepath.Join(p.station.opt.StateDir, "audio")
	return filepath.Join(dir, fmt.Sprintf("port%d-%s.wav", p.number, at.UTC().Format("20060102T150405.000Z"))), os.MkdirAll(dir, 0o700)
}
