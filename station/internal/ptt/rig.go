package ptt

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"markspace/config"
	"markspace/station/internal/task"
)

const (
	maxFrequency = 300e9 // Hz
	maxPassband  = 1e6   // Hz

	// rigctld does one thing at a time, so a command to key waits behind a question that is already
	// on its way. A radio that is slow to answer, or never does, is therefore asked seldom.
	rigPoll     = 3 * time.Second
	slowRigPoll = 5 * time.Minute
	slowAnswer  = 500 * time.Millisecond // to both questions; they take about 100 ms at 4,800 baud
)

// rigModes are Hamlib's names. Its newer releases report the data modes by the names with -D.
var rigModes = []string{
	"FM", "FMN", "WFM", "USB", "LSB", "PKTFM", "PKTUSB", "PKTLSB", "FM-D", "USB-D", "LSB-D",
	"AM", "CW", "CWR", "RTTY", "RTTYR",
}

// Rig is how a radio is tuned. A field that is zero is not known, or is not to be changed.
type Rig struct {
	Hz         float64
	Mode       string // as Hamlib names it, such as FM, USB or PKTUSB
	PassbandHz int    // set only with Mode, for which 0 is the radio's usual width
}

// Check keeps back whatever rigctld would misread. It takes an unknown mode for none at all.
func (r Rig) Check() error {
	switch {
	case !(r.Hz >= 1 && r.Hz <= maxFrequency) && (r.Hz != 0 || r == Rig{}):
		return fmt.Errorf("%v Hz is not a radio frequency", r.Hz)
	case r.Mode == "" && r.PassbandHz != 0:
		return errors.New("a passband needs a mode to go with it")
	case r.Mode != "" && !slices.Contains(rigModes, strings.ToUpper(r.Mode)):
		return fmt.Errorf("%q is not a radio's mode: use one of %s", r.Mode, strings.Join(rigModes, ", "))
	case r.PassbandHz < 0 || r.PassbandHz > maxPassband:
		return fmt.Errorf("%d Hz is not a passband: give one such as 2400", r.PassbandHz)
	}
	return nil
}

// SetRig tunes the radio through rigctld. It waits for a transmission to end.
func (g *Guard) SetRig(ctx context.Context, to Rig) error {
	to.Mode = strings.ToUpper(to.Mode)
	if g.spec.Method != config.Rigctld {
		return errNoTuning
	}
	if err := to.Check(); err != nil {
		return err
	}
	defer g.reader.retuned.Ring()
	return g.do(ctx, g.whenUnkeyed, func(k *keeper) error { return k.tune(to) })
}

// Rig returns what the radio last said, at once.
func (g *Guard) Rig() Rig {
	if last := g.reader.last.Load(); last != nil {
		return *last
	}
	return Rig{}
}

// PollRig has the radio asked again in the background, unless that was done seconds ago.
func (g *Guard) PollRig() { g.reader.wanted.Ring() }

// ReadRig asks the radio now, unless it is keyed. One that cannot answer is no fault of the PTT.
func (g *Guard) ReadRig() (Rig, error) {
	if g.spec.Method != config.Rigctld {
		return Rig{}, errNoTuning
	}
	err := g.reader.read(func() bool { return g.Keyed() || len(g.turn) > 0 })
	return g.Rig(), err
}

// rigReader asks on a connection of its own, so that no answer can hold up the guard.
type rigReader struct {
	dial            func() (driver, error)
	wanted, retuned task.Bell
	last            atomic.Pointer[Rig]

	mu     sync.Mutex
	conn   *rigctld // nil until it is needed, and after a failure
	closed bool
}

func (g *Guard) pollRig(ctx context.Context) {
	defer g.reader.close()
	for g.reader.wanted.Wait(ctx); ctx.Err() == nil; g.reader.wanted.Wait(ctx) {
		if g.Err() != nil {
			g.reader.last.Store(nil)
			continue
		}
		asked, pause := time.Now(), rigPoll
		if _, err := g.ReadRig(); err != nil || time.Since(asked) > slowAnswer {
			pause = slowRigPoll
		}
		select {
		case <-time.After(pause):
		case <-g.reader.retuned:
		case <-ctx.Done():
		}
		g.reader.wanted.Clear() // the radio may no longer be idle
	}
}

// read keeps the last reading if the radio is keyed before it is done.
func (r *rigReader) read(keyed func() bool) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if keyed() || r.closed {
		return nil
	}
	var rig Rig
	answer, err := r.ask("f", 1)
	if err == nil {
		rig.Hz, err = parseFrequency(answer[0])
	}
	if err == nil && keyed() {
		return nil
	}
	if err == nil {
		rig.Mode, rig.PassbandHz = r.askMode()
	}
	r.last.Store(&rig)
	return err
}

func parseFrequency(text string) (float64, error) {
	hz, err := strconv.ParseFloat(text, 64)
	if err != nil || !(hz >= 1 && hz <= maxFrequency) {
		return 0, fmt.Errorf("rigctld gave %.40q for the frequency", text)
	}
	return hz, nil
}

// askMode returns nothing for a radio that tells only its frequency.
func (r *rigReader) askMode() (mode string, passbandHz int) {
	const longestName = 12
	answer, err := r.ask("m", 2)
	if err != nil || len(answer[0]) > longestName || strings.ContainsFunc(answer[0], func(c rune) bool { return c <= ' ' || c > '~' }) {
		return "", 0
	}
	passbandHz, _ = strconv.Atoi(answer[1])
	return answer[0], max(passbandHz, 0)
}

func (r *rigReader) ask(question string, lines int) ([]string, error) {
	if r.conn == nil {
		d, err := r.dial()
		if err != nil {
			return nil, err
		}
		r.conn = d.(*rigctld)
	}
	answer, err := r.conn.ask(question, lines)
	if err != nil {
		r.hangUp() // or a late answer would be taken for the next
	}
	return answer, err
}

func (r *rigReader) hangUp() {
	if r.conn != nil {
		r.conn.close()
		r.conn = nil
	}
}

func (r *rigReader) close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.closed = true
	r.hangUp()
}
