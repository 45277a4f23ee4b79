// Package advice listens to a port's audio and its decoded packets, and says in sentences what is
// wrong and what to turn. It does no I/O. It may import only modem, ax25 and gonum.
package advice

import (
	"math"
	"slices"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/modem"
)

const (
	// ringSeconds of audio are kept, so that a frame can be measured once it has decoded.
	ringSeconds = 2
	maxRingLen  = 1 << 18 // values, for fast I/Q
	// maxMeasured values of a frame are plenty for its level and shape.
	maxMeasured = 1 << 15
	// usualPreamble bounds, in seconds, the flags that count as part of a packet: satellites idle on them.
	usualPreamble = 0.3
	// floorDB stands for digital silence.
	floorDB = -120
)

// memory is how far back a Listener's findings reach.
type memory struct {
	packets      int     // for tilt and clock error, which differ from station to station
	levelPackets int     // for level and clipping: few, so that turning a knob soon shows
	packetAge    float64 // seconds
	windows      int     // of about half a second, for hum and silence
	patience     float64 // seconds of audio before it is called silent
}

var (
	recentPast = memory{packets: 15, levelPackets: 5, packetAge: 600, windows: 20, patience: 3}
	wholeCheck = memory{packets: 1000, levelPackets: 1000, packetAge: math.Inf(1), windows: 7200}
)

// packet is what one decoded frame showed.
type packet struct {
	end     int64   // in samples
	seconds float64 // on the air, with its preamble
	sender  string
	shape
	tiltDB, baudError  float64
	snrDB              float64
	offsetHz, centreHz float64
	bits               float64 // without the preamble
	jumps              int
}

// Listener judges the recent past of one receiver's audio. Make it together with the receiver and
// give both the same samples, as it finds a frame's audio by its position.
// It is not safe for concurrent use.
type Listener struct {
	mode   modem.Mode
	rate   int
	memory memory

	ring    []float32
	values  int64 // so far; two for each I/Q sample
	scratch []float32
	meter   *windowMeter
	status  modem.Status

	windows []window
	packets []packet
}

// NewListener returns a Listener for a receiver of this mode and sample rate.
func NewListener(mode modem.Mode, rate int) *Listener { return newListener(mode, rate, recentPast) }

func newListener(mode modem.Mode, rate int, reach memory) *Listener {
	valueRate := rate * mode.Channels()
	return &Listener{
		mode: mode, rate: rate, memory: reach,
		ring: make([]float32, min(ringSeconds*valueRate, maxRingLen)), meter: newWindowMeter(valueRate),
	}
}

// Audio takes the next samples, as they were before the port's gain.
func (l *Listener) Audio(samples []float32) {
	for rest := samples; len(rest) > 0; {
		n := copy(l.ring[l.values%int64(len(l.ring)):], rest)
		l.values, rest = l.values+int64(n), rest[n:]
	}
	for len(samples) > 0 {
		if samples = l.meter.add(samples); l.meter.full() {
			l.windows = keepLast(append(l.windows, l.meter.finish()), l.memory.windows)
		}
	}
}

// Status takes the receiver's state after each block of audio.
func (l *Listener) Status(s modem.Status) { l.status = s }

// Frame takes a frame from the receiver, after Audio has had its samples.
func (l *Listener) Frame(f modem.Frame) {
	p := packet{
		end: l.samples(), sender: Sender(f.Data), tiltDB: f.Signal.TiltDB, baudError: f.Signal.BaudError,
		seconds: float64(f.End-f.Start)/float64(l.rate) + min(f.Signal.Preamble.Seconds(), usualPreamble),
		snrDB:   f.Signal.SNRdB, offsetHz: f.Signal.OffsetHz, centreHz: f.Signal.CentreHz, jumps: f.Signal.Jumps,
		bits:  float64(f.End-f.Start) / float64(l.rate) * l.mode.BitRate,
		shape: shape{levelDB: f.Signal.LevelDB},
	}
	if audio := l.audioOf(f); len(audio) > 0 {
		p.shape = measureShape(audio)
	}
	l.packets = keepLast(append(l.packets, p), l.memory.packets)
}

// audioOf returns the end of a frame's audio, as far as the ring still holds it.
func (l *Listener) audioOf(f modem.Frame) []float32 {
	channels, size := int64(l.mode.Channels()), int64(len(l.ring))
	end := min(f.End*channels, l.values)
	l.scratch = l.scratch[:0]
	for i := max(0, f.Start*channels, end-maxMeasured, l.values-size); i < end; i++ {
		if x := l.ring[i%size]; finite(x) {
			l.scratch = append(l.scratch, x)
		}
	}
	return l.scratch
}

func (l *Listener) samples() int64   { return l.values / int64(l.mode.Channels()) }
func (l *Listener) seconds() float64 { return float64(l.samples()) / float64(l.rate) }

// recent returns up to n of the latest packets that are not too old to matter.
func (l *Listener) recent(n int) []packet {
	packets := keepLast(l.packets, n)
	for len(packets) > 0 && float64(l.samples()-packets[0].end) > l.memory.packetAge*float64(l.rate) {
		packets = packets[1:]
	}
	return packets
}

// Sender names the station whose transmitter a frame came from: the last digipeater that it has
// passed, or else its source. It is empty for a frame that is not AX.25.
func Sender(raw []byte) string {
	f, err := ax25.Parse(raw)
	if err != nil {
		return ""
	}
	if passed := aprs.Repeaters(f.Path); len(passed) > 0 {
		return passed[len(passed)-1].String()
	}
	return f.Source.String()
}

// keepLast moves nothing: the next append that outgrows the array leaves the old items behind.
func keepLast[T any](items []T, n int) []T { return items[max(0, len(items)-n):] }

// finite also refuses samples so wild that they would swamp a sum.
func finite(x float32) bool { return x*x < 1e4 }

// dBFS converts a mean square; a full-scale sine is 0 dBFS.
func dBFS(power float64) float64 { return max(floorDB, 10*math.Log10(2*max(0, power))) }

// quantile returns the value that the given share of the items lies below. There must be an item.
func quantile[T any](items []T, share float64, value func(T) float64) float64 {
	values := make([]float64, len(items))
	for i, item := range items {
		values[i] = value(item)
	}
	slices.Sort(values)
	at := share * float64(len(values)-1)
	return (values[int(math.Floor(at))] + values[int(math.Ceil(at))]) / 2
}

func median[T any](items []T, value func(T) float64) float64 { return quantile(items, 0.5, value) }
