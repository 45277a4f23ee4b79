// Package agw reads and writes the frames of the AGWPE TCP protocol, for a client or a server.
// It knows their header, and leaves the meaning of their data to the caller.
// It may import only ax25 and the standard library, and opens no connection.
package agw

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"markspace/ax25"
)

// The header. Its other bytes are reserved: they are written as 0, and ignored when read.
const (
	portAt    = 0
	kindAt    = 4
	pidAt     = 6
	fromAt    = 8
	toAt      = 18
	lengthAt  = 28 // of the data, in 32 bits, little-endian
	headerLen = 36

	callLen = 10
)

// MaxData is the most data that Read accepts in a Data frame, in bytes.
const MaxData = 64 << 10

// maxOther is the most in any other: a whole AX.25 frame, with its path written as text.
const maxOther = ax25.MaxFrameLen + 256

// Kind is what a frame asks or tells. Its value is the letter by which the protocol knows it.
type Kind byte

// What a client may send. A reply has the Kind of its request, and numbers are little-endian.
// A list of digipeaters is a count in one byte, and then ten bytes for each callsign.
const (
	Version    Kind = 'R' // the reply is the major and the minor number, in 32 bits each
	Ports      Kind = 'G' // the reply is the count and a description of each, ended by semicolons
	PortDetail Kind = 'g' // the reply is twelve bytes of the port's settings and traffic
	Login      Kind = 'P' // a user name and a password, in 255 bytes each
	Register   Kind = 'X' // answer calls to From; the reply is the byte 1, or 0 for a refusal
	Unregister Kind = 'x' // give up From

	Connect    Kind = 'C' // call To; from the server, a link has come up, whoever called
	ConnectVia Kind = 'v' // Connect, through a list of digipeaters
	ConnectPID Kind = 'c' // Connect, for data with the frame's PID
	Data       Kind = 'D' // data on a link, in either direction
	Disconnect Kind = 'd' // end a link; from the server, it has ended or the call has failed

	Unproto    Kind = 'M' // send the data in a UI frame
	UnprotoVia Kind = 'V' // Unproto, with a list of digipeaters before the data
	Raw        Kind = 'K' // a KISS type byte and an AX.25 frame without its FCS, in either direction

	ToggleRaw     Kind = 'k' // start or stop getting each frame heard as Raw
	ToggleMonitor Kind = 'm' // start or stop getting each frame as text

	Heard           Kind = 'H' // the reply is a frame for each of the last stations heard
	PortOutstanding Kind = 'y' // the reply counts the frames that wait on a port, in 32 bits
	LinkOutstanding Kind = 'Y' // the reply counts a link's frames not yet acknowledged, in 32 bits
)

// What a server sends after ToggleMonitor: a line that describes a frame, and then its information.
const (
	MonitorUI    Kind = 'U' // a UI frame was heard
	MonitorI     Kind = 'I' // an I frame was heard
	MonitorOther Kind = 'S' // a frame of any other type was heard
	MonitorSent  Kind = 'T' // the server's own station sent a frame
)

// Frame is one message, in either direction. A field that its Kind has no use for is left zero.
type Frame struct {
	Port     uint8 // the radio port, from 0
	Kind     Kind
	PID      byte   // the AX.25 protocol identifier; 0xF0 for plain text
	From, To string // callsigns as their sender spells them, unchecked, of up to ten bytes
	Data     []byte
}

// ErrTooLong is wrapped by Read's error when a header announces more data than a frame may have.
// AGWPE has no way to find the next header, so the connection must then be closed.
var ErrTooLong = errors.New("it is not speaking AGWPE, or sent too much in one frame")

// Read waits for the next frame, and takes no more of r than that. The error is io.EOF if r ends
// between frames, and io.ErrUnexpectedEOF if it ends within one. A Data frame may have MaxData
// bytes, and any other enough for the longest AX.25 frame and its description.
func Read(r io.Reader) (Frame, error) {
	var head [headerLen]byte
	if _, err := io.ReadFull(r, head[:]); err != nil {
		return Frame{}, err
	}
	f := Frame{Port: head[portAt], Kind: Kind(head[kindAt]), PID: head[pidAt], From: callIn(head[fromAt:]), To: callIn(head[toAt:])}
	length, limit := binary.LittleEndian.Uint32(head[lengthAt:]), uint32(maxOther)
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

// Encode returns the header and the data together, since some programs need them in one write.
// It cuts a callsign at ten bytes.
func (f Frame) Encode() []byte {
	out := make([]byte, headerLen, headerLen+len(f.Data))
	out[portAt], out[kindAt], out[pidAt] = f.Port, byte(f.Kind), f.PID
	copy(out[fromAt:][:callLen], f.From)
	copy(out[toAt:][:callLen], f.To)
	binary.LittleEndian.PutUint32(out[lengthAt:], uint32(len(f.Data)))
	return append(out, f.Data...)
}
