package cli

import (
	"strings"
	"testing"

	"markspace/ax25"
)

func TestTheLogsCSVHasPositions(t *testing.T) {
	for info, want := range map[string]string{
		"!4930.00S/07245.00W>090/010/A=001000":  ",-49.500000,-72.750000,305,18.5,90",
		";=1+1     *111111z4930.00N/07245.00WA": "<0x3d>1+1,49.500000,-72.750000,,,",
		">no position":                          ",,,,,",
	} {
		raw, _ := ax25.NewUI(ax25.Addr{Call: "N0CALL"}, ax25.Addr{Call: "APRS"}, nil, []byte(info)).Encode()
		if got := strings.Join(positionCells(raw), ","); got != want {
			t.Errorf("%s: got %s, want %s", info, got, want)
		}
	}
}
