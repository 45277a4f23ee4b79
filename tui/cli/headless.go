package cli

import (
	"fmt"
	"io"
	"os"
	"sync"

	"markspace/station"
)

// runHeadless prints frames, notices and advice until the station closes, or its files and pipes run out.
func runHeadless(st *station.Station, format frameFormat) error {
	dataOut, modes := os.Stdout, ""
	for _, p := range st.Config().Ports {
		modes += p.Mode
		if p.Output == "-" {
			dataOut = os.Stderr // standard output carries the audio
		}
	}
	out, err := newFrameWriter(dataOut, format, modes)
	if err != nil {
		return err
	}
	events := st.Subscribe()
	textOut := dataOut
	if format != formatMonitor || len(st.Status().Ports) > 1 {
		textOut = os.Stderr // among frames, characters off the line could pass for one
	}
	defer copyTerminals(st, textOut)()
	go func() {
		select {
		case <-st.Ended():
		case <-st.Done():
		}
		_ = st.Close() // this ends the events, and the caller's Close returns the same error
	}()
	stopAdvising := printAdvice(st)
	defer stopAdvising()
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
	return nil
}

// marksSent reports whether the format can tell our own frames from those heard.
func (f frameFormat) marksSent() bool { return f != formatTNC2 && f != formatHex }

func printNotice(n station.Notice) {
	prefixes := map[station.Severity]string{station.Warning: "warning: ", station.Alarm: "ALARM: "}
	fmt.Fprintln(os.Stderr, prefixes[n.Severity]+n.Text)
}

// copyTerminals prints what the ports that start in a character mode receive: as it is only to a
// standard output that is no terminal. The function that it returns ends that.
func copyTerminals(st *station.Station, file *os.File) (stop func()) {
	var copying sync.WaitGroup
	for _, port := range portsOf(st) {
		out := airOutput(file)
		if file == os.Stderr {
			out = &screenWriter{out: file}
		}
		if terminal, err := port.Terminal(); err == nil {
			copying.Go(func() { _, _ = io.Copy(out, terminal) }) // a failed output shows with the next frame or notice
		}
	}
	return func() {
		_ = st.Close() // this ends the reads, and the caller's Close returns the same error
		copying.Wait()
	}
}
