package ptt

import (
	"bytes"
	"io"
	"os"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"markspace/station/internal/task"
)

func TestGuardianDecisions(t *testing.T) {
	const ms = time.Millisecond
	// Each character of a script takes 200 ms: a message, or a dot for silence. Then the station goes.
	for _, c := range []struct {
		name, script string
		failures     int
		want         []time.Duration
	}{
		{"idle", "..........", 0, nil},
		{"a long transmission", "KKKKKKKKKKKKKKKKU..........", 0, nil},
		{"a late heartbeat", "K.....KU", 0, nil},
		{"killed", "KK", 0, []time.Duration{400 * ms, 650 * ms}},
		{"frozen", "K..............", 0, []time.Duration{1250 * ms, 1500 * ms}},
		{"thawed in time to stop the repeat", "K......U...", 0, []time.Duration{1250 * ms}},
		{"a failure is retried", "K", 2, []time.Duration{200 * ms, 450 * ms, 700 * ms, 950 * ms}},
	} {
		synctest.Test(t, func(t *testing.T) {
			heard, station := io.Pipe()
			go func() {
				defer station.Close()
				for _, message := range []byte(c.script) {
					if message != '.' {
						must(station.Write([]byte{message}))
					}
					time.Sleep(heartbeat)
				}
			}()
			var got []time.Duration
			start := time.Now()
			watch(heard, io.Discard, func() error {
				if got = append(got, time.Since(start)); len(got) <= c.failures {
					return errBroken
				}
				return nil
			})
			if !slices.Equal(got, c.want) {
				t.Errorf("%s: unkeyed at %v, want %v", c.name, got, c.want)
			}
		})
	}
}

func TestGuardianGivesUpFiveSecondsAfterTheStationHasGone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start, tries := time.Now(), 0
		watch(bytes.NewReader([]byte{msgKeyed}), io.Discard, func() error { tries++; return errBroken })
		if time.Since(start) != 5*time.Second || tries != 21 {
			t.Errorf("%d tries in %v", tries, time.Since(start))
		}
	})
}

// The guardian then unkeys, even if the watchdog is held up in a device driver.
func TestTheHeartbeatStopsAtTheWatchdogsLimit(t *testing.T) {
	heard, input, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer heard.Close()
	synctest.Test(t, func(t *testing.T) {
		gd := &guardian{group: task.NewGroup(t.Context()), limit: 1100 * time.Millisecond, input: input}
		gd.arm()
		time.Sleep(time.Hour)
		gd.disarm()
	})
	input.Close()
	if got := string(must(io.ReadAll(heard))); got != "KKKKKKU" {
		t.Errorf("the guardian heard %q", got)
	}
}
