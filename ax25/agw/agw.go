// Package agw reads and writes the frames of the AGWPE TCP protocol, and the texts and records that
// they carry. It may import only ax25 and the standard library, and opens no connection.
package agw

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"markspace/ax25"
)

const (
	headerLen = 36
	callLen   = 10

	// MaxData is the most bytes in a Data frame.
	MaxData = 64 << 10
	// maxOther is the most in any other: a whole AX.25 frame, with its path written as text.
	maxOther = ax25.MaxFrameLen + 256
)

// Kind is what a frame asks or tells. A reply has the Kind of its request.
type Kind byte

// Requests and replies.
const (
	Version         Kind = 'R'
	Ports           Kind = 'G'
	PortDetail      Kind = 'g'
	Login           Kind = 'P'
	Register        Kind = 'X'
	Unregister      Kind = 'x'
	Connect         Kind = 'C'
	ConnectVia      Kind = 'v'
	ConnectPID      Kind = 'c'
	Data            Kind = 'D'
	Disconnect      Kind = 'd'
	Unproto         Kind = 'M'
	UnprotoVia      Kind = 'V'
	Raw             Kind = 'K'
	ToggleRaw       Kind = 'k'
	ToggleMonitor   Kind = 'm'
	Heard           Kind = 'H'
	PortOutstanding Kind = 'y'
	LinkOutstanding Kind = 'Y'
)

// Monitored frames.
const (
	MonitorUI    Kind = 'U'
	MonitorI     Kind = 'I'
	MonitorOther Kind = 'S'
	MonitorSent  Kind = 'T'
)

// Frame is one message, in either direction.
type Frame struct {
	Port     uint8 // from 0
	Kind     Kind
	PID      byte
	From, To string // callsigns as the client spells them, up to ten bytes
	Data     []byte
}

// ErrTooLong is wrapped by Read's error for a header with a false length. The stream is then lost.
var ErrTooLong = errors.New("it is not speaking AGWPE, or sent too much in one frame")

// Read returns the next frame. The error is io.EOF only if r ends between frames.
func Read(r io.Reader) (Frame, error) {
	var head [headerLen]byte
	if _, err := io.ReadFull(r, head[:]); err != nil {
		return Frame{}, err
	}
	f := Frame{Port: head[0], Kind: Kind(head[4]), PID: head[6], From: callIn(head[8:]), To: callIn(head[18:])}
	length, limit := binary.LittleEndian.Uint32(head[28:]), uint32(maxOther)
	if f.Kind == Data {
		limit = MaxData
	}
	if length > limit {
		return Frame{}, fmt.Errorf("%w: a header announces %d bytes, and the limit is %d", ErrTooLong, length, limit)
	}
	if length == 0 {
		return f, nil
	}
	f.Data = make([]byte, length)
	if _, err := io.ReadFull(r, f.Data); errors.Is(err, io.EOF) {
		return Frame{}, io.ErrUnexpectedEOF
	} else if err != nil {
		return Frame{}, err
	}
	return f, nil
}

// callIn stops at the first NUL, as clients leave rubbish after it.
func callIn(field []byte) string {
	call, _, _ := bytes.Cut(field[:callLen], []byte{0})
	return string(call)
}

// Encode returns the header and the data together: some clients need them in one write.
func (f Frame) Encode() []byte {
	out := make([]byte, headerLen, headerLen+len(f.Data))
	out[0], out[4], out[6] = f.Port, byte(f.Kind), f.PID
	copy(out[8:8+callLen], f.From)
	copy(out[18:18+callLen], f.To)
	binary.LittleEndian.PutUint32(out[28:], uint32(len(f.Data)))
	return append(out, f.Data...)
}

// SplitPath returns the digipeaters at the start of a ConnectVia or UnprotoVia frame's data, and
// what follows them.
func SplitPath(data []byte) (path ax25.Path, rest []byte, err error) {
	switch {
	case len(data) == 0 || len(data) < 1+callLen*int(data[0]):
		return nil, nil, errors.New("the frame ends inside its list of digipeaters")
	case data[0] > ax25.MaxHops:
		return nil, nil, fmt.Errorf("the path has %d digipeaters and AX.25 allows %d", data[0], ax25.MaxHops)
	}
	names := ""
	for rest = data[1:]; len(data)-len(rest) <= callLen*int(data[0]); rest = rest[callLen:] {
		names += callIn(rest) + ","
	}
	path, err = ax25.ParsePath(names)
	return path, rest, err
}
