package aprs

import (
	"testing"

	"markspace/ax25"
)

func TestRepeatersAndHops(t *testing.T) {
	for text, want := range map[string][2]int{
		"": {0, 0}, "WIDE1-1,WIDE2-2": {0, 3}, "N0CALL-1,WIDE1,N0CALL-2,WIDE2*": {2, 2},
		"WIDE1*,WIDE2-1": {1, 2}, "RELAY,WIDE*,N0DIG-3": {2, 3}, "N0DIG*,MD3-2": {1, 3},
	} {
		path, _ := ax25.ParsePath(text)
		if got := [2]int{len(Repeaters(path)), Hops(path)}; got != want {
			t.Errorf("%s: passed and in all %v, want %v", text, got, want)
		}
	}
}
