package port

import (
	"errors"
	"fmt"
	"io"
	"time"

	"markspace/station/internal/air"
	"markspace/station/internal/audio"
	"markspace/station/internal/audiofile"
	"markspace/station/internal/decoder"
	"markspace/station/internal/task"
)

// errRespec ends a run of input so that the card can be opened as a new mode needs it.
var errRespec = errors.New("the mode needs the card opened anew")

func (p *Port) openInput(s *settings) (audio.Input, error) {
	in, err := p.env.Hardware.OpenInput(s.inputSpec())
	if err != nil {
		return nil, err
	}
	if err := decoder.CheckRate(s.modes, in.Rate()); err != nil {
		in.Close()
		return nil, fmt.Errorf("%s: %w", in.Name(), err)
	}
	p.update(func(st *state) { st.Input, st.Rate = in.Name(), in.Rate() })
	return in, nil
}

// receiveLoop listens until the port stops. It waits for a lost card; a file or a pipe just ends.
// It starts with what openInput gave for these settings.
func (p *Port) receiveLoop(in audio.Input, s *settings, err error) {
	for {
		if err == nil {
			err = p.listen(in, s)
			in.Close()
			p.update((*state).quiet)
		}
		switch {
		case p.group.Context().Err() != nil:
			return
		case s.input != audio.Card:
			p.inputEnded(err)
			return
		case !errors.Is(err, errRespec):
			p.inputFailed(err)
			if task.Sleep(p.group.Context(), reopenEvery) != nil {
				return
			}
		}
		s = p.settings.Load()
		in, err = p.openInput(s)
	}
}

// listen reads one opened input until it fails or ends.
func (p *Port) listen(in audio.Input, opened *settings) error {
	const reads = 50 // a second, at most
	buf := make([]float32, in.Rate()/reads*opened.rx.Channels())
	came := arrival{origin: opened.origin}
	p.rx.restart(in.Rate(), opened.rx.Channels())
	defer func() { p.deliver(p.rx.flush(), came) }()
	var clock pace
	for dropped := 0; ; {
		p.backlog.Await(time.Now())
		n, err := in.Read(p.group.Context(), buf)
		length := time.Duration(n/opened.rx.Channels()) * time.Second / time.Duration(in.Rate())
		came.at = time.Now()
		came.late = p.backlog.Took(came.at, length)
		s := p.settings.Load()
		if s.inputSpec() != opened.inputSpec() {
			return errRespec
		}
		if n > 0 {
			if came.origin == air.FromRadio && clock.racing(came.at, length, came.late) {
				came.origin = air.FromFile
				p.Notify(air.Warning, "the input runs far ahead of real time, so it is a recording: its frames are no longer acted on.")
			}
			lost := in.Dropped() - dropped
			dropped += lost
			if err := p.take(buf[:n], s, came, lost); err != nil {
				return err
			}
		}
		if err != nil {
			return err
		}
	}
}

// take passes one piece of input down the chain, and moves the gauges.
func (p *Port) take(samples []float32, s *settings, came arrival, lost int) error {
	heard, err := p.rx.process(came.at, samples, s)
	if err != nil {
		return err
	}
	transmitting := p.Transmitting()
	var recovered, firstLoss bool
	p.update(func(st *state) {
		st.gauge.Add(samples, heard.length, heard.busy || transmitting)
		recovered, firstLoss = st.inputFault != nil, lost > 0 && st.DroppedSamples == 0
		st.Busy, st.OffsetHz, st.Missed, st.inputFault = heard.busy, heard.status.OffsetHz, heard.status.Missed, nil
		st.DroppedSamples, st.inputAt = st.DroppedSamples+lost, time.Now()
	})
	if recovered {
		p.Notify(air.Info, "the input is back.")
	}
	if firstLoss {
		p.Notify(air.Warning, "the computer fell behind and audio was lost. Close other programs, or use a lighter mode such as afsk1200-classic.")
	}
	p.deliver(heard, came)
	return nil
}

// deliver hands the station the frames that are not our own, leaking back, and the services the rest.
func (p *Port) deliver(heard reception, came arrival) {
	for _, f := range heard.frames {
		f.At, f.Port, f.Origin, f.Late = came.at, p.number, came.origin, came.late
		if p.own.claim(air.HeardAt(f), f.Raw) {
			continue
		}
		p.update(func(st *state) { st.Heard++ })
		if f.Certain() && p.settings.Load().repliesInKind() {
			p.speakers.hear(f)
		}
		p.env.Hear(f)
	}
	p.tellServices(Heard{Characters: heard.characters, Live: came.live()})
}

func (p *Port) inputEnded(err error) {
	switch {
	case errors.Is(err, audiofile.ErrCutOff):
		p.Notify(air.Warning, err.Error())
	case errors.Is(err, io.EOF):
		p.Notify(air.Info, "the input has ended.")
	default:
		p.Notify(air.Alarm, err.Error())
		p.update(func(st *state) { st.inputFault = err })
	}
	p.update(func(st *state) { st.Ended = true })
	close(p.ended)
}

// inputFailed reports the first of a run of failures. A card that loses its input has lost its
// output too, so it also ends the transmission and any call.
func (p *Port) inputFailed(err error) {
	var first bool
	reported := p.fault() != nil // by the output, which is usually the same card
	p.update(func(st *state) { first, st.inputFault = st.inputFault == nil, err })
	if !first {
		return
	}
	p.hangUp()
	p.queue.interrupt(err)
	if !reported {
		p.Notify(air.Alarm, err.Error()+retryNote)
	}
}
