package port

import (
	"errors"
	"testing"

	"markspace/station/internal/air"
	"markspace/station/internal/task"
)

func TestALostOutputIsAnAlarmUnlessTheStationIsStopping(t *testing.T) {
	for stopping, want := range map[bool]int{false: 1, true: 0} {
		alarms := 0
		p := &Port{group: task.NewGroup(t.Context()), env: Env{Notify: func(air.Severity, string) { alarms++ }}}
		if stopping {
			p.group.Stop()
		}
		o := soundOutput{port: p}
		o.lost(errors.New("the audio device is closed"))
		o.lost(errors.New("and still is"))
		if alarms != want {
			t.Errorf("stopping %v gave %d alarms", stopping, alarms)
		}
	}
}
