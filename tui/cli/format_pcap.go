package cli

import (
	"encoding/binary"
	"io"

	"markspace/ax25"
	"markspace/station"
)

// The two headers are written here because gopacket's writer imports its table of every protocol,
// which each start of the program would pay for.
const (
	pcapMagic        = 0xA1B2C3D4 // time stamps in microseconds
	linkTypeAX25KISS = 202        // a KISS command byte, which holds the port, then the frame
)

type pcapWriter struct{ out io.Writer }

func newPcapWriter(w io.Writer) (frameWriter, error) {
	if isTerminal(w) {
		return nil, usagef("pcap is binary: send it to a file with > frames.pcap, or to a pipe")
	}
	le := binary.LittleEndian
	header := le.AppendUint32(nil, pcapMagic)
	header = le.AppendUint16(le.AppendUint16(header, 2), 4) // version 2.4
	header = le.AppendUint64(header, 0)                     // reserved
	header = le.AppendUint32(header, 1+ax25.MaxFrameLen)
	_, err := w.Write(le.AppendUint32(header, linkTypeAX25KISS))
	return pcapWriter{w}, err
}

func (w pcapWriter) Write(f station.Frame) error {
	var record []byte
	size := 1 + len(f.Raw)
	for _, field := range []int{int(f.At.Unix()), f.At.Nanosecond() / 1000, size, size} {
		record = binary.LittleEndian.AppendUint32(record, uint32(field))
	}
	record = append(record, byte(max(0, f.Port-1)<<4))
	_, err := w.out.Write(append(record, f.Raw...))
	return err
}
