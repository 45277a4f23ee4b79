package journal

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"math"
	"time"

	"markspace/ax25"
	"markspace/modem"
	"markspace/station/internal/air"
)

const (
	// version changes only if a field changes its meaning. Readers ignore fields they do not know.
	version = 1
	// maxLineLen holds the longest frame: two bytes of hex and six of escaped text for each byte.
	maxLineLen = 16 * ax25.MaxFrameLen
)

var originNames = map[air.Origin]string{air.FromRadio: "radio", air.FromTNC: "tnc", air.Sent: "sent"}

// record is one line of the journal.
type record struct {
	Version   int           `json:"v"`
	Time      time.Time     `json:"time"`
	Port      int           `json:"port"`
	Origin    string        `json:"origin"`
	Text      string        `json:"text"` // for people and grep; Hex is what counts
	Hex       string        `json:"hex"`
	Mode      string        `json:"mode,omitempty"`
	Framing   modem.Framing `json:"framing,omitempty"`
	Corrected int           `json:"corrected,omitempty"`
	Repaired  bool          `json:"repaired,omitempty"`
	Collided  bool          `json:"collided,omitempty"`
	Airtime   int64         `json:"airtime_ms,omitempty"`
	Signal    *signal       `json:"signal,omitempty"`
}

type signal struct {
	Level     float64 `json:"level_dbfs"`
	Clipped   float64 `json:"clipped,omitempty"`
	SNR       float64 `json:"snr_db,omitempty"`
	Tilt      float64 `json:"tilt_db,omitempty"`
	Offset    float64 `json:"offset_hz,omitempty"`
	Centre    float64 `json:"centre_hz,omitempty"`
	BaudError float64 `json:"baud_error,omitempty"`
	Preamble  int64   `json:"preamble_ms,omitempty"`
}

// encode appends a frame's line.
func encode(out *bytes.Buffer, f air.Frame) error {
	r := record{
		Version: version, Time: f.At.UTC().Truncate(time.Millisecond), Port: f.Port, Origin: originNames[f.Origin],
		Text: ax25.TNC2(f.Raw), Hex: hex.EncodeToString(f.Raw), Mode: f.Mode, Framing: f.Framing,
		Corrected: f.Corrected, Repaired: f.Repaired, Collided: f.Collided, Airtime: f.Airtime.Milliseconds(),
	}
	if s := f.Signal; s != nil {
		r.Signal = &signal{
			Level: rounded(s.LevelDB, 1), Clipped: rounded(s.Clipped, 3), SNR: rounded(s.SNRdB, 1), Tilt: rounded(s.TiltDB, 1),
			Offset: rounded(s.OffsetHz, 1), Centre: rounded(s.CentreHz, 1), BaudError: rounded(s.BaudError, 4),
			Preamble: s.Preamble.Milliseconds(),
		}
	}
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(r)
}

// rounded keeps so many decimals. What JSON cannot hold becomes 0, which means not measured.
func rounded(x float64, decimals int) float64 {
	if x = math.Round(x*math.Pow10(decimals)) / math.Pow10(decimals); math.IsNaN(x) || math.IsInf(x, 0) {
		return 0
	}
	return x
}

// decode reads a line. It fails for one that is torn, or in a newer format.
func decode(line []byte) (air.Frame, bool) {
	var r record
	line = bytes.TrimLeft(line, "\x00\ufeff") // a power cut leaves zeros, and an editor a byte order mark
	if err := json.Unmarshal(line, &r); err != nil || r.Version != version {
		return air.Frame{}, false
	}
	raw, err := hex.DecodeString(r.Hex)
	if err != nil || len(raw) == 0 || len(raw) > ax25.MaxFrameLen {
		return air.Frame{}, false
	}
	f := air.Frame{
		At: r.Time, Port: r.Port, Raw: raw, Mode: ax25.Escape([]byte(r.Mode)), Framing: r.Framing,
		Corrected: r.Corrected, Repaired: r.Repaired, Collided: r.Collided, Airtime: time.Duration(r.Airtime) * time.Millisecond,
	}
	if s := r.Signal; s != nil {
		f.Signal = &modem.Signal{
			LevelDB: s.Level, Clipped: s.Clipped, SNRdB: s.SNR, TiltDB: s.Tilt,
			OffsetHz: s.Offset, CentreHz: s.Centre, BaudError: s.BaudError, Preamble: time.Duration(s.Preamble) * time.Millisecond,
		}
	}
	for origin, name := range originNames {
		if name == r.Origin {
			f.Origin = origin
			return f, true
		}
	}
	return air.Frame{}, false
}
