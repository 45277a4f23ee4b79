package cli

import (
	"encoding/csv"
	"encoding/hex"
	"fmt"
	"io"
	"regexp"
	"strconv"

	"markspace/ax25"
	"markspace/station"
)

var csvColumns = []string{
	"time", "port", "direction", "source", "destination", "path", "control", "info",
	"mode", "framing", "corrected", "repaired", "level_dbfs", "snr_db", "tilt_db", "hex",
}

type csvWriter struct{ out *csv.Writer }

func newCSVWriter(w io.Writer) (frameWriter, error) {
	out := csv.NewWriter(w)
	return csvWriter{out}, out.WriteAll([][]string{csvColumns})
}

func (w csvWriter) Write(f station.Frame) error {
	direction := "heard"
	if f.Origin == station.Sent {
		direction = "sent"
	}
	row := []string{f.At.UTC().Format("2006-01-02T15:04:05.000Z"), strconv.Itoa(f.Port), direction}
	parts := []string{"", "", "", "", ax25.Escape(f.Raw)}
	if parsed, err := ax25.ParseEither(f.Raw); err == nil {
		parts = []string{parsed.Source.String(), parsed.Dest.String(), parsed.Path.String(), parsed.Control(), ax25.Escape(parsed.Info)}
	}
	for _, text := range append(parts, f.Mode) {
		row = append(row, inertCell(text))
	}
	row = append(row, f.Framing.String(), strconv.Itoa(f.Corrected), strconv.FormatBool(f.Repaired))
	if s := f.Signal; s != nil {
		row = append(row, fmt.Sprint(s.LevelDB+0), fmt.Sprint(s.SNRdB+0), fmt.Sprint(s.TiltDB+0)) // adding 0 turns -0 into 0
	} else {
		row = append(row, "", "", "")
	}
	return w.out.WriteAll([][]string{append(row, hex.EncodeToString(f.Raw))})
}

// formulaStart finds where a spreadsheet would begin a formula: at the start of a cell, or after
// a semicolon, at which it splits cells in much of the world.
var formulaStart = regexp.MustCompile(`(?:^|;)[ "]*[=+\-@]`)

// inertCell keeps text off the air from being run as a formula. It uses the <0xNN> form, so that
// ax25.Unescape still restores every byte.
func inertCell(text string) string {
	return formulaStart.ReplaceAllStringFunc(text, func(match string) string {
		last := len(match) - 1
		return fmt.Sprintf("%s<0x%02x>", match[:last], match[last])
	})
}
