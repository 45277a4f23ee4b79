package dialup

import (
	"markspace/station/internal/air"
	"markspace/station/internal/port"
)

// Attach gives a port a Phone, and returns it also as the service that the port is to run.
func Attach(to *port.Port) (*Phone, port.Service) {
	setup := to.Setup()
	if to.IsWire() && setup.Output != "" {
		to.Notify(air.Warning, "with no PTT this is a wire, so it sends without a callsign or a watchdog. If a radio is connected, give --radio.")
	}
	phone := New(to.Group(), to, settingsOf(setup), Options{Port: to.Number(), Wire: to.IsWire(), Live: !setup.Recording, Notify: to.Notify})
	return phone, service{phone}
}

func settingsOf(s port.Setup) Settings {
	return Settings{
		Receive: s.Receive, Transmit: s.Transmit, Word: s.Line.Word,
		Lead: s.Preamble, Tail: s.TXTail.Duration(), Longest: s.Longest, FullDuplex: s.FullDuplex,
	}
}

type service struct{ *Phone }

func (s service) Follow(setup port.Setup) { s.Phone.Follow(settingsOf(setup)) }
func (s service) Hear(heard port.Heard)   { s.Phone.Hear(heard.Characters) }
