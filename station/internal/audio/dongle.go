package audio

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"markspace/station/internal/air"
	"markspace/station/internal/audiofile"
	"markspace/station/internal/sdr"
)

// mostBehind is how far rtl_tcp's samples may lag the clock before a new connection skips them. The
// server would store up to half a minute, and then drop some without a word.
const mostBehind = 10 * time.Second

// dongle is the source of an rtl_tcp server.
type dongle struct {
	client *sdr.Client
	tuning *atomic.Pointer[sdr.Tuning]
}

func openDongle(ctx context.Context, address string, tuning *atomic.Pointer[sdr.Tuning]) (source, error) {
	if tuning.Load() == nil {
		return nil, errors.New("the dongle has not been told its frequency")
	}
	client, err := sdr.Dial(ctx, address)
	return dongle{client, tuning}, err
}

func (d dongle) close() { d.client.Close() }

func (d dongle) first() block {
	t := d.tuning.Load()
	return block{rate: t.Rate, Details: Details{Dongle: t.Dongle, CentreHz: t.CentreHz}}
}

func (d dongle) run(ctx context.Context, to *feed) error {
	bytes, format := make([]byte, 2*maxBlock), audiofile.Raw{IQ: "cu8"}
	var behind lag
	for {
		t := *d.tuning.Load()
		if err := d.client.Tune(t); err != nil {
			return err
		}
		n, err := d.client.Read(bytes)
		if err != nil {
			return err
		}
		late := behind.take(time.Now(), durationOf(int64(n/2), t.Rate))
		if late > mostBehind {
			return fmt.Errorf("%s has fallen %v behind, so the network or this computer is too slow, or has slept: try a cable, or rate = 240000", to.name, mostBehind)
		}
		samples := to.buffer(n)
		format.Convert(samples, bytes[:n])
		if err := to.push(ctx, block{samples: samples, rate: t.Rate, Details: Details{Dongle: t.Dongle, CentreHz: t.CentreHz, Late: late}}); err != nil {
			return err
		}
	}
}

// lag is how far a stream that never pauses has fallen behind the clock.
type lag struct {
	at   time.Time
	late time.Duration
}

// take takes samples that last so long, and returns the age of their end.
func (l *lag) take(now time.Time, length time.Duration) time.Duration {
	if !l.at.IsZero() {
		l.late += air.Elapsed(l.at, now)
	}
	// The allowance is far above a crystal's error, and soon forgives the samples that retuning loses.
	l.at, l.late = now, max(0, l.late-length-length/200)
	return l.late
}
