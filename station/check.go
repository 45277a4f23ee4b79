package station

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"markspace/config"
	"markspace/station/internal/advice"
	"markspace/station/internal/audio"
	"markspace/station/internal/audiofile"
	"markspace/station/internal/decoder"
	"markspace/station/internal/port"
	"markspace/station/internal/task"
)

// checkKept samples, a minute at 48 kHz, are kept to try other modes on if nothing decodes.
const checkKept = 60 * 48000

// CheckReport is what is wrong with some audio, or one finding of "ok".
type CheckReport struct {
	Findings []Finding     // the most pressing first
	Packets  int           // that were decoded
	Length   time.Duration // of the audio
	Channel  int           // the one that was judged, from 1; 0 if there was no choice
	Hearing  string        // for people: the kind of audio, and what a better one would gain; or empty
}

func newCheckReport(r advice.Report) CheckReport {
	return CheckReport{Findings: r.Findings, Packets: r.Packets, Hearing: r.Hearing, Length: time.Duration(r.Seconds * float64(time.Second))}
}

// CheckRecording judges a recording. Of several channels it takes the one that decodes best.
func CheckRecording(recording io.Reader, opt DecodeOptions) (CheckReport, error) {
	modes, err := opt.modes()
	if err != nil {
		return CheckReport{}, err
	}
	mode := modes[0]
	var start head
	in, channels, err := openRecording(io.TeeReader(recording, &start), mode, opt)
	if err != nil {
		return CheckReport{}, err
	}
	checks := make([]*port.Survey, len(channels))
	for i := range checks {
		if checks[i], err = port.NewSurvey(modes, in.Rate, opt.OffsetHz, opt.Doppler, checkKept/max(1, len(checks)/2)); err != nil {
			return CheckReport{}, err
		}
	}
	block, mono := make([]float32, decodeBlock), make([]float32, decodeBlock)
	for err == nil {
		var n int
		n, err = in.Read(block)
		for i, check := range checks {
			if mode.IQ {
				check.Take(block[:n])
			} else {
				check.Take(audiofile.Extract(mono, block[:n], channels[i]-1, in.Channels))
			}
		}
	}
	if err := opt.fault(err); err != nil {
		return CheckReport{}, err
	}
	report := bestChannel(checks, channels)
	// A format of another width may decode at another speed.
	if report.Packets == 0 || slices.Contains([]FindingCode{FindingClockError, FindingWrongMode}, report.Findings[0].Code) {
		if format, found := opt.raw().LikelierIQ(start); found {
			report.Findings = []Finding{advice.WrongFormat(opt.IQ, format)}
		}
	}
	return report, nil
}

// head keeps the first megabyte that is written to it.
type head []byte

func (h *head) Write(p []byte) (int, error) {
	*h = append(*h, p[:min(len(p), 1<<20-len(*h))]...)
	return len(p), nil
}

func bestChannel(checks []*port.Survey, channels []int) CheckReport {
	best, channel := checks[0].Finish(0), channels[0]
	for i, check := range checks[1:] {
		if r := check.Finish(0); cmp.Or(cmp.Compare(r.Packets, best.Packets), cmp.Compare(r.LoudestDB, best.LoudestDB)) > 0 {
			best, channel = r, channels[1+i]
		}
	}
	report := newCheckReport(best)
	if len(checks) > 1 {
		report.Channel = channel
	}
	return report
}

// CheckPort listens to a port's input for a time, or until ctx ends, and judges what it heard.
// It opens no output and no PTT. An input that is a file is judged whole, without waiting.
func CheckPort(ctx context.Context, settings config.Port, length time.Duration) (CheckReport, error) {
	if audio.KindOf(settings.Input) == audio.File {
		return checkFile(settings)
	}
	group := task.NewGroup(ctx)
	defer group.Stop()
	system := audio.NewSystem(group)
	defer system.Close()
	survey, err := port.Listen(group.Context(), system, settings, length, checkKept)
	justEnded := ctx.Err() != nil || errors.Is(err, io.EOF) || errors.Is(err, audiofile.ErrCutOff) || errors.Is(err, context.DeadlineExceeded)
	if survey == nil || err != nil && !justEnded {
		return CheckReport{}, cmp.Or(context.Cause(group.Context()), err)
	}
	return newCheckReport(survey.Finish(settings.GainDB)), nil
}

func checkFile(settings config.Port) (CheckReport, error) {
	file, raw, centreHz, err := audio.OpenRecording(settings.Input, audiofile.Raw{Rate: settings.Rate, IQ: settings.IQ})
	if err != nil {
		return CheckReport{}, err
	}
	defer file.Close()
	opt := DecodeOptions{Mode: settings.Mode, Channel: settings.Channel, Rate: raw.Rate, IQ: raw.IQ, Doppler: settings.Doppler}
	if modes, err := decoder.Modes(settings.Mode, settings.Centre, false); err == nil { // other modes ignore a port's centre
		opt.Centre = modes[0].Centre
	}
	if centreHz = cmp.Or(1e6*settings.SDR.CentreMHz, centreHz); centreHz != 0 && settings.FrequencyMHz != 0 {
		opt.OffsetHz = 1e6*settings.FrequencyMHz - centreHz
	}
	return CheckRecording(file, opt)
}
