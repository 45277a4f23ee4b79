package hayes

import (
	"fmt"
	"slices"
	"time"

	"markspace/modem"
)

// The S registers that only keep what is put in them, but start with the value that programs expect.
const regReturn, regLineFeed, regBackspace = 3, 4, 5

const registerCount = 40

// The S registers that do something.
const (
	regAutoAnswer  = 0 // rings; 0 for never
	regRings       = 1
	regEscape      = 2
	regCarrierWait = 7  // seconds
	regCarrierLoss = 10 // tenths of a second
	regGuardTime   = 12 // fiftieths of a second
	regSelfTest    = 16 // 1 makes D start the analogue loopback, as on a Smartmodem
)

// profile is the settings that commands change and Z puts back.
type profile struct {
	echo, verbose, quiet bool
	standardIndex        int // as B sets it
	registers            [registerCount]byte
}

// standard is a pair of channels that make a call.
type standard struct {
	originate, answer modem.Mode
	answerTone        bool // in Bell 103 the answerer's mark serves as one
}

// standards are numbered as the B command has them.
var standards = []standard{
	{mustLookup("v21-originate"), mustLookup("v21-answer"), true},
	{mustLookup("bell103-originate"), mustLookup("bell103-answer"), false},
	{mustLookup("v23-back"), mustLookup("v23"), true},
}

func mustLookup(name string) modem.Mode {
	mode, err := modem.Lookup(name)
	if err != nil {
		panic(err)
	}
	return mode
}

func newProfile(mode modem.Mode) profile {
	own := slices.IndexFunc(standards, func(s standard) bool { return s.originate.Name == mode.Name || s.answer.Name == mode.Name })
	return profile{echo: true, verbose: true, standardIndex: max(0, own), registers: [registerCount]byte{
		regEscape: '+', regReturn: '\r', regLineFeed: '\n', regBackspace: '\b',
		regCarrierWait: 50, regCarrierLoss: 14, regGuardTime: 50,
	}}
}

func (p profile) standard() standard { return standards[p.standardIndex] }

func (p profile) tenths(register int) time.Duration {
	return time.Duration(p.registers[register]) * time.Second / 10
}

func (p profile) guardTime() time.Duration {
	return time.Duration(p.registers[regGuardTime]) * time.Second / 50
}

// result is a result code, by its number.
type result uint8

const (
	ok          result = 0
	connect     result = 1
	ring        result = 2
	noCarrier   result = 3
	failed      result = 4
	connect1200 result = 5
	noDialTone  result = 6
	busy        result = 7
)

var resultWords = [...]string{"OK", "CONNECT", "RING", "NO CARRIER", "ERROR", "CONNECT 1200", "NO DIALTONE", "BUSY"}

func (m *Modem) result(r result) {
	if r == connect && m.dataMode().BitRate == 1200 {
		r = connect1200
	}
	switch {
	case m.quiet:
	case m.verbose:
		m.inform(resultWords[r])
	default:
		m.out.Reply = fmt.Appendf(m.out.Reply, "%d\r", r)
	}
}

// dataMode is the mode of a call, or the faster of its two.
func (m *Modem) dataMode() modem.Mode {
	if m.calls {
		return m.standard().answer
	}
	return m.mode
}

func (m *Modem) inform(text string) {
	if m.verbose {
		m.out.Reply = append(m.out.Reply, "\r\n"...)
	}
	m.out.Reply = append(append(m.out.Reply, text...), "\r\n"...)
}
