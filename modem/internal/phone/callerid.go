package phone

import (
	"bytes"
	"fmt"
)

// The types of caller ID message: a type, a length, a body, and a checksum that makes the sum zero.
const (
	singleData     = 0x04 // date and time, then the number
	multipleData   = 0x80 // parameters, each a type, a length and a value
	messageWaiting = 0x82 // likewise
)

const (
	seizure = 0x55 // alternating bits, which come before a message
	// maxPreamble bytes may come before a message, and maxStrays of them may be other than seizure.
	maxPreamble, maxStrays = 64, 4
	dateLen                = len("MMDDhhmm")
)

// verdict is what the start of a burst has turned out to be.
type verdict uint8

const (
	undecided verdict = iota
	notCallerID
	isCallerID
)

// findCallerID looks for a whole message that ends the burst so far, and returns it as lines.
func findCallerID(burst []byte) (lines []byte, v verdict) {
	v, strays := notCallerID, 0
	for i, b := range burst {
		if message := burst[i:]; b == singleData || b == multipleData || b == messageWaiting {
			if len(message) < 2 || len(message) < int(message[1])+3 {
				v = undecided
			} else if lines, ok := describe(message); ok {
				return lines, isCallerID
			}
		}
		if b != seizure {
			strays++
		}
		if strays > maxStrays || i >= maxPreamble {
			return nil, v
		}
	}
	return nil, undecided
}

// describe returns a message as lines, if it is whole and its checksum is right.
func describe(message []byte) (lines []byte, ok bool) {
	var sum byte
	for _, b := range message {
		sum += b
	}
	body := message[2:]
	if sum != 0 || len(body) != int(message[1])+1 || len(body) < 3 {
		return nil, false
	}
	body = body[:len(body)-1]
	if message[0] == singleData {
		if len(body) <= dateLen {
			return nil, false
		}
		lines, number := appendField(nil, paramDate, body[:dateLen]), body[dateLen:]
		if absences[string(number)] != "" {
			return appendField(lines, paramNoNumber, number), true
		}
		return appendField(lines, paramNumber, number), true
	}
	for len(body) >= 2 && len(body) >= 2+int(body[1]) {
		end := 2 + int(body[1])
		lines, body = appendField(lines, body[0], body[2:end]), body[end:]
	}
	return lines, len(body) == 0
}

// The parameters of a message.
const (
	paramDate     = 0x01
	paramNumber   = 0x02
	paramCalled   = 0x03
	paramNoNumber = 0x04
	paramName     = 0x07
	paramNoName   = 0x08
	paramWaiting  = 0x0B
)

var (
	labels = map[byte]string{
		paramDate: "Date", paramNumber: "Number", paramCalled: "Called", paramNoNumber: "Number",
		paramName: "Name", paramNoName: "Name", paramWaiting: "Messages",
	}
	absences   = map[string]string{"O": "unavailable", "P": "private"}
	indicators = map[string]string{"\x00": "none", "\xff": "waiting"}
)

func appendField(lines []byte, param byte, value []byte) []byte {
	text := string(bytes.TrimRight(value, " "))
	switch {
	case labels[param] == "":
		return fmt.Appendf(lines, "Field %d: %x\r\n", param, value)
	case param == paramDate && len(value) == dateLen:
		text = fmt.Sprintf("%s-%s %s:%s", value[:2], value[2:4], value[4:6], value[6:])
	case (param == paramNoNumber || param == paramNoName) && absences[text] != "":
		text = absences[text]
	case param == paramWaiting && indicators[text] != "":
		text = indicators[text]
	}
	return fmt.Appendf(lines, "%-8s %s\r\n", labels[param]+":", text)
}
