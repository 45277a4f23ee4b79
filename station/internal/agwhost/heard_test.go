package agwhost

import (
	"fmt"
	"testing"
	"time"

	"markspace/ax25"
)

func TestHeardListKeepsTheLatestTwentyAndTwoMinutesOfTraffic(t *testing.T) {
	var list heardList
	at := func(n int) time.Time { return time.Unix(1e9+10*int64(n), 0) }
	call := func(n int) ax25.Addr { return ax25.Addr{Call: fmt.Sprint("N0A", n)} }
	for n := range 25 {
		list.add(call(n), at(n), 100)
	}
	list.add(call(10), at(25), 100)
	for place, want := range map[int]heardStation{
		0: {call(10), at(10), at(25)}, 1: {call(24), at(24), at(24)}, 15: {call(9), at(9), at(9)}, 19: {call(5), at(5), at(5)},
	} {
		if got := list.stations[place]; got != want {
			t.Errorf("entry %d is %v, want %v", place, got, want)
		}
	}
	if now, later := list.recentBytes(at(25)), list.recentBytes(at(37)); now != 1200 || later != 0 {
		t.Errorf("%d bytes are recent, and two minutes on %d", now, later)
	}
}
