package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"markspace/station"
)

// runHeadless prints frames and notices until the station closes, or its files and pipes run out.
func runHeadless(st *station.Station, format frameFormat) error {
	dataOut := os.Stdout
	for _, p := range st.Config().Ports {
		if p.Output == "-" {
			dataOut = os.Stderr // standard output carries the audio
		}
	}
	out, err := newFrameWriter(dataOut, format)
	if err != nil {
		return err
	}
	events := st.Subscribe()
	go func() {
		select {
		case <-st.Ended():
		case <-st.Done():
		}
		_ = st.Close() // this ends the events, and the caller's Close returns the same error
	}()
	dropped := 0
	for e := range events.Events() {
		if e.Notice != nil {
			printNotice(*e.Notice)
		} else if e.Frame.Origin != station.Sent || format.marksSent() {
			if err := out.Write(*e.Frame); err != nil {
				return err
			}
		}
		if now := events.Dropped(); now > dropped {
			fmt.Fprintf(os.Stderr, "warning: the output was too slow, and %d frames or notices were not printed\n", now-dropped)
			dropped = now
		}
	}
	if slices.ContainsFunc(st.Status().Ports, func(p station.PortStatus) bool { return p.Ended && p.Fault != "" }) {
		return errors.New("the input could not be read to its end")
	}
	return nil
}

// marksSent reports whether the format can tell our own frames from those heard.
func (f frameFormat) marksSent() bool { return f != formatTNC2 && f != formatHex }

func printNotice(n station.Notice) {
	prefixes := map[station.Severity]string{station.Warning: "warning: ", station.Alarm: "ALARM: "}
	fmt.Fprintln(os.Stderr, prefixes[n.Severity]+n.Text)
}
