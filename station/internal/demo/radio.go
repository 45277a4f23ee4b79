package demo

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"markspace/modem"
	"markspace/station/internal/audio"
	"markspace/station/internal/task"
)

const (
	step = 20 * time.Millisecond // of audio at a time
	hiss = 0.0804                // the open squelch's deviation before the audio filter, which leaves about -27 dBFS
)

// device is a simulated sound card.
type device struct {
	channel        *channel
	rate, channels int
}

func deviceOn(c *channel, spec audio.Spec) device {
	d := device{channel: c, rate: cmp.Or(spec.Rate, 48000), channels: 1}
	if spec.Pairs {
		d.channels = 2
	}
	return d
}

func (d device) Name() string { return d.channel.name }
func (d device) Rate() int    { return d.rate }

// stepLen is the number of values in one step.
func (d device) stepLen() int { return d.rate / int(time.Second/step) * d.channels }

// pace waits out one step of audio. After a long stall it does not race to catch up.
func pace(ctx context.Context, due *time.Time) error {
	if *due = due.Add(step); time.Since(*due) > time.Second {
		*due = time.Now()
	}
	return task.Sleep(ctx, time.Until(*due))
}

// receiver is our radio's audio output with the squelch open: hiss, which a signal quiets.
type receiver struct {
	device
	random  *rand.Rand
	due     time.Time
	turns   []turn         // on the air
	wave    modem.Waveform // of those; nil between transmissions
	mode    modem.Mode
	before  float64    // the signal's last sample, for its tilt
	lowPass [2]float64 // state of the filter on the noise
}

func newReceiver(c *channel, spec audio.Spec) *receiver {
	return &receiver{device: deviceOn(c, spec), random: rand.New(rand.NewPCG(c.seed, 1))}
}

func (r *receiver) Dropped() int { return 0 }

func (r *receiver) Close() {
	if r.wave != nil {
		r.end(errCutOff)
	}
}

func (r *receiver) Read(ctx context.Context, buf []float32) (int, error) {
	if err := pace(ctx, &r.due); err != nil {
		return 0, err
	}
	buf = buf[:min(len(buf), r.stepLen())]
	if r.wave == nil {
		r.begin()
	}
	n := 0
	if r.wave != nil {
		n = r.wave.Read(buf)
		r.impair(buf[:n], r.turns[0].from.signal)
		if n < len(buf) {
			r.end(nil)
		}
	}
	clear(buf[n:])
	r.addNoise(buf[n:], hiss)
	return len(buf), nil
}

func (r *receiver) begin() {
	r.mode = r.channel.mode()
	if r.turns = r.channel.next(time.Now()); r.turns == nil {
		return
	}
	burst := modem.Burst{Preamble: preamble, Tail: tail}
	for _, t := range r.turns {
		burst.Frames = append(burst.Frames, t.Raw)
	}
	var err error
	if r.wave, err = r.mode.Modulate(burst, r.rate); err != nil {
		r.end(err)
	}
}

func (r *receiver) end(err error) {
	r.channel.finish(r.turns, err)
	r.wave, r.turns = nil, nil
}

// impair gives a clean signal its sender's level, tilt and noise.
func (r *receiver) impair(samples []float32, s signal) {
	peak := math.Pow(10, s.levelDB/20)
	perRadian := float64(r.rate) / (2 * math.Pi * 1700) // a derivative scaled to 1 between the tones
	for i, x := range samples {
		y := float64(x)
		switch {
		case r.mode.Name != modem.DefaultMode:
		case s.tilt > 0: // one pole, as de-emphasis has
			r.before += (y - r.before) / (perRadian*s.tilt*2 + 1)
			y = r.before * math.Hypot(1, s.tilt*2)
		case s.tilt < 0: // one zero
			y, r.before = (y-(y-r.before)*perRadian*s.tilt*2)/math.Hypot(1, s.tilt*2), y
		}
		samples[i] = float32(y * peak)
	}
	// Eb/N0 = (peak²/2 / bit rate) / (2σ² / sample rate)
	r.addNoise(samples, peak*math.Sqrt(float64(r.rate)/(4*r.mode.BitRate*math.Pow(10, s.snrDB/10))))
}

// addNoise adds white noise of deviation sigma, rolled off above the band of a voice radio's mode.
func (r *receiver) addNoise(samples []float32, sigma float64) {
	const voiceBandHz = 3600
	k := 1.0
	if len(r.mode.Tones) > 0 && slices.Max(r.mode.Tones) < voiceBandHz && !r.mode.IQ {
		k = 1 - math.Exp(-2*math.Pi*1.5*voiceBandHz/float64(r.rate))
	}
	for i := range samples {
		r.lowPass[0] += (sigma*r.random.NormFloat64() - r.lowPass[0]) * k
		r.lowPass[1] += (r.lowPass[0] - r.lowPass[1]) * k
		samples[i] += float32(r.lowPass[1])
	}
}

// transmitter is our radio's audio input. The made-up stations hear it through a real receiver.
type transmitter struct{ device }

func (transmitter) Err() error { return nil }
func (transmitter) Close()     {}

func (t transmitter) Play(ctx context.Context, w modem.Waveform) error {
	t.channel.setWeTransmit(true)
	defer t.channel.setWeTransmit(false)
	far, _ := t.channel.mode().NewReceiver(t.rate, modem.Options{NoRepair: true}) // nil in a character mode
	var heard []modem.Frame
	buf := make([]float32, t.stepLen())
	for n, due := len(buf), time.Now(); n == len(buf); {
		if n = w.Read(buf); far != nil {
			heard = append(heard, far.Process(buf[:n])...)
		}
		if err := pace(ctx, &due); err != nil {
			return err
		}
	}
	if far != nil {
		heard = append(heard, far.Flush()...)
	}
	for _, f := range heard {
		t.channel.broadcast(nil, f.Data)
	}
	return nil
}
