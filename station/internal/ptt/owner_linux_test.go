package ptt

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"markspace/config"
	"markspace/station/internal/lock"
	"markspace/station/internal/task"
)

func TestALineHasOneOwnerHoweverItIsSpelt(t *testing.T) {
	dir := t.TempDir()
	device, other, link := filepath.Join(dir, "hidraw1"), filepath.Join(dir, "hidraw2"), filepath.Join(dir, "link")
	if err := errors.Join(os.WriteFile(device, nil, 0o600), os.WriteFile(other, nil, 0o600), os.Symlink(device, link)); err != nil {
		t.Skip(err)
	}
	for _, c := range []struct {
		first, second string
		same          bool
	}{
		{"rigctld:127.0.0.1:1", "rigctld:LocalHost:1:data", true},
		{"rigctld:[::1]:1", "rigctld:0.0.0.0:1", true},
		{"rigctld:1", "rigctld:2", false},
		{"serial:" + device + ":rts", "serial:" + link + ":dtr,-rts", true},
		{"serial:" + device + ":rts", "serial:" + other + ":rts", false},
		{"serial:" + dir + "/unplugged:rts", "serial:" + dir + "/unplugged:rts", true},
		{"cm108:" + device, "cm108:" + link + ":4", true},
		{"cm108:" + device, "cm108:" + other, false},
		{"gpio:" + device + ":17", "gpio:" + link + ":-17", true},
		{"gpio:" + device + ":17", "gpio:" + device + ":18", false},
		{"vox", "vox", false},
	} {
		var ours, theirs Owner
		second := must(config.ParsePTT(c.second))
		release := must(ours.Claim(must(config.ParsePTT(c.first)), ""))
		if also, err := theirs.Claim(second, ""); errors.Is(err, lock.ErrHeld) != c.same {
			t.Errorf("%s after %s gave %v", c.second, c.first, err)
		} else if err == nil {
			also()
		}
		release()
		must(theirs.Claim(second, ""))()
	}
}

// onOneLine runs a test that can open guards of one radio, each in a group of its own.
func onOneLine(t *testing.T, test func(*testing.T, *radio, func(*Owner) (*Guard, *task.Group))) {
	name := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		r := new(radio)
		test(t, r, func(owner *Owner) (*Guard, *task.Group) {
			g := task.NewGroup(t.Context())
			t.Cleanup(func() { _ = g.Wait() })
			return open(g, config.PTT{Method: config.GPIO}, Options{Owner: owner}, method{
				open: func() (driver, error) { return r, nil }, names: func() []string { return []string{name} },
			}), g
		})
	})
}

func TestAnotherStationsGuardWaitsForTheGroupToEnd(t *testing.T) {
	onOneLine(t, func(t *testing.T, r *radio, start func(*Owner) (*Guard, *task.Group)) {
		first, group := start(new(Owner))
		must(first.Key(t.Context()))
		second, _ := start(new(Owner))
		pass(5 * time.Second)
		if _, err := second.Key(t.Context()); !errors.Is(err, lock.ErrHeld) || !r.state().keyed {
			t.Errorf("got %v, and the first is keyed: %v", err, r.state().keyed)
		}
		group.Stop()
		_ = group.Wait()
		must(second.Key(t.Context()))
	})
}

func TestTwoPortsOfAStationTakeTurns(t *testing.T) {
	onOneLine(t, func(t *testing.T, r *radio, start func(*Owner) (*Guard, *task.Group)) {
		var station Owner
		first, _ := start(&station)
		must(first.Key(t.Context()))
		second, _ := start(&station)
		soon, cancel := context.WithTimeout(t.Context(), 5*time.Second)
		defer cancel()
		if _, err := second.Key(soon); !errors.Is(err, context.DeadlineExceeded) || !r.state().keyed {
			t.Errorf("got %v, and the first is keyed: %v", err, r.state().keyed)
		}
		time.AfterFunc(time.Second, first.Unkey)
		must(second.Key(t.Context()))
		if first.Keyed() || !r.state().keyed {
			t.Error("the second did not get its turn")
		}
	})
}
