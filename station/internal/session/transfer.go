package session

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"

	"markspace/station/control"
	"markspace/station/internal/air"
	"markspace/station/internal/links"
	"markspace/station/internal/yapp"
)

const (
	maxYAPPLen = 16 << 20 // bytes that are sent: over four hours at 9600 baud
	// expectFor is how long the operator's consent waits for its file.
	expectFor = 2 * time.Minute
)

var errNoLink = errors.New("YAPP needs an AX.25 connection: here, use raw send or raw capture")

// Inbox is where received files go.
type Inbox struct {
	yapp.Folder
	Unasked bool // files need no consent
}

// transfers is a session's files. A YAPP transfer runs in the goroutine that reads the link.
type transfers struct {
	desk *Desk

	mu         sync.Mutex // nothing else of the session's is taken under it
	status     control.Transfer
	agreedTill time.Time
	cancel     context.CancelFunc // set while YAPP has the link
	waiting    func()             // sends a file, once the reader gets to it
	capture    *os.File
	firstAt    time.Time // when the file's data began
	firstDone  int64
}

func (f *transfers) change(edit func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	edit()
}

func (f *transfers) fail(why string) {
	f.status.State, f.status.Failure, f.agreedTill = control.TransferFailed, control.Safe(why), time.Time{}
}

func (f *transfers) describe() *control.Transfer {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.status.State == control.TransferExpected && time.Now().After(f.agreedTill) {
		f.fail("no file was offered within two minutes")
	}
	if f.status.State == "" {
		return nil
	}
	return new(f.status)
}

// busy says why no text can be sent now.
func (f *transfers) busy() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	switch {
	case f.status.State == control.TransferOffered:
		return errors.New("a file is offered: at cmd:, type yapp accept or yapp cancel")
	case f.cancel != nil:
		return errors.New("a file is on its way: wait, or at cmd:, type yapp cancel")
	}
	return nil
}

// claim begins a transfer, unless there is one. The caller holds mu.
func (f *transfers) claim(status control.Transfer) error {
	switch {
	case f.cancel != nil:
		return errors.New("a file is on its way already: wait, or type yapp cancel")
	case f.capture != nil:
		return errors.New("a raw capture has the link: end it with raw off")
	}
	f.status = status
	return nil
}

// claimLink is claim for YAPP, which needs the link to itself.
func (f *transfers) claimLink(status control.Transfer) (ctx context.Context, err error) {
	if err := f.claim(status); err != nil {
		return nil, err
	}
	ctx, f.cancel = context.WithCancel(context.Background())
	return ctx, nil
}

func (f *transfers) progress(file yapp.Header, done int64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	st := &f.status
	switch {
	case st.State == control.TransferCancelling:
	case st.State != control.TransferMoving:
		*st = control.Transfer{State: control.TransferMoving, Sending: st.Sending, Name: control.Safe(file.Name), Size: file.Size, Done: done}
		f.firstAt, f.firstDone = time.Now(), done
	case done > st.Done:
		perByte := float64(time.Since(f.firstAt)) / float64(done-f.firstDone)
		st.Done, st.Left = done, time.Duration(perByte*float64(file.Size-done)).Round(time.Second)
	}
}

// tell is news that also reaches a station's log, and a screen that shows something else.
func (s *Session) tell(severity air.Severity, text string) {
	s.news(text)
	s.files.desk.Notify(s.port, severity, fmt.Sprintf("%s: %s.", s.name, control.Safe(text)))
}

// release gives the link back to the keyboard.
func (s *Session) release(err error) {
	f := &s.files
	f.mu.Lock()
	f.cancel()
	f.cancel, f.status.State, f.agreedTill = nil, control.TransferDone, time.Time{}
	if err != nil {
		verb := "received"
		if f.status.Sending {
			verb = "sent"
		}
		f.fail(fmt.Sprintf("%s was not %s: %v", cmp.Or(f.status.Name, "a file"), verb, err))
	}
	failure := f.status.Failure
	f.mu.Unlock()
	if err != nil {
		s.tell(air.Warning, failure)
	}
}

// AfterScript begins a transfer now, or once a connect script has reached the station that it is for.
func (s *Session) AfterScript(begin func() error) (err error) {
	f := &s.files
	s.mu.Lock()
	running := s.script
	if running != nil {
		f.change(func() { err = f.claim(control.Transfer{State: control.TransferQueued}) })
	}
	if running != nil && err == nil {
		running.then = func(failure error) { s.beginQueued(begin, failure) }
	}
	s.mu.Unlock()
	if running == nil {
		return begin()
	}
	return err
}

func (s *Session) beginQueued(begin func() error, err error) {
	if now := s.files.describe(); now == nil || now.State != control.TransferQueued { // it was cancelled
		return
	}
	if err == nil {
		err = begin()
	}
	if err != nil {
		why := "the file was not moved: " + err.Error()
		s.files.change(func() { s.files.fail(why) })
		s.news(why)
	}
}

// SendYAPP offers a file, after any text that waits.
func (s *Session) SendYAPP(path string) error {
	conn, linked := s.far.(*links.Conn)
	if !linked {
		return errNoLink
	}
	content, modified, err := readFile(path, maxYAPPLen)
	if err != nil {
		return err
	}
	f, name, size := &s.files, filepath.Base(path), int64(len(content))
	f.mu.Lock()
	defer f.mu.Unlock()
	ctx, err := f.claimLink(control.Transfer{State: control.TransferStarting, Sending: true, Name: control.Safe(name), Size: size})
	if err != nil {
		return err
	}
	select {
	case s.unsent <- nil:
	default:
		f.cancel, f.status = nil, control.Transfer{}
		return errBehind
	}
	f.waiting = func() {
		s.news(fmt.Sprintf("offering %s, %s, by YAPP", name, countBytes(size)))
		transfer := yapp.Transfer{Link: conn, Text: s.show, Progress: f.progress}
		err := transfer.Send(ctx, name, modified, content)
		if err == nil {
			s.tell(air.Info, "sent "+name)
		}
		s.release(err)
	}
	return nil
}

func (s *Session) interruptRead() {
	if conn, linked := s.far.(*links.Conn); linked {
		_ = conn.SetReadDeadline(time.Now()) // a closed link needs none
	}
}

func (s *Session) sendWaitingFile() {
	if conn, linked := s.far.(*links.Conn); linked {
		_ = conn.SetReadDeadline(time.Time{}) // likewise
	}
	var send func()
	s.files.change(func() { send, s.files.waiting = s.files.waiting, nil })
	if send != nil {
		send()
	}
}

// Accept agrees to the file that is offered, or else to the next.
func (s *Session) Accept() error {
	if _, linked := s.far.(*links.Conn); !linked {
		return errNoLink
	}
	f := &s.files
	f.mu.Lock()
	defer f.mu.Unlock()
	arriving := f.status.State == control.TransferOffered || f.status.State == control.TransferStarting && !f.status.Sending
	if !arriving {
		if err := f.claim(control.Transfer{State: control.TransferExpected}); err != nil {
			return err
		}
	}
	f.agreedTill = time.Now().Add(expectFor)
	return nil
}

// Fetch agrees to the next file, and sends the line that asks for it.
func (s *Session) Fetch(request string) error {
	if err := s.files.busy(); err != nil {
		return err
	}
	if err := s.Accept(); err != nil {
		return err
	}
	return s.Say(request + "\n")
}

// CancelTransfer refuses or ends a YAPP transfer, and keeps the link.
func (s *Session) CancelTransfer() error {
	f := &s.files
	f.mu.Lock()
	defer f.mu.Unlock()
	switch {
	case f.cancel != nil:
		f.cancel()
		f.status.State = control.TransferCancelling
	case f.status.State == control.TransferExpected, f.status.State == control.TransferQueued:
		f.fail("cancelled")
	default:
		return errors.New("no file is on its way")
	}
	return nil
}

// haltTransfer ends even an idle link that has a transfer, which might speak later.
func (s *Session) haltTransfer() {
	if conn, linked := s.far.(*links.Conn); linked && s.files.busy() != nil {
		conn.Silence()
	}
	_ = s.CancelTransfer() // there may be none
}

// endTransfers follows the last read.
func (s *Session) endTransfers() {
	_ = s.StopRawCapture() // there may be none
	f := &s.files
	f.change(func() {
		if f.status.UnderWay() {
			f.fail("the link ended before the file began")
		}
	})
}

// divert gives what has arrived to a raw capture or to YAPP, and otherwise shows it.
func (s *Session) divert(arrived []byte) {
	if s.captureRaw(arrived) {
		return
	}
	conn, linked := s.far.(*links.Conn)
	before, offered := bytes.CutSuffix(arrived, []byte(yapp.Offer)) // a sender then waits, so nothing follows
	if !linked || !offered {
		s.show(arrived)
		return
	}
	s.show(before)
	f := &s.files
	f.mu.Lock()
	ctx, err := f.claimLink(control.Transfer{State: control.TransferStarting})
	f.mu.Unlock()
	if err != nil { // our own offer is about to answer it
		return
	}
	transfer := yapp.Transfer{Link: conn, Text: s.show, Progress: f.progress}
	s.release(transfer.Receive(ctx, yapp.Recipient{Folder: f.desk.Inbox().Folder, From: s.name, Accepts: s.accepts, Saved: s.saved}))
}

// accepts uses up the operator's consent, or asks for it.
func (s *Session) accepts(file yapp.Header) bool {
	f, unasked := &s.files, s.files.desk.Inbox().Unasked
	f.mu.Lock()
	agreed := unasked || time.Now().Before(f.agreedTill)
	first := f.status.State == control.TransferStarting
	if first {
		f.status.State, f.status.Name, f.status.Size = control.TransferOffered, file.Name, file.Size
	}
	if agreed {
		f.agreedTill = time.Time{}
	}
	f.mu.Unlock()
	switch what := file.Name + ", " + countBytes(file.Size); {
	case agreed:
		s.news("receiving " + what)
	case first:
		s.tell(air.Warning, what+", is offered. At cmd:, yapp accept takes it and yapp cancel refuses it")
	}
	return agreed
}

func (s *Session) saved(path string) {
	f := &s.files
	f.change(func() { f.status = control.Transfer{State: control.TransferStarting, Path: control.Safe(path)} }) // more may follow
	s.tell(air.Info, "received "+path)
}

// CaptureRaw writes every byte that arrives from now on to a new file, and shows none.
func (s *Session) CaptureRaw(path, name string) error {
	if err := s.files.beginCapture(path, name); err != nil {
		return err
	}
	s.news("capturing raw bytes to " + name + ". Nothing is shown until raw off")
	return nil
}

func (f *transfers) beginCapture(path, name string) (err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	before := f.status
	if err := f.claim(control.Transfer{State: control.TransferCapturing, Name: control.Safe(name)}); err != nil {
		return err
	}
	f.capture, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		f.status = before
	}
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists already: give another name", path)
	}
	return err
}

func (s *Session) captureRaw(arrived []byte) (captured bool) {
	f := &s.files
	f.mu.Lock()
	file, room := f.capture, int64(0)
	if file != nil {
		room = max(0, f.desk.Inbox().MaxFile-f.status.Done)
		f.status.Done += min(room, int64(len(arrived)))
	}
	f.mu.Unlock()
	if file == nil {
		return false
	}
	n, err := file.Write(arrived[:min(room, int64(len(arrived)))])
	if err == nil && n < len(arrived) {
		err = errors.New("the file has reached transfer.max_file_kb")
	}
	if err != nil && s.StopRawCapture() == nil {
		s.tell(air.Warning, "the capture is not whole: "+err.Error())
	}
	return true
}

// StopRawCapture closes the file of CaptureRaw.
func (s *Session) StopRawCapture() error {
	f := &s.files
	f.mu.Lock()
	file, status := f.capture, f.status
	if file != nil {
		f.capture, f.status = nil, control.Transfer{}
	}
	f.mu.Unlock()
	if file == nil {
		return errors.New("there is no raw capture")
	}
	s.news(fmt.Sprintf("captured %s to %s", countBytes(status.Done), status.Name))
	return file.Close()
}
