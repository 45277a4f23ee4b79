package cli

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"markspace/station"
	"markspace/station/control"
)

var statusFormats = map[string]func(control.Status) string{"text": statusText, "json": statusJSON, "prometheus": statusPrometheus}

func newStatusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "status",
		Short: "Show how a running station is doing",
		Long: "Show a running station's ports, links, clients, counts and advice.\n" +
			"The exit status is 1 if no station is running or a port has a fault.",
		Example: "  markspace status\n  markspace status --format prometheus > markspace.prom",
		Args:    cobra.NoArgs,
	}
	target := addTargetFlags(cmd.Flags())
	format := cmd.Flags().String("format", "text", "`FORMAT`: text, json or prometheus")
	cmd.RunE = func(*cobra.Command, []string) error {
		write := statusFormats[strings.ToLower(*format)]
		if write == nil {
			return usagef("unknown format %q: use text, json or prometheus", *format)
		}
		remote, err := target.dial()
		if err != nil {
			return err
		}
		defer remote.Close()
		update, err := look(remote, control.Look{})
		if err != nil {
			return err
		}
		_, err = io.WriteString(cmd.OutOrStdout(), write(update.Status))
		return errors.Join(err, portFaults(update.Status))
	}
	return cmd
}

func portFaults(st control.Status) (all error) {
	for _, p := range st.Ports {
		if p.Fault != "" {
			all = errors.Join(all, fmt.Errorf("port %d has a fault: %s", p.Number, control.Safe(p.Fault)))
		}
	}
	return all
}

func statusText(st control.Status) string {
	var text strings.Builder
	name := "No callsign, so only listening"
	if !st.Call.IsZero() {
		name = st.Call.String()
	}
	fmt.Fprintf(&text, "%s; up %v", name, time.Since(st.Started).Round(time.Second))
	if st.TransmitForbidden {
		text.WriteString("; transmitting is switched off")
	}
	for _, p := range st.Ports {
		fmt.Fprintf(&text, "\n%s\n  %s", p.Summary(), strings.Join(portGauges(p), ", "))
		for _, finding := range p.Findings {
			fmt.Fprintf(&text, "\n  Advice: %s", finding.Text)
		}
	}
	for _, l := range st.Links {
		fmt.Fprintf(&text, "\nLink %s to %s on port %d: %s", l.Local, l.Remote, l.Port, l.Summary())
	}
	fmt.Fprintf(&text, "\nClients: %d KISS, %d AGWPE; frames dropped for slow ones: %d", st.KISSClients, st.AGWClients, st.DroppedForClients)
	fmt.Fprintf(&text, "\nStations heard: %d; unread messages: %d; digipeated: %d", st.Heard, st.Unread, st.Digipeated)
	if st.IGate != (station.IGateStatus{}) {
		state := "not connected"
		if st.IGate.Connected {
			state = "connected"
		}
		fmt.Fprintf(&text, "\nIGate %s: %d gated, %d dropped, %d to radio", state, st.IGate.Gated, st.IGate.Dropped, st.GatedToRadio)
	}
	if st.IGate.Problem != "" {
		fmt.Fprintf(&text, "\n  no connection: %s", st.IGate.Problem)
	}
	for _, c := range st.Relayed {
		fmt.Fprintf(&text, "\n  %s %s %d: %s", c.Way, c.Outcome, c.Packets, control.Safe(string(c.Reason)))
	}
	if len(st.Unsaved) > 0 {
		fmt.Fprintf(&text, "\nNot saved: %s", strings.Join(st.Unsaved, ", "))
	}
	return text.String() + "\n"
}

func portGauges(p control.Port) (parts []string) {
	if p.FrequencyHz != 0 {
		parts = append(parts, strings.TrimSpace(fmt.Sprintf("%.4f MHz %s", p.FrequencyHz/1e6, p.RigMode)))
	}
	if p.Rate != 0 {
		parts = append(parts, fmt.Sprintf("level %d dBFS", int(rounded(p.LevelDB, 0))))
	}
	parts = append(parts, fmt.Sprintf("channel busy %.0f%%", 100*p.Occupancy))
	if p.Transmitting {
		parts = append(parts, "transmitting")
	}
	return parts
}
