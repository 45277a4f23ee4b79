package yapp

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"markspace/ax25"
	"markspace/ax25/link"
	"markspace/station/internal/links"
)

// How long the peer may be silent, once it has acknowledged all that we sent.
const (
	patience = 5 * time.Minute  // a chain of busy nodes can take minutes
	briefly  = 20 * time.Second // for an answer that changes nothing, or that can be asked for again

	// lookEvery is how often a transfer that hears nothing feeds the link and looks for a cancel.
	lookEvery = 100 * time.Millisecond
)

// ErrCancelled ends a transfer whose context has ended.
var ErrCancelled = errors.New("cancelled")

var (
	errSilent     = errors.New("the other station has gone silent")
	errUnexpected = errors.New("the other station has left the YAPP protocol")
)

// Link is what a transfer needs of a links.Conn.
type Link interface {
	io.ReadWriter
	WritePacket(link.Packet) error
	TakeBack() []byte
	SetReadDeadline(time.Time) error
	Status() links.Status
}

// Transfer has a link to itself while Send or Receive runs, and reads nothing beyond its last packet.
type Transfer struct {
	Link Link
	// Text, if set, gets what the peer says around the packets, such as the end of a greeting. Without
	// it, a line of text ends an offer.
	Text func([]byte)
	// Progress, if set, is told how many of a file's bytes the receiver has.
	Progress func(file Header, done int64)

	checksums bool
	begun     []byte // of the next packet
}

// linkError is a failure after which nothing more can be said.
type linkError struct{ error }

func (e linkError) Unwrap() error { return e.error }

func lost(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrClosedPipe):
		return linkError{errors.New("the link has ended")}
	}
	return linkError{err}
}

// stopped is the peer's refusal or cancel, with the reason that it gave.
type stopped packet

func (s stopped) Error() string {
	what := "the other station refused"
	if s.kind == cancel {
		what = "the other station cancelled"
	}
	if why := strings.Trim(string(s.body), " \r\n\x00"); why != "" {
		return what + ": " + ax25.Escape([]byte(why))
	}
	return what
}

// declined is our refusal of a file, which the peer is told before any of it has come.
type declined struct{ error }

func (e declined) Unwrap() error { return e.error }

// say sends a packet in a frame of its own, since some programs look for one nowhere else.
func (t *Transfer) say(p []byte) error {
	return lost(t.Link.WritePacket(link.Packet{PID: ax25.PIDNone, Data: p}))
}

func (t *Transfer) show(said []byte) {
	if t.Text != nil {
		t.Text(said)
	}
}

func (t *Transfer) report(file Header, done int64) {
	if t.Progress != nil {
		t.Progress(file, done)
	}
}

// poll returns the next packet, or one of no kind if none has come by lookEvery.
func (t *Transfer) poll() (packet, error) {
	_ = t.Link.SetReadDeadline(time.Now().Add(lookEvery)) // the read fails too
	for {
		missing := make([]byte, lengthOf(t.begun, t.checksums)-len(t.begun))
		if len(missing) == 0 {
			p := parse(t.begun, t.checksums)
			t.begun = nil
			return p, nil
		}
		n, err := t.Link.Read(missing)
		t.begun = append(t.begun, missing[:n]...)
		if errors.Is(err, os.ErrDeadlineExceeded) {
			return packet{}, nil
		}
		if err != nil {
			return packet{}, lost(err)
		}
	}
}

// await returns the next packet that is not text. It calls meanwhile, if there is one, before each
// look, and returns a packet of no kind once that is done.
func (t *Transfer) await(ctx context.Context, silence time.Duration, meanwhile func() (done bool, _ error)) (packet, error) {
	for quietSince := time.Now(); ctx.Err() == nil; {
		if meanwhile != nil {
			if done, err := meanwhile(); done || err != nil {
				return packet{}, err
			}
		}
		p, err := t.poll()
		switch {
		case err != nil:
			return p, err
		case p.kind == cancel, p.kind == refusal:
			return p, stopped(p)
		case p.kind == text:
			t.show(p.body)
		case p.kind != "":
			return p, nil
		case t.Link.Status().Unacknowledged > 0: // the link has timers of its own
			quietSince = time.Now()
		}
		if time.Since(quietSince) > silence {
			return p, errSilent
		}
	}
	return packet{}, ErrCancelled
}

// unexpected shows the first of a peer's words, which would otherwise be lost.
func (t *Transfer) unexpected(p packet) error {
	if p.kind == stray {
		t.show(p.body)
	}
	return errUnexpected
}

// finish tells the peer of a failure, and gives the link back.
func (t *Transfer) finish(err error) error {
	defer func() { _ = t.Link.SetReadDeadline(time.Time{}) }() // a closed link has none
	stop, byPeer := errors.AsType[stopped](err)
	_, linkGone := errors.AsType[linkError](err)
	_, refused := errors.AsType[declined](err)
	// If these cannot be sent, err is still the news.
	switch {
	case err == nil, linkGone, errors.Is(err, errNoReceiver), byPeer && stop.kind == refusal:
	case byPeer:
		_ = t.say([]byte(gotCancel))
	case refused:
		_ = t.say(Refusal(forPeer(err)))
	default:
		_ = t.say(counted(can, forPeer(err)))
		t.drain()
	}
	return err
}

// forPeer keeps the names of our files and settings off the air.
func forPeer(err error) string {
	for _, plain := range []error{ErrCancelled, errTooLarge, errNoRoom, errNotAccepted, errDamaged, errDiffers} {
		if errors.Is(err, plain) {
			return plain.Error()
		}
	}
	return "the transfer failed"
}

// drain passes over the data that was on its way, until the peer confirms our cancel.
func (t *Transfer) drain() {
	for quietSince := time.Now(); time.Since(quietSince) < briefly; {
		p, err := t.poll()
		switch {
		case err != nil, p.kind == gotCancel:
			return
		case p.kind == cancel:
			_ = t.say([]byte(gotCancel)) // the next poll fails too
		case p.kind == stray, p.kind == text:
			t.show(p.body)
		case p.kind == data, t.Link.Status().Unacknowledged > 0:
			quietSince = time.Now()
		}
	}
}

func diskError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: check the disk", err)
}
