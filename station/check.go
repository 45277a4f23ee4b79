package station

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"markspace/config"
	"markspace/station/internal/advice"
	"markspace/station/internal/audio"
	"markspace/station/internal/audiofile"
	"markspace/station/internal/decoder"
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
}

func newCheckReport(r advice.Report) CheckReport {
	return CheckReport{Findings: r.Findings, Packets: r.Packets, Length: time.Duration(r.Seconds * float64(time.Second))}
}

// CheckRecording judges a recording. Of several channels it takes the one that decodes best.
func CheckRecording(recording io.Reader, opt DecodeOptions) (CheckReport, error) {
	mode, err := opt.mode()
	if err != nil {
		return CheckReport{}, err
	}
	in, channels, err := openRecording(recording, mode, opt)
	if err != nil {
		return CheckReport{}, err
	}
	checks := make([]*advice.Check, len(channels))
	for i := range checks {
		if checks[i], err = advice.NewCheck(mode, in.Rate, checkKept/max(1, len(checks)/2)); err != nil {
			return CheckReport{}, err
		}
	}
	block, mono := make([]float32, decodeBlock), make([]float32, decodeBlock)
	for err == nil {
		var n int
		n, err = in.Read(block)
		for i, check := range checks {
			if mode.IQ {
				check.Audio(block[:n])
			} else {
				check.Audio(audiofile.Extract(mono, block[:n], channels[i]-1, in.Channels))
			}
		}
	}
	if err := opt.fault(err); err != nil {
		return CheckReport{}, err
	}
	return bestChannel(checks, channels), nil
}

func bestChannel(checks []*advice.Check, channels []int) CheckReport {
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
func CheckPort(ctx context.Context, port config.Port, length time.Duration) (CheckReport, error) {
	modes, err := decoder.Modes(port.Mode, port.Centre, port.IQ != "" && audio.KindOf(port.Input) != audio.Card)
	if err != nil {
		return CheckReport{}, err
	}
	if audio.KindOf(port.Input) == audio.File {
		file, err := os.Open(port.Input)
		if err != nil {
			return CheckReport{}, err
		}
		defer file.Close()
		return CheckRecording(file, DecodeOptions{Mode: port.Mode, Centre: modes[0].Centre, Channel: port.Channel, Rate: port.Rate, IQ: port.IQ})
	}
	mode := modes[0]
	group := task.NewGroup(ctx)
	defer group.Stop()
	system := audio.NewSystem(group)
	defer system.Close()
	in, err := system.OpenInput(audio.Spec{Name: port.Input, Channel: port.Channel, Rate: port.Rate, IQ: port.IQ, Pairs: mode.IQ})
	if err != nil {
		return CheckReport{}, err
	}
	defer in.Close()
	check, err := advice.NewCheck(mode, in.Rate(), checkKept)
	if err != nil {
		return CheckReport{}, err
	}
	block := make([]float32, decodeBlock)
	for left := int(length.Seconds()*float64(in.Rate())) * mode.Channels(); left > 0 && err == nil; {
		var n int
		n, err = in.Read(group.Context(), block[:min(left, len(block))])
		check.Audio(block[:n])
		left -= n
	}
	if err != nil && ctx.Err() == nil && !errors.Is(err, io.EOF) && !errors.Is(err, audiofile.ErrCutOff) {
		return CheckReport{}, fmt.Errorf("listening to %s: %w", in.Name(), cmp.Or(context.Cause(group.Context()), err))
	}
	return newCheckReport(check.Finish(port.GainDB)), nil
}
