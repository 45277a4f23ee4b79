package port

import (
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"markspace/station/internal/advice"
	"markspace/station/internal/air"
	"markspace/station/internal/audio"
	"markspace/station/internal/audiofile"
	"markspace/station/internal/task"
)

// errRespec ends a run of input so that the card can be opened as a new mode needs it.
var errRespec = errors.New("the mode needs the card opened anew")

func (p *Port) openInput(s *settings) (audio.Input, error) {
	in, err := p.env.Hardware.OpenInput(s.inputSpec())
	if err != nil {
		return nil, err
	}
	if err := s.checkSource(in.Rate(), audio.DetailsOf(in).CentreHz); err != nil {
		in.Close()
		return nil, fmt.Errorf("%s: %w", in.Name(), err)
	}
	p.update(func(st *state) { st.Input, st.Rate, st.source = in.Name(), in.Rate(), audio.DetailsOf(in) })
	return in, nil
}

// receiveLoop listens until the port stops. It waits for a lost card or server; a file or a pipe just ends.
// It starts with what openInput gave for these settings.
func (p *Port) receiveLoop(in audio.Input, s *settings, err error) {
	if s.input != audio.Card && p.env.Started != nil { // so that ports which share a source begin together
		select {
		case <-p.env.Started:
		case <-p.group.Context().Done():
		}
	}
	for {
		if err == nil {
			err = p.listen(in, s)
			in.Close()
			p.update((*state).quiet)
		}
		switch {
		case p.group.Context().Err() != nil:
			return
		case !s.input.Returns():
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
	p.channel.cutFor = cutting{}
	defer func() { p.flush(came) }()
	var clock pace
	for dropped := 0; ; {
		p.backlog.Await(time.Now())
		n, err := in.Read(p.group.Context(), buf)
		length := time.Duration(n/opened.rx.Channels()) * time.Second / time.Duration(in.Rate())
		came.at = time.Now()
		came.late = max(p.backlog.Took(came.at, length), audio.DetailsOf(in).Late)
		s := p.settings.Load()
		if s.inputSpec() != opened.inputSpec() && s.input == audio.Card {
			return errRespec
		}
		if n > 0 {
			if came.origin == air.FromRadio && clock.racing(came.at, length, came.late) {
				came.origin = air.FromFile
				p.Notify(air.Warning, "the input runs far ahead of real time, so it is a recording: its frames are no longer acted on.")
			}
			p.noteInput(s, in.Rate(), in.Dropped()-dropped)
			dropped = in.Dropped()
			if err := p.takeFrom(in, buf[:n], s, came); err != nil {
				return err
			}
		}
		if err != nil {
			return err
		}
	}
}

// noteInput counts the samples that were lost before those just read, and says when the input is back.
func (p *Port) noteInput(s *settings, rate, lost int) {
	var recovered, firstLoss bool
	p.update(func(st *state) {
		recovered, firstLoss = st.inputFault != nil, lost > 0 && st.DroppedSamples == 0
		if recovered && s.input == audio.RTLTCP && !st.inputAt.IsZero() {
			lost += int(air.Elapsed(st.inputAt, time.Now()).Seconds() * float64(rate))
		}
		st.DroppedSamples, st.Rate = min(st.DroppedSamples, math.MaxInt-max(0, lost))+max(0, lost), rate
		st.inputAt, st.inputFault = time.Now(), nil
	})
	switch {
	case recovered:
		p.Notify(air.Info, "the input is back.")
	case firstLoss && s.input == audio.UDP:
		p.Notify(air.Warning, fmt.Sprintf("audio was lost on the way. Check the network, and that the sender's rate is %d Hz, or set rate.", rate))
	case firstLoss:
		p.Notify(air.Warning, "the computer fell behind and audio was lost. Close other programs, or use a lighter mode such as afsk1200-classic.")
	}
}

// takeFrom passes on the port's channel of one piece of input.
func (p *Port) takeFrom(in audio.Input, samples []float32, s *settings, came arrival) error {
	isNew, err := p.channel.follow(s, in.Rate(), audio.DetailsOf(in))
	switch {
	case err != nil && s.input == audio.RTLTCP: // the dongle is on its way to the port's new frequency
		return nil
	case err != nil:
		return err
	case isNew:
		p.deliver(p.rx.flush(), came)
		p.rx.restart(p.channel.Channel, s.rx.Channels())
		p.update(func(st *state) { st.SDR = p.channel.IsCut() })
	}
	return p.take(p.channel.process(samples), s, came)
}

// take passes samples of the channel down the chain, and moves the gauges.
func (p *Port) take(samples []float32, s *settings, came arrival) error {
	if len(samples) == 0 {
		return nil
	}
	heard, err := p.rx.process(came.at, samples, s)
	if err != nil {
		return err
	}
	transmitting, hearing, isNews := p.Transmitting(), advice.Hearing(heard.status), false
	if heard.lightened {
		hearing = "The " + tooSlow
	}
	p.update(func(st *state) {
		isNews, st.Hearing = heard.lightened && st.Hearing != hearing, hearing
		st.gauge.Add(samples, heard.length, heard.busy || transmitting)
		st.Busy, st.OffsetHz, st.Missed = heard.busy, heard.status.OffsetHz+p.channel.DopplerHz(), heard.status.Missed
	})
	if isNews {
		p.Notify(air.Warning, "the "+tooSlow)
	}
	p.deliver(heard, came)
	return nil
}

// flush delivers what the channel and the decoders still hold when an input ends.
func (p *Port) flush(came arrival) {
	if s := p.settings.Load(); p.channel.cutFor != (cutting{}) && p.channel.cutFor.shape == s.shape {
		_ = p.take(p.channel.Flush(), s, came) // the input's own end is the news
	}
	p.deliver(p.rx.flush(), came)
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
		p.measureCarrier(f, p.settings.Load())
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
