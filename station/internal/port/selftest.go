package port

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"markspace/ax25"
	"markspace/modem"
	"markspace/station/internal/task"
)

// selfTestFrames is how many frames a self-test sends, if the watchdog allows.
const selfTestFrames = 10

// SelfTestResult is what came back of a self-test.
type SelfTestResult struct {
	// Sent counts the frames that went out, and Heard those that came back whole. In a character
	// mode a group of characters stands for a frame.
	Sent, Heard int
	// Delay is the median time from a frame's last bit leaving the modulator to its being decoded.
	// It is 0 if nothing came back, and in a character mode.
	Delay time.Duration
}

// FrameErrorRate is the share of the frames that were lost, 0 to 1.
func (r SelfTestResult) FrameErrorRate() float64 { return 1 - float64(r.Heard)/float64(max(1, r.Sent)) }

// loopTest is a burst of test frames, and the time within it at which each ends.
type loopTest struct {
	burst  modem.Burst
	length time.Duration
	ends   []time.Duration
}

func newLoopTest(s *settings, call ax25.Addr) (loopTest, error) {
	var t loopTest
	for i := range selfTestFrames {
		text := fmt.Appendf(nil, "markspace self-test %d: the quick brown fox", i+1)
		raw, err := ax25.NewUI(call, ax25.Addr{Call: "TEST"}, nil, text).Encode()
		if err != nil {
			return t, err
		}
		burst := s.burst(s.tx, append(t.burst.Frames, raw))
		length, err := s.tx.Airtime(burst)
		if err != nil {
			return t, err
		}
		if i > 0 && length > s.longest() {
			break
		}
		t.burst, t.length, t.ends = burst, length, append(t.ends, length-burst.Tail)
	}
	return t, nil
}

func (t loopTest) result(delays []time.Duration) SelfTestResult {
	r := SelfTestResult{Sent: len(t.ends), Heard: len(delays)}
	slices.Sort(delays)
	if len(delays) > 0 {
		r.Delay = max(0, delays[len(delays)/2])
	}
	return r
}

// TestModem passes frames from the port's modulator straight to a receiver. Nothing is transmitted.
func (p *Port) TestModem() (SelfTestResult, error) {
	s := p.settings.Load()
	rate := cmp.Or(p.snapshot().Rate, max(usualRate, s.tx.MinRate))
	if s.rx.IQ && !s.tx.IQ { // the rate is an SDR's
		rate = max(usualRate, s.tx.MinRate)
	}
	if s.tx.Character {
		return testCharacters(s, rate)
	}
	t, err := newLoopTest(s, ax25.Addr{Call: "TEST"})
	if err != nil {
		return SelfTestResult{}, err
	}
	wave, err := s.tx.Modulate(t.burst, rate)
	if err != nil {
		return SelfTestResult{}, err
	}
	receiver, err := s.tx.NewReceiver(rate, modem.Options{NoRepair: true})
	if err != nil {
		return SelfTestResult{}, err
	}
	var delays []time.Duration
	step := rate / 200 // samples, so that the delay is known to 5 ms
	block := make([]float32, step*s.tx.Channels())
	for fed := 0; fed < wave.Len()+rate; { // a second of silence follows
		clear(block[leveled{wave, p}.Read(block):])
		fed += step
		for _, f := range receiver.Process(block) {
			if i := slices.IndexFunc(t.burst.Frames, func(raw []byte) bool { return slices.Equal(raw, f.Data) }); i >= 0 {
				delays = append(delays, time.Duration(fed)*time.Second/time.Duration(rate)-t.ends[i])
			}
		}
	}
	return t.result(delays), nil
}

// testCharacters is TestModem in a character mode.
func testCharacters(s *settings, rate int) (SelfTestResult, error) {
	group := "0123456789"
	if s.tx.CheckCharacter('9', s.Line.Word) != nil {
		group = "\x01\x0a\x15\x1f" // five bits
	}
	text := modem.Text{Source: strings.NewReader(strings.Repeat(group, selfTestFrames)), Word: s.Line.Word, Lead: s.preamble(), Tail: s.TXTail.Duration()}
	wave, err := s.tx.ModulateText(text, rate)
	if err != nil {
		return SelfTestResult{}, err
	}
	receiver, err := s.tx.NewCharacterReceiver(rate, s.Line.Word)
	if err != nil {
		return SelfTestResult{}, err
	}
	var heard []byte
	keep := func(events []modem.LineEvent) {
		for _, e := range events {
			if s.tx.Carries(e) {
				heard = append(heard, e.Byte)
			}
		}
	}
	block := make([]float32, rate)
	for n := wave.Read(block); n > 0; n = wave.Read(block) {
		keep(receiver.Process(block[:n]))
	}
	keep(receiver.Flush())
	return SelfTestResult{Sent: selfTestFrames, Heard: bytes.Count(heard, []byte(group))}, nil
}

// TestCable transmits frames, with PTT, and counts those that come back through the input.
func (p *Port) TestCable(ctx context.Context, call ax25.Addr) (SelfTestResult, error) {
	s := p.settings.Load()
	if err := p.Refusal(); err != nil {
		return SelfTestResult{}, err
	}
	if s.tx.Character {
		return SelfTestResult{}, errors.New("the cable test sends frames: choose a packet mode")
	}
	if s.Input == "" || s.modeIndex(s.tx.Name) < 0 {
		return SelfTestResult{}, errors.New("the cable test needs a port that receives the mode that it sends")
	}
	t, err := newLoopTest(s, call)
	if err != nil {
		return SelfTestResult{}, err
	}
	var timer cableTimer
	done := make(chan error, 1)
	err = p.Play(Signal{Name: "self-test", Length: t.length, Done: func(err error) { done <- err },
		Make: func(_ modem.Mode, rate int) (modem.Waveform, error) {
			for i, raw := range t.burst.Frames {
				p.own.expect(time.Now(), ownFrame{raw: raw, heard: func(at time.Time) { timer.heard(at, t.ends[i]) }})
			}
			wave, err := s.tx.Modulate(t.burst, rate)
			return timedWave{wave, &timer}, err
		}})
	if err == nil {
		select {
		case err = <-done:
		case <-ctx.Done():
		}
	}
	if err != nil {
		return SelfTestResult{}, err
	}
	if task.Sleep(ctx, leakWindow) != nil {
		return SelfTestResult{}, context.Cause(ctx)
	}
	return t.result(timer.results()), nil
}

// cableTimer times frames from the output, which starts it, to the input, which stops it.
type cableTimer struct {
	mu     sync.Mutex
	began  time.Time
	delays []time.Duration
}

func (c *cableTimer) start() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.began.IsZero() {
		c.began = time.Now()
	}
}

// heard takes a frame that ended so far into the burst.
func (c *cableTimer) heard(at time.Time, end time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.delays = append(c.delays, at.Sub(c.began)-end)
}

func (c *cableTimer) results() []time.Duration {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.delays)
}

// timedWave starts a timer when the card first asks for it.
type timedWave struct {
	modem.Waveform
	timer *cableTimer
}

func (w timedWave) Read(out []float32) int {
	w.timer.start()
	return w.Waveform.Read(out)
}
