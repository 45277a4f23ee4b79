package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"markspace/ax25"
	"markspace/config"
	"markspace/station"
)

// hangUpTime is how long the peer has to confirm a disconnection, when the command has failed anyway.
const hangUpTime = 15 * time.Second

func newConnectCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "connect CALL",
		Short: "Join standard input and output to a connection",
		Long: "Call a station, and pass bytes both ways unchanged, as netcat does. Most stations end lines with CR.\n" +
			"At a terminal, Enter sends CR, and a CR that arrives starts a new line.\n" +
			"At the end of the input, wait until all is acknowledged, and keep printing until the peer\n" +
			"disconnects or --linger passes in silence. No APRS beacon or message is sent.",
		Example: "  printf 'L\\rB\\r' | markspace connect N0BBS --via N0DIG | tr '\\r' '\\n'",
		Args:    cobra.ExactArgs(1),
	}
	flags := addStationFlags(cmd.Flags())
	via := cmd.Flags().String("via", "", "digipeaters on the way: a `PATH` such as N0DIG,N0HILL")
	port := cmd.Flags().Int("port", 1, "call on the port of this `NUMBER`")
	linger := lingerFlag(30 * time.Second)
	cmd.Flags().Var(&linger, "linger", "disconnect after this much silence at the end, such as 10 or 2m")
	cmd.RunE = func(_ *cobra.Command, args []string) (err error) {
		call, err := parseCall(*port, args[0], *via)
		if err != nil {
			return usageError{err}
		}
		ctx, stop := untilSignal()
		defer stop()
		st, err := startForConnect(flags)
		if err != nil {
			return err
		}
		defer context.AfterFunc(ctx, func() { _ = st.Close() })() // the Close below returns the same error
		defer func() { err = errors.Join(err, st.Close()) }()
		go printWarnings(st.Subscribe())
		if err := connect(ctx, st, call, time.Duration(linger)); err != nil {
			return errors.Join(err, context.Cause(ctx)) // the link knows only that the station has shut down
		}
		return nil
	}
	return cmd
}

// lingerFlag is a duration that may also be given as bare seconds.
type lingerFlag time.Duration

func (l *lingerFlag) String() string { return time.Duration(*l).String() }
func (*lingerFlag) Type() string     { return "TIME" }

func (l *lingerFlag) Set(text string) error {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 {
		return errors.New("write seconds, or a time such as 500ms or 2m")
	}
	*l = lingerFlag(d)
	return nil
}

func parseCall(port int, to, via string) (call station.Call, err error) {
	call.Port = port
	if call.To, err = ax25.ParseAddr(to); err != nil {
		return call, err
	}
	path, err := ax25.ParsePath(via)
	if err != nil {
		return call, fmt.Errorf("--via: %w", err)
	}
	call.Via = path.Addrs()
	return call, nil
}

func startForConnect(flags *stationFlags) (*station.Station, error) {
	file, err := flags.readFile()
	if err != nil {
		return nil, err
	}
	keepToTheConnection(&file)
	cfg, err := flags.apply(file)
	if err != nil {
		return nil, err
	}
	if cfg.Call.IsZero() {
		return nil, usagef("a connection needs your callsign: give it with --call")
	}
	for _, p := range cfg.Ports {
		if p.Input == "-" || p.Output == "-" {
			return nil, usagef("standard input and output carry the connection, so they cannot carry audio too")
		}
	}
	flags.guest = true
	return flags.startWith(file)
}

// keepToTheConnection switches off what the configuration file would have the station do unseen.
// Flags can switch the digipeater and the IGate on again. Identification stays, as licences ask.
func keepToTheConnection(file *config.Config) {
	file.Console.AcceptCalls = false // there is no console to take them
	file.Mailbox.Enabled, file.Services = false, nil
	a := &file.APRS
	a.Beacon.Enabled, a.ExtraBeacons, a.Objects, a.TextBeacon.Text, a.GPS = false, nil, nil, "", ""
	a.Messages.Acknowledge = false // which also leaves an earlier run's messages alone
	a.Messages.Queries, a.Digipeater.Enabled, a.IGate.Enabled = false, false, false
}

func printWarnings(events *station.Subscription) {
	for e := range events.Events() {
		if e.Notice != nil && e.Notice.Severity > station.Info {
			printNotice(*e.Notice)
		}
	}
}

func connect(ctx context.Context, st *station.Station, call station.Call, linger time.Duration) error {
	conn, err := st.Open(call)
	if err != nil {
		return err
	}
	if err := conn.Ready(context.Background()); err != nil { // a signal closes the station, which ends the call
		return err
	}
	fmt.Fprintf(os.Stderr, "Connected to %v (AX.25 v%s).\n", call.To, conn.Status().Version())
	printed, sent := make(chan error, 1), make(chan error, 1)
	go func() {
		_, err := io.Copy(airOutput(os.Stdout), conn)
		printed <- err
	}()
	go func() { sent <- sendInput(conn, airInput(os.Stdin), linger) }()
	select {
	case <-ctx.Done(): // standard output may be stuck
		<-conn.Done()
		return conn.Status().Err
	case err = <-printed:
		hangUp(conn, err)
	case err = <-sent:
		hangUp(conn, err)
		_ = st.Close() // this ends the link if the peer has not; the caller's Close returns the same error
		select {
		case printErr := <-printed:
			err = cmp.Or(err, printErr)
		case <-ctx.Done():
		}
	}
	return cmp.Or(err, conn.Status().Err) // a fault at this end is the cause of any in the link
}

// sendInput returns when all of in has been acknowledged and the peer has then been silent for
// linger, or when the link has ended.
func sendInput(conn *station.Conn, in io.Reader, linger time.Duration) error {
	if _, err := io.Copy(conn, in); errors.Is(err, io.ErrClosedPipe) {
		return fmt.Errorf("%v disconnected before the end of the input", conn.RemoteAddr())
	} else if err != nil {
		return err
	}
	if err := conn.Flush(context.Background()); err != nil {
		return err
	}
	for left := linger; left > 0; {
		select {
		case <-conn.Done():
			return nil
		case <-time.After(left):
		}
		// A peer that we have told to wait, because our output is slow, is not silent by choice.
		if status := conn.Status(); !status.Busy {
			left = time.Until(status.LastData.Add(linger))
		}
	}
	return nil
}

// hangUp disconnects. Only the peer's answer shows that its silence was the end of its data, so that
// gets every retry, unless the command has failed already.
func hangUp(conn *station.Conn, failure error) {
	conn.Disconnect()
	var enough <-chan time.Time
	if failure != nil {
		enough = time.After(hangUpTime)
	}
	select {
	case <-conn.Done():
	case <-enough:
	}
}
