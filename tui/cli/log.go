package cli

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"markspace/ax25/filter"
	"markspace/config"
	"markspace/station"
)

const maxLogLast = 1_000_000 // frames

type logFlags struct {
	query                     station.JournalQuery
	since, until, format, dir string
	filter                    string
	follow                    bool
	target                    *target
}

func newLogCommand() *cobra.Command {
	var f logFlags
	cmd := &cobra.Command{
		Use:   "log [flags]",
		Short: "Search and export the journal of frames heard and sent",
		Long: `Search and export the journal of frames heard and sent, oldest first.

A TIME is in UTC unless it has a zone: 2026-03-01, "2026-03-01 09:30", 2026-03-01T09:30:00+01:00,
09:30 (today), today, yesterday, or an age such as 90m, 2h or 7d.`,
		Example: "  markspace log --call N0AAA --since 2h\n  markspace log --since yesterday --format pcap > frames.pcap",
		Args:    cobra.NoArgs,
		RunE:    f.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&f.query.Call, "call", "", "only frames from, to or via `CALL`; any SSID unless given, and * for any characters")
	flags.StringVar(&f.query.Text, "text", "", "only frames that hold this `TEXT`, in any letter case")
	flags.StringVar(&f.filter, "filter", "", "only frames that pass this APRS-IS `FILTER`, such as \"t/m & ! b/N0CALL*\"")
	flags.StringVar(&f.since, "since", "", "only frames from this `TIME` on")
	flags.StringVar(&f.until, "until", "", "only frames before this `TIME`; a day counts whole")
	flags.IntVar(&f.query.Port, "port", 0, "only frames on port `N`")
	flags.IntVar(&f.query.Last, "last", 0, "only the last `N` frames that match")
	flags.StringVar(&f.format, "format", formatMonitor.String(), "`FORMAT`: "+logFormats())
	flags.StringVar(&f.dir, "dir", "", "read the journal in this `FOLDER`")
	flags.BoolVarP(&f.follow, "follow", "f", false, "print a running station's frames as they come, after any that --since or --last asks for")
	f.target = addTargetFlags(flags)
	return cmd
}

func logFormats() string { return strings.Join(frameFormatNames, ", ") + ", csv" }

func (f *logFlags) run(cmd *cobra.Command, _ []string) error {
	if err := f.complete(time.Now()); err != nil {
		return usageError{err}
	}
	if f.follow {
		return f.followStation(cmd.OutOrStdout())
	}
	dir, err := f.folder()
	if err != nil {
		return err
	}
	// A terminal is left unwrapped, so that a binary format can refuse it.
	out, buffer := cmd.OutOrStdout(), bufio.NewWriter(cmd.OutOrStdout())
	if !isTerminal(out) {
		out = buffer
	}
	writer, err := newLogWriter(out, f.format)
	if err != nil {
		return err
	}
	found := 0
	unreadable, err := station.SearchJournal(dir, f.query, func(frame station.Frame) error {
		found++
		return writer.Write(frame)
	})
	if err := cmp.Or(err, buffer.Flush()); err != nil {
		return err
	}
	if unreadable > 0 {
		cmd.PrintErrf("markspace: lines left out as torn or from a newer markspace: %d\n", unreadable)
	}
	if found == 0 {
		cmd.PrintErrf("markspace: no such frames in %s\n", dir)
	}
	return nil
}

func (f *logFlags) complete(now time.Time) (err error) {
	if f.query.Since, _, err = parseLogTime(f.since, now); err != nil {
		return fmt.Errorf("--since: %w", err)
	}
	if _, f.query.Until, err = parseLogTime(f.until, now); err != nil {
		return fmt.Errorf("--until: %w", err)
	}
	if f.filter != "" {
		parsed, err := filter.Parse(f.filter)
		if err = cmp.Or(err, parsed.Lacks(filter.Known{})); err != nil {
			return fmt.Errorf("--filter: %w", err)
		}
		f.query.Filter = &parsed
	}
	switch {
	case f.follow && f.until != "":
		return errors.New("--follow has no end, so leave out --until")
	case !f.follow && f.target.given():
		return errors.New("--config and --socket choose the station for --follow: another journal is named by --dir")
	case f.until != "" && !f.query.Since.Before(f.query.Until):
		return errors.New("--since must be earlier than --until")
	case f.query.Last < 0 || f.query.Last > maxLogLast:
		return fmt.Errorf("--last must be from 1 to %d", maxLogLast)
	}
	return nil
}

// folder minds a missing journal only if the user named it.
func (f *logFlags) folder() (string, error) {
	if f.dir == "" {
		state, err := config.StateDir()
		return station.JournalDir(state), err
	}
	_, err := os.Stat(f.dir)
	return f.dir, err
}

func newLogWriter(out io.Writer, name string) (frameWriter, error) {
	var format frameFormat
	switch {
	case strings.EqualFold(name, "csv"):
		return newCSVWriter(out)
	case format.Set(name) != nil:
		return nil, usagef("unknown format %q: use one of %s", name, logFormats())
	case format == formatMonitor:
		return lineWriter{out, func(f station.Frame) string { return f.At.UTC().Format(time.DateOnly) + " " + monitorLine(f) }}, nil
	}
	return newFrameWriter(out, format, "")
}

// parseLogTime returns the start and end of a day, or an instant twice. Empty text is no time.
func parseLogTime(text string, now time.Time) (start, end time.Time, err error) {
	const day = 24 * time.Hour
	today := now.UTC().Truncate(day)
	switch text = strings.TrimSpace(strings.ToLower(text)); text {
	case "":
		return start, end, nil
	case "today":
		return today, today.Add(day), nil
	case "yesterday":
		return today.Add(-day), today, nil
	}
	if date, err := time.Parse(time.DateOnly, text); err == nil {
		return date, date.Add(day), nil
	}
	if days, err := strconv.ParseUint(strings.TrimSuffix(text, "d"), 10, 16); err == nil && strings.HasSuffix(text, "d") {
		start = now.Add(-time.Duration(days) * day)
		return start, start, nil
	}
	if age, err := time.ParseDuration(text); err == nil {
		start = now.Add(-age.Abs())
		return start, start, nil
	}
	stamp := strings.ToUpper(strings.Replace(text, " ", "T", 1))
	if !strings.Contains(stamp, "T") {
		stamp = today.Format(time.DateOnly) + "T" + stamp
	}
	for _, clock := range []string{"15:04", "15:04Z07:00", "15:04:05", "15:04:05Z07:00"} {
		if start, err = time.Parse(time.DateOnly+"T"+clock, stamp); err == nil {
			return start, start, nil
		}
	}
	return start, end, fmt.Errorf(`%q is not a time: write one such as 2026-03-01, "2026-03-01 09:30", 09:30, yesterday, 2h or 7d`, text)
}
