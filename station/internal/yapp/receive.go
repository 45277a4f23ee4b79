package yapp

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// consentTime is how long a file waits to be accepted, well within a sender's own patience.
const consentTime = 2 * time.Minute

var (
	errNotAccepted = errors.New("not accepted")
	errDamaged     = errors.New("the data was damaged on its way")
)

// Recipient says where files go, and which are wanted.
type Recipient struct {
	Folder Folder
	From   string // the sender's callsign
	// Accepts is asked again and again, until it does or two minutes have passed.
	Accepts func(Header) bool
	// Saved gets the path of each whole file, before the sender is told that it has arrived.
	Saved func(path string)
}

// Receive answers an Offer that has just been read, and takes the files that follow.
func (t *Transfer) Receive(ctx context.Context, r Recipient) error {
	return t.finish(t.receive(ctx, r))
}

func (t *Transfer) receive(ctx context.Context, r Recipient) error {
	if err := t.say([]byte(ready)); err != nil {
		return err
	}
	p, err := t.await(ctx, patience, nil)
	for again := offers; err == nil && p.kind == offer && again > 0; again-- { // it had not yet heard us
		p, err = t.await(ctx, patience, nil)
	}
	if err != nil {
		return err
	}
	if p.kind != header {
		return declined{t.unexpected(p)}
	}
	for p.kind == header {
		if err := t.receiveFile(ctx, r, p.body); err != nil {
			return err
		}
		p, _ = t.await(ctx, briefly, nil) // the file has arrived, whatever comes now
	}
	switch p.kind {
	case endOfAll:
		_ = t.say([]byte(gotAll)) // likewise
	case stray:
		t.show(p.body)
	default:
	}
	return nil
}

func (t *Transfer) receiveFile(ctx context.Context, r Recipient, described []byte) error {
	file, err := parseHeader(described)
	if err == nil {
		err = r.Folder.admit(file, r.From)
	}
	if err != nil {
		return declined{err}
	}
	if err := t.awaitConsent(ctx, r, file); err != nil {
		return err
	}
	part, err := r.Folder.begin(file, r.From)
	if err != nil {
		return declined{err}
	}
	defer part.close()
	resumedAt := part.at
	err = t.fill(ctx, file, part)
	if _, byPeer := errors.AsType[stopped](err); resumedAt > 0 && part.at == resumedAt && (byPeer || errors.Is(err, errUnexpected) || errors.Is(err, errSilent)) {
		part.discard()
		return fmt.Errorf("%w. It may be unable to resume, so the next try starts afresh", err)
	}
	if err != nil {
		return err
	}
	path, err := part.keep()
	if err != nil {
		return err
	}
	r.Saved(path)
	_ = t.say([]byte(gotFile)) // it has arrived, even if the link has gone
	return nil
}

func (t *Transfer) awaitConsent(ctx context.Context, r Recipient, file Header) error {
	p, err := t.await(ctx, consentTime, func() (bool, error) { return r.Accepts(file), nil })
	switch {
	case errors.Is(err, errSilent), errors.Is(err, ErrCancelled):
		return declined{errNotAccepted}
	case err == nil && p.kind != "":
		return t.unexpected(p)
	}
	return err
}

// fill asks for what the part lacks, and returns nil once it is whole.
func (t *Transfer) fill(ctx context.Context, file Header, part *partFile) error {
	t.checksums = !file.Modified.IsZero()
	request := []byte(sendPlain)
	switch {
	case part.at > 0:
		request = resumePacket(part.at, t.checksums)
	case t.checksums:
		request = []byte(sendChecksums)
	}
	for err := t.say(request); ; {
		if err != nil {
			return err
		}
		t.report(file, part.at)
		var p packet
		p, err = t.await(ctx, patience, nil)
		switch {
		case err != nil:
		case p.kind == damagedData:
			err = errDamaged
		case p.kind == data && part.at+int64(len(p.body)) <= file.Size:
			err = part.write(p.body)
		case p.kind == endOfFile && part.at == file.Size:
			return nil
		case p.kind == data, p.kind == endOfFile:
			part.discard()
			err = fmt.Errorf("%w: it is not the %d bytes that its header gave", errDamaged, file.Size)
		default:
			err = t.unexpected(p)
		}
	}
}
