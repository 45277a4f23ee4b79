package station

import (
	"testing"

	"markspace/ax25"
	"markspace/config"
)

func TestAddressesAsTheyAreTyped(t *testing.T) {
	book := &config.Config{Addresses: []config.Address{{Name: "Home", Call: ax25.Addr{Call: "N0BBS"}, Port: 3, Script: "L"}}}
	for typed, want := range map[string]string{
		"1 N0NODE":             "N0NODE port 1",
		"2 n0node v n0dig":     "N0NODE via N0DIG port 2",
		"n0node n0dig port 2":  "N0NODE via N0DIG port 2",
		"4X4AA via N0DIG":      "4X4AA via N0DIG",
		"home":                 "N0BBS port 3, then: L",
		"2 HOME":               "N0BBS port 2, then: L",
		"home via N0DIG":       "HOME via N0DIG",
		"0 N0NODE":             "",
		"N0NODE port thirteen": "",
	} {
		to, err := parseAddress(typed, book)
		to.Name = ""
		if got := describeAddress(to)[len("          ")+1:]; (err != nil) != (want == "") || err == nil && got != want {
			t.Errorf("%q is %q, %v", typed, got, err)
		}
	}
}
