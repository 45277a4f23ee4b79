package console

import (
	"errors"
	"fmt"
	"strings"

	"markspace/ax25"
)

// parseRoute reads "CALL [via] HOP,HOP", where v is short for via.
func parseRoute(words []string) (to ax25.Addr, via ax25.Path, err error) {
	if len(words) == 0 {
		return to, nil, errors.New("give a callsign, as in N0BBS via N0DIG")
	}
	if to, err = ax25.ParseAddr(words[0]); err != nil {
		return to, nil, err
	}
	hops := words[1:]
	if len(hops) > 0 && (strings.EqualFold(hops[0], "via") || strings.EqualFold(hops[0], "v")) {
		if hops = hops[1:]; len(hops) == 0 {
			return to, nil, errors.New("name a digipeater after via")
		}
	}
	via, err = ax25.ParsePath(strings.Join(hops, ","))
	return to, via, err
}

func describeRoute(to ax25.Addr, via ax25.Path) string {
	if len(via) == 0 {
		return to.String()
	}
	return fmt.Sprintf("%v via %v", to, via)
}
