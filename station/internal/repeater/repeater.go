// Package repeater holds the two services of the 56k modem that work on bits, not frames: the
// full-duplex bit repeater, and remote control. Of this module it imports only modem, and the
// station's air, port, ptt and task.
package repeater

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"time"
)

const (
	// Watchdog is the most that is repeated of one burst. The carrier must drop before the next.
	Watchdog = 2 * time.Second

	// headStart is how much of a burst is in the FIFO before the transmitter is asked for. It
	// covers the blocks in which sound cards work, and the difference of the two clocks.
	headStart = 120 * time.Millisecond
	// maxDelay is how long a burst may wait for the transmitter. Later, it would only confuse.
	maxDelay   = 2 * time.Second
	maxWaiting = 32 // bursts

	// A receiver that hears its own transmitter would pass one burst round for ever, too briefly
	// each time for the watchdog. So many copies in a row, each so soon after the last, are that.
	maxEchoes  = 3
	echoWithin = time.Second
	raggedBits = 256 // at each end of a burst, which differ from copy to copy
)

// Why a burst was not repeated, or not all of it.
var (
	errWatchdog = fmt.Errorf("a carrier has lasted over %v, so the watchdog cut it off", Watchdog)
	errLate     = errors.New("the transmitter was not free in time")
	errEcho     = errors.New("the same burst keeps coming back: keep the transmitter out of the receiver, on another frequency and behind a duplexer")
)

// Repeater retransmits bursts bit for bit. It is not safe for concurrent use.
type Repeater struct {
	headStart, longest int // bits
	send               func(*Burst) error

	bits    []byte // of the burst that is coming in
	burst   *Burst // nil until it is offered to the transmitter
	spent   bool   // nothing more of it is repeated
	offered []offer

	previous []byte // the last burst
	endedAt  time.Time
	soon     bool // this burst began soon after that one
	echoes   int  // copies in a row
}

// offer is a burst that has been handed to the transmitter.
type offer struct {
	*Burst
	at time.Time
}

// New returns a repeater that hands each burst to send, which must not block.
func New(bitRate float64, send func(*Burst) error) *Repeater {
	return &Repeater{headStart: int(headStart.Seconds() * bitRate), longest: int(Watchdog.Seconds() * bitRate), send: send}
}

// Hear takes the next line bits of a burst, and whether the carrier dropped after them. It returns,
// once for a burst, why that is not repeated in full.
func (r *Repeater) Hear(now time.Time, bits []byte, ended bool) (err error) {
	if !r.spent {
		err = r.pass(now, bits, ended)
		r.spent = err != nil
	}
	if ended {
		if r.soon && r.isCopy() {
			r.echoes++
		} else {
			r.echoes = 0
		}
		r.previous, r.endedAt = r.bits, now
		r.bits, r.burst, r.spent = nil, nil, false
	}
	return err
}

// pass adds bits to the burst, and offers it to the transmitter once it has its head start.
func (r *Repeater) pass(now time.Time, bits []byte, ended bool) error {
	if r.bits == nil {
		r.soon = now.Sub(r.endedAt) < echoWithin
	}
	room := r.longest - len(r.bits)
	overlong := len(bits) > room
	r.bits = append(r.bits, bits[:min(len(bits), room)]...)
	switch {
	case r.burst != nil:
		r.burst.put(r.bits, ended || overlong)
	case ended && len(r.bits) > 0 || len(r.bits) >= r.headStart:
		if err := r.offer(now, ended || overlong); err != nil {
			return err
		}
	}
	if overlong {
		return errWatchdog
	}
	return nil
}

func (r *Repeater) offer(now time.Time, whole bool) error {
	switch {
	case r.echoes >= maxEchoes && r.soon && r.isCopy():
		return errEcho
	case len(r.offered) >= maxWaiting:
		return errLate
	}
	r.burst = newBurst()
	r.burst.put(r.bits, whole)
	if err := r.send(r.burst); err != nil {
		return err
	}
	r.offered = append(r.offered, offer{r.burst, now})
	return nil
}

// isCopy reports whether all of this burst so far was in the last one.
func (r *Repeater) isCopy() bool {
	margin := min(raggedBits, len(r.bits)/3)
	return bytes.Contains(r.previous, r.bits[margin:len(r.bits)-margin])
}

// Tick withdraws the bursts that have waited too long, and then says so.
func (r *Repeater) Tick(now time.Time) (err error) {
	r.offered = slices.DeleteFunc(r.offered, func(o offer) bool {
		begun, finished := o.progress()
		age := now.Sub(o.at)
		if !begun && age > maxDelay {
			o.withdraw()
			err = errLate
			return true
		}
		return finished || age > maxDelay+2*Watchdog // by when the transmitter has given it up
	})
	return err
}

// Stop ends every burst at once, and ignores the rest of the one that is coming in.
func (r *Repeater) Stop() {
	for _, o := range r.offered {
		o.withdraw()
	}
	r.offered, r.spent = nil, r.spent || len(r.bits) > 0
}
