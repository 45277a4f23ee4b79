package mailbox

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"time"
	"unicode/utf8"

	"markspace/ax25"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/links"
	"markspace/station/internal/session"
	"markspace/station/internal/yapp"
)

const (
	maxCommandLen = 256 // bytes; the rest of a longer line is passed over
	// maxMistakes in a row end a call, so that two machines cannot answer each other for ever.
	maxMistakes = 10
	ctrlZ       = 0x1A
	del         = 0x7F
)

var errLeft = errors.New("the caller has left")

// link is what a visit needs of a links.Conn.
type link interface {
	yapp.Link
	Flush(context.Context) error
}

// visit is one caller's dialogue with the mailbox.
type visit struct {
	*Part
	ctx    context.Context
	store  *Store
	caller ax25.Addr
	link   link
	in     *bufio.Reader // its lines end with LF
	out    bytes.Buffer  // likewise; sent before the next wait for the caller
	// afterCtrlZ says that a line end which comes next belongs to the last line.
	afterCtrlZ bool
}

// Serve talks to a caller until it leaves.
func (p *Part) Serve(ctx context.Context, conn *links.Conn) { p.talk(ctx, conn.Status().Remote, conn) }

func (p *Part) talk(ctx context.Context, caller ax25.Addr, l link) {
	store, err := p.Store()
	if err != nil {
		return
	}
	v := &visit{Part: p, ctx: ctx, store: store, caller: caller, link: l}
	v.in = bufio.NewReader(session.WithLineEnds(patientReader{v}, '\n'))
	if err := v.run(); errors.Is(err, os.ErrDeadlineExceeded) {
		v.say("\nYou have been silent for too long. Goodbye.")
	}
	_ = v.send() // the link may have gone
}

func (v *visit) limits() config.Mailbox { return v.env.Settings().Mailbox }

// patientReader counts the caller's idle time from when it has had all that we sent.
type patientReader struct{ visit *visit }

func (r patientReader) Read(p []byte) (int, error) {
	v := r.visit
	_ = v.deliver() // what has arrived can be read even after the link has gone
	_ = v.link.SetReadDeadline(time.Now().Add(v.limits().Idle.Duration()))
	return v.link.Read(p)
}

func (v *visit) say(format string, args ...any) { fmt.Fprintf(&v.out, format+"\n", args...) }

func (v *visit) send() error {
	defer v.out.Reset()
	if v.out.Len() == 0 {
		return nil
	}
	_, err := v.link.Write(bytes.ReplaceAll(v.out.Bytes(), []byte("\n"), []byte("\r")))
	return err
}

// deliver returns nil once the caller has acknowledged all that has been said.
func (v *visit) deliver() error {
	if err := v.send(); err != nil {
		return err
	}
	return v.link.Flush(v.ctx)
}

func (v *visit) run() error {
	cfg := v.env.Settings()
	v.say("This is the mailbox of %v. Hello, %v.", cfg.MailboxCall(), v.caller)
	if cfg.Mailbox.Greeting != "" {
		v.say("%s", cfg.Mailbox.Greeting)
	}
	if unread := v.store.Counts(v.caller.Call).Unread; unread > 0 {
		v.say("New mail for you: %d. LM lists it.", unread)
	}
	for mistakes := 0; mistakes < maxMistakes; {
		v.say("B, H, J, K, L, LM, R, S >")
		_ = v.send() // so that little is held, however many commands come at once
		line, _, err := v.readLine(maxCommandLen)
		if err != nil {
			return err
		}
		err = v.obey(string(line))
		refused, wasRefused := errors.AsType[refusal](err)
		switch {
		case wasRefused:
			v.explain(refused.error)
			mistakes++
		case err != nil:
			return err
		default:
			mistakes = 0
		}
	}
	v.say("That is too many mistakes in a row. Goodbye.")
	return errLeft
}

// refusal is a command that was not carried out. Any other error ends the call.
type refusal struct{ error }

func refusef(format string, args ...any) error { return refusal{fmt.Errorf(format, args...)} }

func (v *visit) explain(err error) {
	if _, onDisk := errors.AsType[errDisk](err); onDisk {
		v.env.Notify(air.Warning, fmt.Sprintf("The mailbox failed %v: %v. Check its disk.", v.caller, err))
		err = errors.New("this station has trouble with its disk, so that was not done")
	}
	v.say("Sorry, %v.", err)
}

// readLine returns up to so many bytes of the next line, and whether Ctrl+Z ended it.
func (v *visit) readLine(most int) (line []byte, last bool, err error) {
	for {
		b, err := v.in.ReadByte()
		if err != nil {
			return nil, false, err
		}
		skipped := v.afterCtrlZ && b == '\n'
		v.afterCtrlZ = b == ctrlZ
		switch {
		case skipped:
		case b == '\n' || b == ctrlZ:
			return line, b == ctrlZ, nil
		case b == '\b' || b == del: // from a terminal that sends each key
			_, erased := utf8.DecodeLastRune(line)
			line = line[:len(line)-erased]
		case len(line) < most:
			line = append(line, b)
		}
		if string(line) == yapp.Offer && v.in.Buffered() == 0 { // its sender would wait for minutes
			line = nil
			_, _ = v.link.Write(yapp.Refusal("this mailbox takes no files")) // the next read fails too
		}
	}
}
