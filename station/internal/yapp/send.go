package yapp

import (
	"context"
	"errors"
	"fmt"
	"time"
)

const (
	// packetLen fills the usual frame. It also avoids the length 0 for 256, which LinBPQ misreads.
	packetLen = 256
	// ahead is how many bytes the link is given beyond what the peer has: several windows, but too few
	// to fill its buffer, so that no write waits.
	ahead = 56 << 10
	// offers are made briefly apart, which gives an operator two minutes to start a receiver.
	offers = 6
)

var errNoReceiver = errors.New("the other station did not answer in YAPP: start its receiver first")

// Send sends one file. It returns nil once the receiver has confirmed all of it.
func (t *Transfer) Send(ctx context.Context, name string, modified time.Time, content []byte) error {
	if ctx.Err() != nil {
		return ErrCancelled
	}
	return t.finish(t.send(ctx, Header{name, int64(len(content)), modified}, content))
}

func (t *Transfer) send(ctx context.Context, file Header, content []byte) error {
	from, err := t.negotiate(ctx, file)
	if err != nil {
		return err
	}
	out := outflow{Transfer: t, file: file, content: content, from: from, next: from}
	p, err := t.await(ctx, patience, func() (bool, error) { return false, out.feed() })
	if err == nil && (p.kind != gotFile || !out.ended) {
		err = t.unexpected(p)
	}
	if err != nil {
		out.cutShort()
		return err
	}
	t.report(file, file.Size)
	if t.say([]byte(endOfAll)) == nil {
		if p, _ := t.await(ctx, briefly, nil); p.kind == stray { // the file has arrived, whatever comes now
			t.show(p.body)
		}
	}
	return nil
}

// negotiate returns the byte from which the receiver wants the file.
func (t *Transfer) negotiate(ctx context.Context, file Header) (from int64, err error) {
	p, err := t.offer(ctx)
	if err == nil && p.kind == ready {
		err = t.say(file.packet())
	}
	for again := offers; err == nil && p.kind == ready && again > 0; again-- { // each offer may be answered
		p, err = t.await(ctx, patience, nil)
	}
	switch {
	case err != nil:
		return 0, err
	case p.kind == sendPlain, p.kind == sendChecksums:
		t.checksums = p.kind == sendChecksums
		return 0, nil
	case p.kind != resume:
		return 0, t.unexpected(p)
	}
	from, t.checksums, err = parseResume(p.body)
	if err != nil || from > file.Size {
		return 0, fmt.Errorf("the other station has a different %s: remove it there, or rename this one", file.Name)
	}
	return from, nil
}

// offer returns the first answer. A BBS may still be greeting us, so text is no answer,
// but a caller who types a line at our own has no receiver.
func (t *Transfer) offer(ctx context.Context) (packet, error) {
	began, typed := time.Now(), false
	for range offers {
		if err := t.say([]byte(offer)); err != nil {
			return packet{}, err
		}
		p, err := t.await(ctx, briefly, nil)
		for err == nil && p.kind == stray {
			t.show(p.body)
			endsLine := p.body[0] == '\r' || p.body[0] == '\n'
			if t.Text == nil && endsLine && typed || time.Since(began) > patience {
				return p, errNoReceiver
			}
			typed = !endsLine
			p, err = t.await(ctx, briefly, nil)
		}
		if !errors.Is(err, errSilent) {
			return p, err
		}
	}
	return packet{}, errNoReceiver
}

// outflow is the data packets of one file on their way.
type outflow struct {
	*Transfer
	file       Header
	content    []byte
	from, next int64 // in the file
	written    int64 // bytes of packets
	ended      bool  // the end of the file has been written too
}

func (o *outflow) blockLen() int64 { return int64(packetLen - len(dataPacket(nil, o.checksums))) }

// feed gives the link all that it has room for.
func (o *outflow) feed() error {
	waiting := o.Link.Status().UnacknowledgedBytes
	o.report(o.file, min(o.next, o.from+max(0, o.written-int64(waiting))*o.blockLen()/packetLen))
	var packets []byte
	for o.next < o.file.Size && waiting+len(packets) < ahead {
		block := o.content[o.next:min(o.next+o.blockLen(), o.file.Size)]
		packets = append(packets, dataPacket(block, o.checksums)...)
		o.next += int64(len(block))
	}
	if len(packets) > 0 {
		n, err := o.Link.Write(packets)
		o.written += int64(n)
		if err != nil {
			return lost(err)
		}
	}
	if o.next < o.file.Size || o.ended {
		return nil
	}
	o.ended = true
	return o.say([]byte(endOfFile))
}

// cutShort takes back what has not gone, which could be minutes of it, except the rest of a packet
// that has begun to.
func (o *outflow) cutShort() {
	unsent := o.Link.TakeBack()
	if o.ended {
		unsent = unsent[:max(0, len(unsent)-len(endOfFile))]
	}
	if begun := (o.written - int64(len(unsent))) % packetLen; begun > 0 {
		_, _ = o.Link.Write(unsent[:min(int64(len(unsent)), packetLen-begun)]) // the cancel fails too
	}
}
