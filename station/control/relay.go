package control

import (
	"fmt"

	"markspace/station/internal/air"
	"markspace/station/internal/verdict"
)

type (
	// Verdict is what the digipeater or the IGate made of one packet, and why.
	Verdict = verdict.Verdict
	// RelayCount is how many packets have had one outcome on one way, for one reason.
	RelayCount = verdict.Count
)

// DescribeWay returns the way that a verdict is about, as in "digipeater 1>2" or "uplink 1>IS".
func DescribeWay(v Verdict) string {
	name := func(port int) string {
		if port == air.Internet {
			return "IS"
		}
		return fmt.Sprint(port)
	}
	if v.To == 0 {
		return fmt.Sprintf("%s %s", v.Way, name(v.From))
	}
	return fmt.Sprintf("%s %s>%s", v.Way, name(v.From), name(v.To))
}
