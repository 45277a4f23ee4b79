package setup

import (
	"slices"
	"strings"

	"markspace/config"
	"markspace/station"
)

// listChoices returns the step's list, and the entry that the operator most likely wants: the
// answer given before, if there was one.
func (w *wizard) listChoices() (choices []station.Device, likely int) {
	other := station.Device{Name: typeIn, Description: "type a name, such as plughw:CARD=Device"}
	var before string
	switch w.step {
	case askInterface:
		return w.interfaceChoices()
	case askInput:
		choices, before = append(slices.Clone(w.devices.Inputs), station.Device{Name: localSDR, Description: "an RTL-SDR dongle, which only listens"}), w.port.Input
		other.Description += " or rtl_tcp:HOST:PORT"
	case askOutput:
		choices = append(slices.Clone(w.devices.Outputs), station.Device{Name: listenOnly, Description: "only listen"})
		likely, before = mostAlike(w.devices.Outputs, w.port.Input), w.port.Output
	default:
		choices, before = pttChoices(w.devices), w.port.PTT.String()
		other.Description = "type one, such as gpio:gpiochip0:17"
	}
	if before != "" {
		likely = slices.IndexFunc(choices, func(d station.Device) bool { return d.Name == before })
		if likely < 0 {
			choices, likely = slices.Insert(choices, 0, station.Device{Name: before}), 0
		}
	}
	return append(choices, other), likely
}

// mostAlike finds the output that shares the most words with the input's name. With none
// alike it is undecided: a guess could be the computer's speaker.
func mostAlike(devices []station.Device, name string) int {
	best, most := undecided, 0.0
	if strings.HasPrefix(name, "Monitor of ") { // its namesake would only feed us back to ourselves
		return best
	}
	for i, d := range devices {
		shared, theirs := 0.0, wordsOf(d.Name)
		for _, word := range theirs {
			if slices.Contains(wordsOf(name), word) {
				shared++
			}
		}
		if score := shared + shared/float64(len(theirs)+1); score > most { // a tie goes to the name with less besides
			best, most = i, score
		}
	}
	return best
}

func wordsOf(name string) []string {
	return strings.FieldsFunc(name, func(r rune) bool { return strings.ContainsRune(" ().", r) })
}

// pttChoices puts CM108 adapters before serial lines, except that of a Digirig Mobile. That has a
// CM108 whose pins go nowhere, and keys by the RTS of its CP2102.
func pttChoices(devices station.Devices) []station.Device {
	var adapters, digirigs, lines []station.Device
	for _, d := range devices.PTT {
		if _, err := config.ParsePTT(d.Name); err == nil { // a GPIO chip still needs its line typed in
			adapters = append(adapters, d)
		}
	}
	for _, d := range devices.SerialPorts {
		rts := station.Device{Name: "serial:" + d.Name + ":rts", Description: d.Description}
		if len(adapters) > 0 && isDigirigPort(described(d)) {
			rts.Description = "keys a Digirig Mobile; " + d.Description
			digirigs = append(digirigs, rts)
		} else {
			lines = append(lines, rts)
		}
		lines = append(lines, station.Device{Name: "serial:" + d.Name + ":dtr", Description: d.Description})
	}
	return slices.Concat(
		[]station.Device{{Name: "vox", Description: "the radio or the interface keys on our audio"}},
		digirigs, adapters, lines,
		[]station.Device{
			{Name: "rigctld:127.0.0.1:4532", Description: "Hamlib's daemon, if it is running"},
			{Name: "rigctld:127.0.0.1:4532:data", Description: "the same, for a Kenwood's data input"},
		})
}
