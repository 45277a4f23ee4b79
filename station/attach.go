package station

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"markspace/config"
	"markspace/modem"
	"markspace/station/control"
	"markspace/station/internal/command"
	"markspace/station/internal/links"
	"markspace/station/internal/part"
	"markspace/station/internal/session"
	"markspace/station/internal/task"
)

// Attach returns a client of the station, as a screen is. The caller closes it.
//
// From the first Attach on, the station greets those who call its own callsign and keeps their text,
// so they no longer come out of Calls.
func (s *Station) Attach() control.Client { return s.attach() }

func (s *Station) attach() *client {
	c := &client{station: s}
	if s.group.Context().Err() == nil {
		s.console.attend()
		c.queue = s.console.commands.NewQueue()
	}
	return c
}

// consolePart is what the operator's clients share: the commands, and the sessions.
type consolePart struct {
	part.Base
	station  *Station
	commands *command.Runner
	desk     *session.Desk
	advice   adviceCache
	started  time.Time
	// usualServer is the APRS-IS server of a station whose operator has chosen none.
	usualServer string

	attended  atomic.Bool // a client has attached, or can
	attending sync.Mutex
	adjusted  task.Bell
	remote    remoteClients
}

func newConsolePart(s *Station) *consolePart {
	c := &consolePart{station: s, started: time.Now(), usualServer: config.Default().APRS.IGate.Server, adjusted: task.NewBell()}
	c.desk = &session.Desk{
		Group: s.group, Inbox: s.inbox,
		Notify: func(port int, severity Severity, text string) { s.notifier(NoticeSession, port)(severity, text) },
	}
	if s.opt.StateDir != "" {
		c.desk.Folder = filepath.Join(s.opt.StateDir, "transcripts")
	}
	c.commands = command.NewRunner(s.group, slices.Concat(
		s.linkCommands(), s.terminalCommands(), s.fileCommands(), s.stationCommands(), s.heardCommands(), s.eventCommands(), s.recordCommands(), s.mapCommands(), s.messageCommands(), s.mailCommands(),
		s.beaconCommands(), s.tuneCommands(), s.settingCommands(), s.shorthandCommands(),
	))
	return c
}

// attend begins to answer calls. A Go program that never attaches gets them from Calls instead.
func (c *consolePart) attend() {
	if !c.attended.Swap(true) {
		c.station.group.Go(func() { c.desk.Answer(c.nextCall) })
	}
	c.openTerminals()
}

// nextCall returns nil once the station has stopped.
func (c *consolePart) nextCall() *links.Conn {
	select {
	case conn := <-c.station.Calls():
		return conn.inner()
	case <-c.station.Done():
		return nil
	}
}

// openTerminals gives a session to each port in a character mode that has none.
func (c *consolePart) openTerminals() {
	if !c.attended.Load() {
		return
	}
	c.attending.Lock()
	defer c.attending.Unlock()
	for _, p := range c.station.ports.all() {
		status := p.Status()
		if mode, err := modem.Lookup(status.Mode); err == nil && mode.Character {
			c.desk.Attend(session.Port{
				Number: p.number, Wire: status.Wire && status.Output != "", Open: p.Terminal, HangUp: p.Stop, Ended: c.adjusted.Ring,
			})
		}
	}
}

// Check keeps received files from the configuration's folder, where one could pass for a file of ours.
func (c *consolePart) Check(cfg *config.Config) error {
	if sameFile(c.station.besideConfig(cfg.Transfer.Folder), c.station.configFolder()) {
		return errors.New("transfer.folder is that of the configuration file, where no other station may write: name one of its own")
	}
	return nil
}

func (c *consolePart) Apply(cfg *config.Config) error {
	c.desk.Apply(cfg)
	c.adjusted.Ring()
	return nil
}

func (c *consolePart) Hear(h part.Heard) { c.desk.Hear(h) }

// Run follows the ports into character modes, and the transcripts' cap.
func (c *consolePart) Run(ctx context.Context) {
	for {
		c.adjusted.Wait(ctx)
		if ctx.Err() != nil {
			return
		}
		c.openTerminals()
		c.desk.Prune()
	}
}

func (c *consolePart) Halt() {
	c.commands.DiscardQueued()
	c.desk.Halt()
}

// client is a control.Client within the process.
type client struct {
	station *Station
	queue   *command.Queue // nil if the station had stopped
	closed  atomic.Bool
	view    view
}

func (c *client) Ask(r control.Request) <-chan control.Answer {
	answer := make(chan control.Answer, 1)
	console := c.station.console
	switch {
	case c.station.group.Context().Err() != nil:
		answer <- command.Stopped
	case c.closed.Load():
		answer <- control.Answer{Error: "this client has detached", Lost: true}
	case r.Look != nil:
		answer <- control.Answer{Update: c.view.look(c.station, *r.Look)}
	case r.Tile != nil:
		id := *r.Tile
		c.station.group.Go(func() { answer <- c.station.answerTile(id) })
	case r.Complete != nil:
		answer <- control.Answer{Words: console.commands.Complete(r.Complete.Line)}
	case r.Command != nil:
		c.queue.Run(*r.Command, answer)
	case r.Type != nil:
		typing := *r.Type
		c.queue.Do(func() (control.Answer, error) { return command.Fail(console.take(typing)) }, answer)
	default:
		answer <- command.Finish(command.Fail(errors.New("the request is empty, or of a kind that this station does not know")))
	}
	return answer
}

func (c *consolePart) take(typing control.Typing) error {
	to, err := c.desk.Get(typing.Session)
	if err != nil || typing.Text == "" {
		return err
	}
	return to.Say(typing.Text)
}

func (c *client) Close() error {
	c.closed.Store(true)
	if c.queue != nil {
		c.queue.Close()
	}
	return nil
}
