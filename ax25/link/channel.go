package link

import (
	"math"
	"time"
)

const (
	frameOverhead = 20   // bytes: two addresses, control, PID, FCS and a flag
	hopOverhead   = 7    // bytes
	bitsPerByte   = 8.13 // one bit in 62 of random data is stuffed

	usualBitRate  = 1200
	maxAccessWait = 10 * time.Second // or a very low persistence would put T1 out of reach
)

// Channel is the radio channel as our port sees it now. The peer's timing is taken to be alike.
// The zero value is a clear channel of 1200 bit/s with no delays and no carrier detect.
type Channel struct {
	BitRate         float64       // line bits a second; 0 means 1200
	TXDelay, TXTail time.Duration // keyed before the first frame of a burst, and after the last
	SlotTime        time.Duration // between tries for a clear channel
	Persistence     int           // 0 to 255: each try succeeds with the chance (Persistence+1)/256

	// Busy means that someone is transmitting, we included. T1 stands still and nothing is sent.
	Busy bool
	// CarrierDetect means that Busy shows the peer's bursts. Otherwise T2 guesses where they end.
	CarrierDetect bool
}

// Airtime returns how long a frame with infoLen bytes of data and no digipeaters lasts.
func (ch Channel) Airtime(infoLen int) time.Duration {
	bitRate := float64(usualBitRate)
	if ch.BitRate > 0 {
		bitRate = ch.BitRate
	}
	return time.Duration(float64(infoLen+frameOverhead) * bitsPerByte / bitRate * float64(time.Second))
}

// odds is how many tries in 256 win a clear channel.
func (ch Channel) odds() int { return clamp(ch.Persistence, 0, 255) + 1 }

// turnaround is the mean cost of one transmission beyond its frames.
func (ch Channel) turnaround() time.Duration {
	return ch.TXDelay + ch.TXTail + min(ch.SlotTime*256/time.Duration(ch.odds()), maxAccessWait)
}

// longestAccess is the wait for a clear channel that is exceeded once in a thousand times:
// (1-p)ⁿ = 0.001, where p is the chance of each slot.
func (ch Channel) longestAccess() time.Duration {
	slots := math.Log(0.001) / math.Log1p(-float64(ch.odds())/256)
	return min(time.Duration((slots+1)*float64(ch.SlotTime)), maxAccessWait)
}
