package setup

import (
	"regexp"
	"slices"

	"markspace/config"
	"markspace/station"
	"markspace/station/control"
)

// model is a common interface between a computer and a radio, as its devices look from here.
type model struct {
	name   string
	isCard func(name string) bool
	// keyers returns the PTT settings that could be this model's.
	keyers func(station.Devices) []string
	advice string // what to set on it, and on the radio
}

func matches(pattern string) func(string) bool {
	return regexp.MustCompile("(?i)" + pattern).MatchString
}

// Devices by their names and descriptions, which each system spells in its own way.
var (
	isCodec  = matches(`usb.audio.codec|pcm290`) // Texas Instruments'
	isAIOC   = matches(`all-?in-?one-?cable|aioc|1209:7388`)
	isCMedia = matches(`USB 0d8c:`)
	isCP2102 = matches(`digirig|10c4:ea60|cp210[^5]|slab_usbtouart`)
	isIcom   = matches(`\bIC-\d|_IC-\d|USB 0c26:`)
	isCP2105 = matches(`10c4:ea70|cp2105`)
	isForCAT = matches(`-if00|enhanced`) // of a CP2105's two ports
)

// isDigirigPort is also true of an Icom's port, where the system does not give the radio's name.
func isDigirigPort(text string) bool { return isCP2102(text) && !isIcom(text) && !isCP2105(text) }

const handheldAdvice = "On a handheld, open the squelch, switch off VOX and the battery saver, and start with the volume at a third."

var models = []model{
	{"Digirig Mobile", station.MayBeCM108, serialLines("rts", isDigirigPort),
		"Its serial port's RTS keys the radio, so set any other program to no handshake. " + handheldAdvice},
	{"Digirig Lite", station.MayBeCM108, cm108Pins(isCMedia),
		"A pin of its sound chip keys the radio. " + handheldAdvice},
	{"DRA", station.MayBeCM108, cm108Pins(isCMedia),
		"A pin of its sound chip keys the radio. Set its jumper and the radio's data socket alike, to 1200 or to 9600."},
	{"AIOC", isAIOC, func(d station.Devices) []string {
		return append(cm108Pins(isAIOC)(d), serialLines("dtr", isAIOC)(d)...)
	},
		"Either way of keying needs firmware 1.2 or later. Push the plug fully home. " + handheldAdvice},
	{"SignaLink USB", isCodec, func(station.Devices) []string { return []string{"vox"} },
		"It keys on our audio. Turn DLY fully down. If its PTT light stays dark, turn the computer's output level up."},
	{"Icom with USB", isCodec, serialLines("rts", func(port string) bool { return isIcom(port) || isDigirigPort(port) }),
		"In the radio's Connectors menu, set USB SEND to this port's RTS, USB Keying to OFF, and DATA MOD to USB. Use FM-D, or USB-D on HF."},
	{"Yaesu with USB", func(card string) bool { return isCodec(card) || station.MayBeCM108(card) },
		serialLines("rts", func(port string) bool { return isCP2105(port) && !isForCAT(port) }),
		"In the menus of DATA-FM, or DATA-USB on HF, set PTT SELECT to RTS, the input to REAR, and its port to USB. The Enhanced port stays free for CAT."},
}

func described(d station.Device) string { return d.Name + " " + d.Description }

func serialLines(line string, fits func(string) bool) func(station.Devices) []string {
	return func(devices station.Devices) (settings []string) {
		for _, d := range devices.SerialPorts {
			if fits(described(d)) {
				settings = append(settings, "serial:"+d.Name+":"+line)
			}
		}
		return settings
	}
}

// cm108Pins names no adapter, so that the setting follows the sound card from socket to socket.
func cm108Pins(fits func(string) bool) func(station.Devices) []string {
	return func(devices station.Devices) []string {
		if slices.ContainsFunc(devices.PTT, func(d station.Device) bool { return fits(described(d)) }) {
			return []string{"cm108"}
		}
		return nil
	}
}

// candidate is one way in which the devices that are plugged in could be a known interface.
type candidate struct {
	model
	input, output string
	ptt           config.PTT
}

// candidates opens nothing. Several models have the same chips, so only the operator can choose.
func candidates(devices station.Devices) (found []candidate) {
	for _, m := range models {
		outputs := slices.DeleteFunc(slices.Clone(devices.Outputs), func(d station.Device) bool { return !m.isCard(d.Name) })
		for _, input := range devices.Inputs {
			output := mostAlike(outputs, input.Name)
			if output == undecided || !m.isCard(input.Name) {
				continue
			}
			for _, setting := range m.keyers(devices) {
				if ptt, err := config.ParsePTT(setting); err == nil {
					found = append(found, candidate{m, input.Name, outputs[output].Name, ptt})
				}
			}
		}
	}
	return found
}

// interfaceChoices has a row for each candidate, and then one for none. The cursor starts on no
// candidate that the operator has not chosen before.
func (w *wizard) interfaceChoices() (choices []station.Device, likely int) {
	w.candidates = candidates(w.devices)
	likely = undecided
	if w.port.Input+w.port.TNC != "" {
		likely = len(w.candidates)
	}
	for i, c := range w.candidates {
		choices = append(choices, station.Device{Name: c.name, Description: c.input})
		if c.name == w.model && c.input == w.port.Input && c.ptt == w.port.PTT {
			likely = i
		}
	}
	return append(choices, station.Device{Name: "none of these", Description: "choose the sound card and PTT one by one"}), likely
}

// pointedCandidate returns the one under the cursor, or nil.
func (w *wizard) pointedCandidate() *candidate {
	if w.step != askInterface || w.cursor == undecided || w.cursor >= len(w.candidates) {
		return nil
	}
	return &w.candidates[w.cursor]
}

// takeInterface answers the next steps in advance. They are still shown, for the meter and the PTT test.
func (w *wizard) takeInterface() {
	if c := w.pointedCandidate(); c != nil {
		w.model = c.name
		w.port.Input, w.port.Output, w.port.PTT, w.port.FrequencyMHz = c.input, c.output, c.ptt, 0
	}
	w.advance()
}

// summary has the PTT setting, since two candidates may differ in nothing else.
func (c candidate) summary() string {
	return "PTT: " + control.Safe(c.ptt.String()) + "\n" + c.advice
}
