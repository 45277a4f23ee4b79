package cli

import (
	"encoding/csv"
	"encoding/hex"
	"fmt"
	"io"
	"regexp"
	"strconv"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/station"
)

var csvColumns = []string{
	"time", "port", "direction", "source", "destination", "path", "control", "info",
	"mode", "framing", "corrected", "repaired", "level_dbfs", "snr_db", "tilt_db", "hex", "object", "lat", "lon", "altitude_m", "speed_kmh", "course",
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
	row = append(row, hex.EncodeToString(f.Raw))
	return w.out.WriteAll([][]string{append(row, positionCells(f.Raw)...)})
}

// positionCells are empty where the frame does not say.
func positionCells(raw []byte) []string {
	number := func(x *float64, decimals int) string {
		if x == nil {
			return ""
		}
		return strconv.FormatFloat(*x, 'f', decimals, 64)
	}
	f, _ := ax25.Parse(raw) // what is not AX.25 is not APRS either
	p, err := aprs.Parse(f)
	if err != nil || p.Position == nil || p.Position.IsZero() {
		return make([]string, 6)
	}
	at, course := p.Position, ""
	if at.Course != 0 {
		course = strconv.Itoa(at.Course)
	}
	return []string{inertCell(ax25.Escape([]byte(p.Name))), number(&at.Lat, 6), number(&at.Lon, 6), number(at.AltitudeM, 0), number(at.SpeedKmh, 1), course}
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
