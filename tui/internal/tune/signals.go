package tune

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"markspace/modem"
	"markspace/station"
	"markspace/tui/internal/theme"
)

const (
	maxSenders = 200
	keptFrames = 24 // of each sender
	// A sender is judged on its last few frames, so that a cure shows soon.
	judgedFrames = 3

	// Beyond these, a figure is worth a remark.
	remarkTiltDB    = 4
	remarkOffsetHz  = 30
	remarkBaudError = 0.005
	remarkClipped   = 0.1
	remarkSNRdB     = 11
	remarkPreamble  = 600 * time.Millisecond
)

// reading is one frame's signal.
type reading struct {
	at time.Time
	modem.Signal
}

// sender is one transmitter, as one port hears it in one mode.
type sender struct {
	name, mode string
	port       int
	readings   []reading // oldest first
}

// signalBook is the senders, the one heard last first.
type signalBook struct{ senders []*sender }

func (b *signalBook) add(f station.Frame) {
	if f.Signal == nil || f.Origin == station.Sent || f.Repaired { // a guess could name the wrong station
		return
	}
	s := &sender{name: cmp.Or(strings.TrimSpace(station.Sender(f)), "(no call)"), mode: f.Mode, port: f.Port}
	if i := slices.IndexFunc(b.senders, func(o *sender) bool { return o.name == s.name && o.mode == s.mode && o.port == s.port }); i >= 0 {
		s = b.senders[i]
		b.senders = slices.Delete(b.senders, i, i+1)
	}
	s.readings = append(slices.Delete(s.readings, 0, max(0, len(s.readings)+1-keptFrames)), reading{f.At, *f.Signal})
	b.senders = slices.Insert(b.senders[:min(len(b.senders), maxSenders-1)], 0, s)
}

func (b *signalBook) on(port int, mode string) []*sender {
	return slices.DeleteFunc(slices.Clone(b.senders), func(s *sender) bool { return s.port != port || s.mode != mode })
}

func (b *signalBook) latest(port int, mode string) *sender {
	if senders := b.on(port, mode); len(senders) > 0 {
		return senders[0]
	}
	return nil
}

func (s *sender) last() modem.Signal { return s.readings[len(s.readings)-1].Signal }

// typical is the median of the last few frames. The preamble is their longest, since only the
// first frame of a transmission has one.
func (s *sender) typical() modem.Signal {
	readings := s.readings[max(0, len(s.readings)-judgedFrames):]
	median := func(value func(reading) float64) float64 {
		sorted := slices.SortedFunc(slices.Values(readings), func(a, b reading) int { return cmp.Compare(value(a), value(b)) })
		return (value(sorted[(len(sorted)-1)/2]) + value(sorted[len(sorted)/2])) / 2
	}
	return modem.Signal{
		LevelDB:   median(func(r reading) float64 { return r.LevelDB }),
		Clipped:   median(func(r reading) float64 { return r.Clipped }),
		SNRdB:     median(func(r reading) float64 { return r.SNRdB }),
		TiltDB:    median(func(r reading) float64 { return r.TiltDB }),
		OffsetHz:  median(func(r reading) float64 { return r.OffsetHz }),
		BaudError: median(func(r reading) float64 { return r.BaudError }),
		Preamble:  slices.MaxFunc(readings, func(a, b reading) int { return cmp.Compare(a.Preamble, b.Preamble) }).Preamble,
	}
}

// remarks are what one operator would tell the other.
func (s *sender) remarks(mode modem.Mode) (remarks []string) {
	say := func(format string, args ...any) { remarks = append(remarks, s.name+fmt.Sprintf(format, args...)) }
	either := func(x float64, below, above string) string {
		if x < 0 {
			return below
		}
		return above
	}
	signal := s.typical()
	if len(mode.Tones) == 2 && math.Abs(signal.TiltDB) >= remarkTiltDB {
		weak := slices.Min(mode.Tones)
		if signal.TiltDB < 0 {
			weak = slices.Max(mode.Tones)
		}
		say("'s %.0f Hz tone is %.0f dB weak.", weak, math.Abs(signal.TiltDB))
	}
	if math.Abs(signal.OffsetHz) >= remarkOffsetHz && mode.Centre != modem.CentreAll {
		say("'s audio is %.0f Hz %s.", math.Abs(signal.OffsetHz), either(signal.OffsetHz, "low", "high"))
	}
	if math.Abs(signal.BaudError) >= remarkBaudError {
		say("'s clock is %.1f%% %s.", 100*math.Abs(signal.BaudError), either(signal.BaudError, "slow", "fast"))
	}
	if signal.Clipped >= remarkClipped {
		say(" is loud enough to clip our input.")
	}
	if signal.SNRdB != 0 && signal.SNRdB < remarkSNRdB {
		say(" is near the noise, and will lose some frames.")
	}
	if signal.Preamble >= remarkPreamble {
		say(" sends %d ms of preamble; most radios need 300 or less.", signal.Preamble.Milliseconds())
	}
	return remarks
}

func (s *sender) remarkLines(mode modem.Mode, width int) []string {
	if remarks := s.remarks(mode); len(remarks) > 0 {
		return theme.Paragraph(strings.Join(remarks, " "), theme.Warn, 0, width)
	}
	return nil
}

// A figure is one measurement of a signal. A receiver leaves at zero what it cannot measure.
type figure struct {
	name, unit string
	value      func(modem.Signal) float64
	format     func(float64) string
}

var allFigures = []figure{
	{"level", " dBFS", func(s modem.Signal) float64 { return s.LevelDB }, unsigned},
	{"SNR", " dB", func(s modem.Signal) float64 { return s.SNRdB }, unsigned},
	{"tilt", " dB", func(s modem.Signal) float64 { return s.TiltDB }, signed},
	{"offset", " Hz", func(s modem.Signal) float64 { return s.OffsetHz }, signed},
	{"baud", "%", func(s modem.Signal) float64 { return s.BaudError }, func(x float64) string { return fmt.Sprintf("%+.1f", math.Round(1000*x)/10+0) }},
	{"clip", "%", func(s modem.Signal) float64 { return s.Clipped }, func(x float64) string { return unsigned(100 * x) }},
	{"preamble", " ms", func(s modem.Signal) float64 { return float64(s.Preamble.Milliseconds()) }, unsigned},
}

// Adding 0 turns -0 into 0.
func unsigned(x float64) string { return fmt.Sprintf("%.0f", math.Round(x)+0) }
func signed(x float64) string   { return fmt.Sprintf("%+.0f", math.Round(x)+0) }

// figures is a line of a signal's measurements, without those that round to nothing.
func figures(signal modem.Signal) string {
	var parts []string
	for _, f := range allFigures {
		if text := f.format(f.value(signal)); strings.Trim(text, "+0.") != "" {
			parts = append(parts, theme.Dim(f.name)+" "+text+f.unit)
		}
	}
	return strings.Join(parts, "  ")
}
