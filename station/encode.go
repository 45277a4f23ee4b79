package station

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"markspace/config"
	"markspace/modem"
	"markspace/station/internal/audiofile"
)

const (
	usualEncodeRate = 48_000 // Hz
	maxEncodeDelay  = 10 * time.Second
	minEncodeLevel  = -80 // dBFS; 16 bits hold little below this

	encodeTail = 30 * time.Millisecond  // flags after each frame
	encodeGap  = 200 * time.Millisecond // silence after each transmission
)

// EncodeOptions say how to turn frames into audio. Start from DefaultEncodeOptions, since the
// zero value is full scale with no preamble.
type EncodeOptions struct {
	Mode    string // a name from modem.ModeNames; empty for the default
	Framing modem.Framing
	Centre  modem.Centre  // of an SSB mode
	Word    modem.Word    // of a character mode
	Rate    int           // Hz; 0 for 48,000, doubled until the mode can use it
	TXDelay time.Duration // flags before each frame; receivers need some to lock on to
	LevelDB float64       // peak, dBFS
}

// DefaultEncodeOptions returns the mode, preamble and level of a port that has its defaults.
func DefaultEncodeOptions() EncodeOptions {
	port := config.DefaultPort()
	return EncodeOptions{Mode: port.Mode, TXDelay: port.TXDelay.Duration(), LevelDB: port.TXLevelDB}
}

// Check reports what is wrong with the options.
func (o EncodeOptions) Check() error {
	_, _, err := o.modeAndRate()
	return err
}

func (o EncodeOptions) modeAndRate() (mode modem.Mode, rate int, err error) {
	mode, err = modem.Lookup(cmp.Or(o.Mode, modem.DefaultMode))
	if err == nil {
		mode, err = mode.At(o.Centre)
	}
	switch {
	case err != nil:
		return mode, 0, err
	case o.Centre == modem.CentreAll:
		return mode, 0, errors.New("a signal has one centre, so all is only for receiving: give one in Hz")
	case o.TXDelay < 0 || o.TXDelay > maxEncodeDelay:
		return mode, 0, fmt.Errorf("TXDELAY must be from 0 to %d ms", maxEncodeDelay.Milliseconds())
	case o.LevelDB > 0 || o.LevelDB < minEncodeLevel || math.IsNaN(o.LevelDB):
		return mode, 0, fmt.Errorf("the level must be from %d to 0 dBFS, and this is %g", minEncodeLevel, o.LevelDB)
	}
	rate = usualEncodeRate
	for rate < mode.MinRate {
		rate *= 2
	}
	rate = cmp.Or(o.Rate, rate)
	return mode, rate, mode.CheckRate(rate)
}

// Encoder writes frames as a 16-bit WAV file, each in a transmission of its own. The file is mono,
// or I and Q for a mode that needs them.
type Encoder struct {
	opt   EncodeOptions
	mode  modem.Mode
	rate  int
	wav   *audiofile.Writer
	block []float32
	gap   []float32
}

// NewEncoder writes the file's header.
func NewEncoder(out io.Writer, opt EncodeOptions) (*Encoder, error) {
	mode, rate, err := opt.modeAndRate()
	if err != nil {
		return nil, err
	}
	wav, err := audiofile.NewWriter(out, rate, mode.Channels())
	if err != nil {
		return nil, err
	}
	return &Encoder{
		opt: opt, mode: mode, rate: rate, wav: wav,
		block: make([]float32, decodeBlock),
		gap:   make([]float32, int(encodeGap.Seconds()*float64(rate))*mode.Channels()),
	}, nil
}

// Encode writes one frame, given without its FCS.
func (e *Encoder) Encode(frame []byte) error {
	burst := modem.Burst{Frames: [][]byte{frame}, Framing: e.opt.Framing, Preamble: e.opt.TXDelay, Tail: encodeTail}
	wave, err := e.mode.Modulate(burst, e.rate)
	if err != nil {
		return err
	}
	return e.write(wave)
}

// EncodeText writes characters, in a character mode. If any cannot be sent it writes none.
func (e *Encoder) EncodeText(characters []byte) error {
	for i, b := range characters {
		if err := e.mode.CheckCharacter(b, e.opt.Word); err != nil {
			return fmt.Errorf("line %d: %w", 1+bytes.Count(characters[:i], []byte("\n")), err)
		}
	}
	text := modem.Text{Source: bytes.NewReader(characters), Word: e.opt.Word, Lead: e.opt.TXDelay, Tail: encodeTail}
	const wavLimit, sampleSize = 1 << 32, 2 // bytes
	if length := e.mode.TextAirtime(text, characters); length.Seconds()*float64(e.rate)*sampleSize > wavLimit {
		return fmt.Errorf("that is %.0f hours of audio, more than a WAV file can hold: split it, or lower the sample rate", length.Hours())
	}
	wave, err := e.mode.ModulateText(text, e.rate)
	if err != nil {
		return err
	}
	return e.write(wave)
}

func (e *Encoder) write(wave interface{ Read([]float32) int }) error {
	gain := float32(math.Pow(10, e.opt.LevelDB/20))
	for n := wave.Read(e.block); n > 0; n = wave.Read(e.block) {
		for i := range e.block[:n] {
			e.block[i] *= gain
		}
		if err := e.wav.Write(e.block[:n]); err != nil {
			return err
		}
	}
	return e.wav.Write(e.gap)
}

// Close puts the length in the header, where the output is a file. It leaves the output open.
func (e *Encoder) Close() error { return e.wav.Flush() }
