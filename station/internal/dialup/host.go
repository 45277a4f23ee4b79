package dialup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/serialport"
	"markspace/station/internal/task"
)

// reopenEvery is how often a lost serial line is looked for.
const reopenEvery = time.Second

// Serve offers the Hayes modem on the pseudo-terminal and the serial line that are configured.
func (p *Phone) Serve(cfg config.Line) error {
	if cfg.HayesPTY != "" {
		pty, err := serialport.OpenPTY(cfg.HayesPTY)
		if err != nil {
			return err
		}
		p.group.Go(func() {
			if err := p.serve(cfg.HayesPTY, pty); p.group.Context().Err() == nil {
				p.opt.Notify(air.Warning, fmt.Sprintf("the Hayes modem on %s has failed: %v.", cfg.HayesPTY, err))
			}
		})
	}
	if cfg.HayesSerial == "" {
		return nil
	}
	serial, err := config.ParseSerial(cfg.HayesSerial)
	if err != nil {
		return err
	}
	conn, err := serialport.Open(serial)
	if err == nil {
		p.group.Go(func() { p.serveSerial(serial, conn) })
	}
	return err
}

// serveSerial waits for a line that is unplugged to come back.
func (p *Phone) serveSerial(serial config.SerialLine, conn *serialport.Conn) {
	for {
		err := p.serve(serial.Device, conn)
		if p.group.Context().Err() != nil {
			return
		}
		p.HangUp()
		p.opt.Notify(air.Warning, fmt.Sprintf("the Hayes modem lost %s, and waits for it: %v.", serial.Device, err))
		for err != nil {
			if task.Sleep(p.group.Context(), reopenEvery) != nil {
				return
			}
			conn, err = serialport.Open(serial)
		}
	}
}

// serve runs one terminal until it fails or the port stops, and closes it.
func (p *Phone) serve(name string, conn io.ReadWriteCloser) error {
	ctx, fail := context.WithCancelCause(p.group.Context())
	at := p.hosts.end()
	p.group.Go(func() { fail(p.readHost(ctx, conn)) })
	p.group.Go(func() { fail(p.writeHost(ctx, name, conn, at)) })
	<-ctx.Done()
	conn.Close()
	return context.Cause(ctx)
}

func (p *Phone) readHost(ctx context.Context, conn io.Reader) error {
	_, isPTY := conn.(*serialport.PTY)
	buf := make([]byte, 256)
	for {
		n, err := conn.Read(buf)
		// The call outlives a program that closes the pseudo-terminal, so a script can use echo.
		if err != nil && (!isPTY || !errors.Is(err, io.EOF)) {
			return err
		}
		if err := p.typeIn(ctx, func(s *session) error {
			out := s.hayes.Type(time.Now(), buf[:n])
			p.hosts.write(out.Echo)
			p.obey(out)
			return nil
		}); err != nil && ctx.Err() == nil && n > 0 {
			p.opt.Notify(air.Warning, fmt.Sprintf("what was typed at the Hayes modem was dropped: %v.", err))
		}
	}
}

func (p *Phone) writeHost(ctx context.Context, name string, conn io.Writer, at int64) error {
	buf := make([]byte, 4096)
	for {
		n, lost, err := p.hosts.read(ctx, &at, buf)
		if err != nil {
			return err
		}
		p.reportLoss(name, lost)
		if _, err := conn.Write(buf[:n]); err != nil && !errors.Is(err, serialport.ErrDetached) {
			return err
		}
	}
}

func (p *Phone) reportLoss(reader string, lost int64) {
	if lost > 0 {
		p.opt.Notify(air.Warning, fmt.Sprintf("%s fell behind, and lost %d characters.", reader, lost))
	}
}
