package cli

import (
	"archive/zip"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"markspace/station/control"
)

func newReportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report",
		Short: "Write one file to attach to a bug report",
		Long: "Write the versions, the devices and the settings to one file, and a running station's status and\n" +
			"recent notices. The passcode, positions and the text of messages are left out. Nothing is sent.",
		Example: "  markspace report\n  markspace report --audio -o fault.zip",
		Args:    cobra.NoArgs,
	}
	target := addTargetFlags(cmd.Flags())
	output := cmd.Flags().StringP("output", "o", "", "write this `FILE`, or - for standard output; the default is named for the time")
	withAudio := cmd.Flags().Bool("audio", false, "make a zip file that also has the last two minutes that each port heard")
	cmd.RunE = func(*cobra.Command, []string) error {
		if *withAudio && *output == "-" && isTerminal(os.Stdout) {
			return usagef("a zip file would garble the terminal: give -o a file's name")
		}
		report := &bugReport{target: target}
		report.remote, report.absent = target.dial()
		if _, misused := errors.AsType[usageError](report.absent); misused {
			return report.absent
		}
		if report.absent == nil {
			defer report.remote.Close()
		} else if *withAudio {
			return fmt.Errorf("only a running station has audio, and %w", report.absent)
		}
		return report.save(*output, *withAudio)
	}
	return cmd
}

// bugReport is what can be learnt about this computer's station, running or not.
type bugReport struct {
	target *target
	remote *control.Remote // nil if absent is set
	absent error
}

func (r *bugReport) save(name string, withAudio bool) error {
	var state *control.Update
	if r.absent == nil {
		state, r.absent = look(r.remote, control.Look{Events: true, Console: true})
	}
	text := r.text(state)
	extension, write := ".txt", func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}
	if withAudio || strings.EqualFold(filepath.Ext(name), ".zip") {
		var ports []control.Port
		if withAudio {
			ports = state.Status.Ports
		}
		extension, write = ".zip", func(w io.Writer) error { return r.writeZip(w, text, ports) }
	}
	if name == "-" {
		return write(os.Stdout)
	}
	name = cmp.Or(name, "markspace-report-"+time.Now().Format("20060102-150405")+extension)
	if err := replaceFile(name, write); err != nil {
		return err
	}
	fmt.Fprintf(os.Stderr, "Wrote %s. It has your callsign and your devices' names: read it before you send it.\n", name)
	if r.absent != nil {
		fmt.Fprintf(os.Stderr, "It has no status or notices, since %v\n", r.absent)
	}
	if withAudio {
		fmt.Fprintln(os.Stderr, "The audio has all that was on the air, and so may have your position.")
	}
	return nil
}

// writeZip goes on without a port's audio, since the rest is still worth having.
func (r *bugReport) writeZip(w io.Writer, text string, ports []control.Port) error {
	archive := zip.NewWriter(w)
	add := func(name string, content io.Reader) error {
		entry, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Now()})
		if err == nil {
			_, err = io.Copy(entry, content)
		}
		return err
	}
	for _, p := range ports {
		err := r.withAudioOf(p.Number, func(wav io.Reader) error { return add(fmt.Sprintf("port%d.wav", p.Number), wav) })
		if err != nil {
			fmt.Fprintf(os.Stderr, "warning: no audio of port %d: %v\n", p.Number, err)
			text += fmt.Sprintf("\nNo audio of port %d: %s\n", p.Number, withoutHome(err.Error()))
		}
	}
	return cmp.Or(add("report.txt", strings.NewReader(text)), archive.Close())
}

// withAudioOf has the station save its audio where both can reach it. A service has a /tmp of its own.
func (r *bugReport) withAudioOf(port int, use func(wav io.Reader) error) error {
	folder := os.TempDir()
	if r.target.socket != "" {
		folder = filepath.Dir(r.target.socket)
	}
	folder, err := filepath.Abs(folder)
	if err != nil {
		return err
	}
	name := "markspace-" + rand.Text() + ".wav"
	defer os.Remove(filepath.Join(folder, name))
	if _, err := ask(r.remote, control.Request{Command: &control.Command{Line: "rewind " + name, Port: port, Folder: folder}}); err != nil {
		return err
	}
	wav, err := os.OpenInRoot(folder, name)
	if err != nil {
		return err
	}
	defer wav.Close()
	return use(wav)
}
