package station

import (
	"fmt"
	"strings"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/beacon"
	"markspace/station/internal/echo"
)

const recentSent = 50

type (
	// Beacon is one packet that is sent again and again.
	Beacon = beacon.Beacon
	// BeaconKind is what a beacon carries.
	BeaconKind = beacon.Kind
	// SentPacket is one of our UI frames, with who repeated it.
	SentPacket = echo.Sent
)

// The kinds of beacon.
const (
	PositionBeacon = beacon.Position
	ObjectBeacon   = beacon.Object
	TextBeacon     = beacon.Text
)

// BeaconStatus is what the station sends by itself, and whether it is getting out.
type BeaconStatus struct {
	Beacons  []Beacon // the position beacon, enabled or not; then the objects and the text beacon
	Symbol   aprs.Symbol
	Warnings []string     // of settings that are hard on the channel
	Sent     []SentPacket // the latest first
	Unheard  int          // packets in a row that no digipeater was heard to repeat
	Causes   []string     // the likely reasons, once Unheard is worrying
}

// BeaconStatus returns the beacons as they would go out now.
func (s *Station) BeaconStatus() BeaconStatus {
	a, now := &s.aprs, time.Now()
	situation := s.beaconSituation(now)
	a.mu.Lock()
	defer a.mu.Unlock()
	status := BeaconStatus{
		Beacons: a.schedule.Beacons(now, situation), Symbol: beacon.Symbol(situation.Settings), Warnings: situation.Warnings(),
		Sent: a.echoes.Recent(recentSent), Unheard: a.echoes.Unheard(now),
	}
	if status.Unheard >= echo.Worrying {
		status.Causes = echo.Causes()
	}
	return status
}

// SendBeacon sends our position now, even if the beacon is off, and starts its interval again.
// It refuses within ten seconds of any other beacon.
func (s *Station) SendBeacon() error {
	now := time.Now()
	situation := s.beaconSituation(now)
	own := situation.Beacons(now)[0]
	if own.Problem != nil {
		return own.Problem
	}
	s.aprs.mu.Lock()
	err := s.aprs.schedule.Force(now, own, situation)
	s.aprs.mu.Unlock()
	if err != nil {
		return err
	}
	return s.sendBeacon(own, situation.Settings.Port)
}

func (s *Station) sendBeacon(b Beacon, port int) error {
	return s.sendReplacing(fmt.Sprintf("beacon %d %s", b.Kind, b.Name), port, b.Frame)
}

func (s *Station) beaconSituation(now time.Time) beacon.Situation {
	cfg := s.config.Load()
	situation := beacon.Situation{Call: cfg.Call, Settings: cfg.APRS, HF: s.isHF(cfg.APRS.Port), Barred: s.barred(cfg.APRS.Port)}
	if fix, fresh := s.aprs.gps.Fix(now); fresh {
		situation.Fix = &fix
	}
	return situation
}

func (s *Station) tickBeacons(now time.Time) {
	a, situation := &s.aprs, s.beaconSituation(now)
	a.mu.Lock()
	announce, due := a.schedule.Tick(now, situation)
	unheard, advised := a.echoes.Unheard(now), a.advised
	a.advised = unheard >= echo.Worrying
	a.mu.Unlock()

	for _, b := range announce {
		if b.Problem != nil {
			s.notify(air.Warning, fmt.Sprintf("A beacon is held up: %v.", b.Problem))
		} else {
			s.notify(air.Info, fmt.Sprintf("Beacon in %.0f s: %s", b.Wait.Seconds(), ax25.Unescape(b.Frame.String())))
		}
	}
	if due != nil {
		if err := s.sendBeacon(*due, situation.Settings.Port); err != nil {
			s.notify(air.Warning, fmt.Sprintf("A beacon was not sent: %v.", err))
		}
	}
	if unheard >= echo.Worrying && !advised {
		s.notify(air.Warning, fmt.Sprintf("No digipeater repeated our last %d packets. Likely causes: %s", unheard, strings.Join(echo.Causes(), " ")))
	}
}

// aprsTransmitted follows every transmission, and comes before the Done of what it carried.
func (s *Station) aprsTransmitted(port int) {
	s.aprs.mu.Lock()
	defer s.aprs.mu.Unlock()
	s.aprs.identifier.Transmitted(time.Now(), port)
}

func (s *Station) tickIdentifier(now time.Time) {
	a := &s.aprs
	a.mu.Lock()
	ports := a.identifier.Tick(now)
	a.mu.Unlock()
	for _, port := range ports {
		done := func(err error) {
			a.mu.Lock()
			a.identifier.Done(port)
			a.mu.Unlock()
			if err != nil {
				s.notify(air.Warning, fmt.Sprintf("Port %d did not identify: %v.", port, err))
			}
		}
		if s.config.Load().APRS.Identify == config.IdentifyOff {
			done(nil)
		} else if err := s.identify(port, done); err != nil {
			done(err)
		}
	}
}

// identify falls back on a UI frame where Morse cannot be sent, as through a hardware TNC.
func (s *Station) identify(port int, done func(error)) error {
	cfg := s.config.Load()
	if cfg.APRS.Identify == config.IdentifyMorse && s.sendMorse(port, "DE "+cfg.Call.Call, done) == nil {
		return nil
	}
	raw, err := beacon.Identification(cfg.Call).Encode()
	if err != nil {
		return err
	}
	return radio{s}.Send(air.Outgoing{Port: port, Raw: raw, Done: done})
}
