package cli

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"markspace/ax25"
	"markspace/modem"
	"markspace/station"
)

// frameFormat is a way to print frames. It is a flag's value; the zero value is monitor.
type frameFormat uint8

const (
	formatMonitor frameFormat = iota
	formatTNC2
	formatHex
	formatJSON
	formatPcap
)

var frameFormatNames = []string{"monitor", "tnc2", "hex", "json", "pcap"}

func (f frameFormat) String() string { return frameFormatNames[f] }
func (frameFormat) Type() string     { return "FORMAT" }

func (f *frameFormat) Set(name string) error {
	i := slices.Index(frameFormatNames, strings.ToLower(name))
	if i < 0 {
		return fmt.Errorf("use one of %s", strings.Join(frameFormatNames, ", "))
	}
	*f = frameFormat(i)
	return nil
}

// frameWriter prints frames. Each is one write, so a reader of a pipe has it at once and whole.
type frameWriter interface {
	Write(station.Frame) error
}

// newFrameWriter's monitor format names each frame's mode if modes is a list of several.
func newFrameWriter(w io.Writer, format frameFormat, modes string) (frameWriter, error) {
	switch format {
	case formatTNC2:
		return lineWriter{w, func(f station.Frame) string { return ax25.TNC2(f.Raw) }}, nil
	case formatHex:
		return lineWriter{w, func(f station.Frame) string { return hex.EncodeToString(f.Raw) }}, nil
	case formatJSON:
		encoder := json.NewEncoder(w)
		encoder.SetEscapeHTML(false)
		return jsonWriter{encoder}, nil
	case formatPcap:
		return newPcapWriter(w)
	}
	return lineWriter{w, func(f station.Frame) string {
		if f.Mode != "" && strings.Contains(modes, ",") {
			return monitorLine(f, f.Mode)
		}
		return monitorLine(f)
	}}, nil
}

type lineWriter struct {
	out  io.Writer
	line func(station.Frame) string
}

func (w lineWriter) Write(f station.Frame) error {
	_, err := io.WriteString(w.out, w.line(f)+"\n")
	return err
}

// position returns where a frame ends in its recording. station.Decode counts that from the epoch.
func position(f station.Frame) (at time.Duration, inRecording bool) {
	return f.At.Sub(time.Unix(0, 0)), f.Origin == station.FromFile && f.At.UTC().Year() == 1970
}

// monitorLine puts the notes before the frame, where no text off the air can imitate them.
func monitorLine(f station.Frame, moreNotes ...string) string {
	when := f.At.UTC().Format("15:04:05Z")
	if at, ok := position(f); ok {
		when = fmt.Sprintf("%02d:%s", int(at.Hours()), f.At.UTC().Format("04:05.0"))
	}
	line := fmt.Sprintf("%s %d ", when, f.Port)
	if notes := append(monitorNotes(f), moreNotes...); len(notes) > 0 {
		line += "[" + strings.Join(notes, ", ") + "] "
	}
	return line + ax25.TNC2(f.Raw)
}

func monitorNotes(f station.Frame) (notes []string) {
	if f.Origin == station.Sent {
		notes = append(notes, "sent")
	}
	if f.Signal != nil {
		notes = append(notes, fmt.Sprintf("%d dBFS", int(rounded(f.Signal.LevelDB, 0))))
		if f.Signal.SNRdB != 0 {
			notes = append(notes, fmt.Sprintf("SNR %d dB", int(rounded(f.Signal.SNRdB, 0))))
		}
		if f.Signal.CentreHz != 0 {
			notes = append(notes, fmt.Sprintf("%d Hz", int(rounded(f.Signal.CentreHz, 0))))
		}
	}
	if f.Framing != modem.HDLC {
		notes = append(notes, f.Framing.String())
	}
	if f.Corrected > 0 {
		notes = append(notes, fmt.Sprintf("%d corrected", f.Corrected))
	}
	if f.Repaired {
		notes = append(notes, "repaired")
	}
	if f.Collided {
		notes = append(notes, "collided")
	}
	return notes
}

type jsonFrame struct {
	Time      time.Time     `json:"time,omitzero"`
	Position  *float64      `json:"position_s,omitempty"`
	Port      int           `json:"port"`
	Sent      bool          `json:"sent,omitempty"`
	Text      string        `json:"text"`
	Hex       string        `json:"hex"`
	Mode      string        `json:"mode,omitempty"`
	Framing   modem.Framing `json:"framing"`
	Corrected int           `json:"corrected"`
	Repaired  bool          `json:"repaired"`
	Collided  bool          `json:"collided,omitempty"`
	Level     *float64      `json:"level_dbfs,omitempty"`
	SNR       float64       `json:"snr_db,omitempty"`
	Tilt      float64       `json:"tilt_db,omitempty"`
	Offset    float64       `json:"offset_hz,omitempty"`
	Centre    float64       `json:"centre_hz,omitempty"`
	BaudError float64       `json:"baud_error,omitempty"`
	Clipped   float64       `json:"clipped,omitempty"`
}

type jsonWriter struct{ encoder *json.Encoder }

func (w jsonWriter) Write(f station.Frame) error {
	out := jsonFrame{
		Port: f.Port, Sent: f.Origin == station.Sent, Text: ax25.TNC2(f.Raw), Hex: hex.EncodeToString(f.Raw),
		Mode: f.Mode, Framing: f.Framing, Corrected: f.Corrected, Repaired: f.Repaired, Collided: f.Collided,
	}
	if at, ok := position(f); ok {
		out.Position = new(rounded(at.Seconds(), 3))
	} else {
		out.Time = f.At.UTC().Truncate(time.Millisecond)
	}
	if s := f.Signal; s != nil {
		out.Level, out.SNR, out.Tilt = new(rounded(s.LevelDB, 1)), rounded(s.SNRdB, 1), rounded(s.TiltDB, 1)
		out.Offset, out.BaudError, out.Clipped = rounded(s.OffsetHz, 1), rounded(s.BaudError, 4), rounded(s.Clipped, 3)
		out.Centre = rounded(s.CentreHz, 1)
	}
	return w.encoder.Encode(out)
}

// rounded keeps so many decimals. What JSON cannot hold becomes 0, which means not measured.
func rounded(x float64, decimals int) float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return 0
	}
	return math.Round(x*math.Pow10(decimals)) / math.Pow10(decimals)
}
