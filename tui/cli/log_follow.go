package cli

import (
	"fmt"
	"io"
	"os"
	"time"

	"markspace/station"
	"markspace/station/control"
)

// followStation prints frames as they come, until the station or the output is lost.
func (f *logFlags) followStation(out io.Writer) error {
	const lookEvery = 100 * time.Millisecond
	writer, err := newLogWriter(out, f.format)
	if err != nil {
		return err
	}
	remote, err := f.target.dial()
	if err != nil {
		return err
	}
	defer remote.Close()
	ctx, stop := untilSignal()
	defer stop()

	began := time.Now()
	update, err := look(remote, control.Look{Events: true})
	if err == nil && (f.since != "" || f.query.Last > 0) {
		err = f.printPast(writer, update.Events, began)
	}
	for err == nil {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(lookEvery):
		}
		update, err = look(remote, control.Look{Events: true})
		if err == nil {
			err = writeFrames(writer, f.matching(update.Events))
		}
		if update.Missed > 0 {
			fmt.Fprintf(os.Stderr, "warning: the output was too slow, and %d frames or notices were missed\n", update.Missed)
		}
	}
	return err
}

// printPast takes the latest frames from the station, since the journal may not have them yet, and
// those before them from the journal.
func (f *logFlags) printPast(writer frameWriter, latest []control.Event, began time.Time) error {
	dir, err := f.folder()
	if err != nil {
		return err
	}
	query, recent := f.query, f.matching(latest)
	query.Until = began
	for _, e := range latest {
		if e.Frame != nil && e.Frame.At.Before(query.Until) {
			query.Until = e.Frame.At
		}
	}
	query.Until = query.Until.Truncate(time.Millisecond) // as the journal does
	if query.Last > 0 && query.Last <= len(recent) {
		return writeFrames(writer, recent[len(recent)-query.Last:])
	}
	query.Last = max(0, query.Last-len(recent))
	if _, err := station.SearchJournal(dir, query, writer.Write); err != nil {
		return err
	}
	return writeFrames(writer, recent)
}

func (f *logFlags) matching(events []control.Event) (frames []station.Frame) {
	for _, e := range events {
		if e.Frame != nil && f.query.Matches(*e.Frame) {
			frames = append(frames, *e.Frame)
		}
	}
	return frames
}

func writeFrames(writer frameWriter, frames []station.Frame) error {
	for _, frame := range frames {
		if err := writer.Write(frame); err != nil {
			return err
		}
	}
	return nil
}
