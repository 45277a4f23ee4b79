package station

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"markspace/station/control"
	"markspace/station/internal/command"
	"markspace/station/internal/verdict"
)

// shownVerdicts is how many a screen gets from the air, and how many from APRS-IS. why searches more.
const shownVerdicts = 200

// whyCommand gives the latest verdicts on packets that hold every word, the oldest first.
func (s *Station) whyCommand(c command.Call) (control.Answer, error) {
	const shown = 10
	words := strings.Fields(strings.ToLower(c.Args))
	var lines []string
	for _, v := range s.aprs.verdicts.Verdicts(verdict.Kept) {
		packet := strings.ToLower(v.Packet)
		if len(lines) < shown && !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(packet, word) }) {
			lines = append(lines, fmt.Sprintf("%s  %s\n  %s %s: %s", v.At.UTC().Format(time.RFC3339), v.Packet, control.DescribeWay(v), v.Outcome, v.Why()))
		}
	}
	switch a := s.config.Load().APRS; {
	case lines == nil && !a.Digipeater.Enabled && !a.IGate.Enabled:
		return command.Fail(errors.New("nothing is relayed, since the digipeater and the IGate are off"))
	case lines == nil:
		return command.Fail(errors.New("no such packet has come lately"))
	}
	slices.Reverse(lines)
	return command.Say(strings.Join(lines, "\n"))
}
