package beacon

import (
	"math"
	"time"
)

func (s Situation) smart() bool { return s.Settings.GPS != "" && s.Settings.Beacon.Smart.Enabled }

// motion returns zeros unless SmartBeaconing is on and counts the station as moving.
func (s Situation) motion() (kmh float64, course int) {
	if !s.smart() || s.Fix == nil || s.Fix.SpeedKmh == nil || *s.Fix.SpeedKmh < s.Settings.Beacon.Smart.SlowKmh {
		return 0, 0
	}
	return *s.Fix.SpeedKmh, s.Fix.Course
}

// interval keeps reports the same distance apart between the slow and the fast speed.
func (s Situation) interval() time.Duration {
	slow, smart := s.Settings.Beacon.Interval.Duration(), s.Settings.Beacon.Smart
	kmh, _ := s.motion()
	if kmh == 0 {
		return slow
	}
	return min(slow, time.Duration(float64(smart.FastInterval.Duration())*max(smart.FastKmh/kmh, 1)))
}

// cornered reports whether the course has turned far enough from one that was reported. The
// slower the station, the sharper the turn must be.
func (s Situation) cornered(reported int) bool {
	kmh, course := s.motion()
	if course == 0 {
		return false
	}
	if reported == 0 { // it was at rest, and setting off is news
		return true
	}
	smart := s.Settings.Beacon.Smart
	return math.Abs(math.Remainder(float64(course-reported), 360)) > smart.TurnDegrees+smart.TurnSlope/kmh
}
