// Package gps follows a position from gpsd, or from NMEA on a serial line.
// Of this module it imports only config, ax25, air and serialport.
package gps

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"time"

	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/serialport"
)

const (
	staleAfter  = 10 * time.Second
	retryAfter  = 2 * time.Second
	dialTimeout = 3 * time.Second
	maxLineLen  = 16 << 10 // gpsd's list of satellites is the longest, at a few KB
	// garbageLimit is how many bytes with no sound line in them suggest a wrong setting.
	garbageLimit = 4096
)

// Receiver holds the latest fix. It is ready to use as it is, and is safe for concurrent use.
type Receiver struct {
	mu    sync.Mutex
	fix   aprs.Position
	fixAt time.Time // zero once the fix is lost
}

// Fix returns the last position known, which is zero if there never was one, and whether it is fresh.
func (r *Receiver) Fix(now time.Time) (_ aprs.Position, fresh bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	// The monotonic clock stops while the computer sleeps, so the wall clock must agree with it.
	return r.fix, max(now.Sub(r.fixAt).Abs(), now.Round(0).Sub(r.fixAt.Round(0)).Abs()) < staleAfter
}

func (r *Receiver) set(now time.Time, fix *aprs.Position) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.fixAt = (time.Time{}); fix != nil && !fix.IsZero() {
		r.fix, r.fixAt = *fix, now
	}
}

// Run follows a source until ctx ends, and opens it again whenever it fails.
func (r *Receiver) Run(ctx context.Context, source config.GPS, notify air.Notify) {
	if source.Gpsd != "" {
		r.run(ctx, notify, feed{
			name: "gpsd at " + source.Gpsd, advice: "Is it running?", mistake: "Is that gpsd's port?",
			open: func() (io.ReadCloser, error) { return openGpsd(ctx, source.Gpsd) }, newDecoder: func() decoder { return decodeGpsd },
		})
		return
	}
	r.run(ctx, notify, feed{
		name: "the GPS on " + source.Serial.String(), advice: "Is it plugged in?", mistake: "Check its speed: 4800 and 9600 are usual.",
		open: func() (io.ReadCloser, error) { return serialport.Open(source.Serial) }, newDecoder: func() decoder { return new(nmea).decode },
	})
}

// feed is a source of lines.
type feed struct {
	name, advice, mistake string
	open                  func() (io.ReadCloser, error)
	newDecoder            func() decoder
}

// decoder reads one line. With neither a fix nor an error, the line is sound but says nothing new.
// aprs.ErrNoFix means that the fix is lost.
type decoder func(line []byte) (*aprs.Position, error)

var errGarbage = errors.New("the line is not in the receiver's protocol")

func (r *Receiver) run(ctx context.Context, notify air.Notify, f feed) {
	down := false
	for {
		conn, err := f.open()
		if err == nil {
			stop := context.AfterFunc(ctx, func() { conn.Close() })
			err = r.follow(conn, f, notify, &down)
			stop()
			conn.Close()
		}
		r.set(time.Time{}, nil)
		if ctx.Err() == nil && !down {
			down = true
			notify(air.Warning, fmt.Sprintf("Cannot read %s (%v). %s Position beacons wait until it is back.", f.name, err, f.advice))
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(retryAfter):
		}
	}
}

func (r *Receiver) follow(conn io.Reader, f feed, notify air.Notify, down *bool) error {
	lines, decode := bufio.NewReaderSize(conn, maxLineLen), f.newDecoder()
	for garbage := 0; ; {
		line, err := lines.ReadSlice('\n')
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return err
		}
		fix, err := decode(line)
		if errors.Is(err, errGarbage) {
			if garbage += len(line); garbage > garbageLimit && !*down {
				*down = true
				notify(air.Warning, fmt.Sprintf("What comes from %s is not positions. %s", f.name, f.mistake))
			}
			continue
		}
		if garbage = 0; *down {
			*down = false
			notify(air.Info, fmt.Sprintf("Reading %s again.", f.name))
		}
		if fix != nil || err != nil {
			r.set(time.Now(), fix)
		}
	}
}

func openGpsd(ctx context.Context, address string) (io.ReadCloser, error) {
	conn, err := (&net.Dialer{Timeout: dialTimeout}).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	if _, err := io.WriteString(conn, `?WATCH={"enable":true,"json":true};`+"\n"); err != nil {
		conn.Close()
		return nil, err
	}
	return conn, nil
}
