package setup

import (
	"slices"
	"strings"
	"testing"

	"markspace/station"
	"markspace/tui/internal/panetest"
)

// pluggedIn adds a card to a laptop's own, and serial ports and adapters as "NAME|DESCRIPTION".
func pluggedIn(input, output string, others ...string) station.Devices {
	d := station.Devices{
		Inputs:  []station.Device{{Name: "Built-in Audio Mono"}, {Name: "Monitor of " + output}, {Name: input}},
		Outputs: []station.Device{{Name: "Built-in Audio Stereo"}, {Name: output}},
	}
	for _, other := range others {
		name, description, _ := strings.Cut(other, "|")
		if strings.HasPrefix(name, "cm108") {
			d.PTT = append(d.PTT, station.Device{Name: name, Description: description})
		} else {
			d.SerialPorts = append(d.SerialPorts, station.Device{Name: name, Description: description})
		}
	}
	return d
}

const (
	cMediaIn, cMediaOut = "Microphone (USB PnP Sound Device)", "Speakers (USB PnP Sound Device)"
	codecIn, codecOut   = "PCM2901 Audio Codec Analog Stereo", "PCM2901 Audio Codec Digital Stereo"
	cMediaPins          = "cm108:usb-2a1b3c4d|USB PnP Sound Device (USB 0d8c:013c)"
	digirigPort         = "COM4|Silicon Labs CP210x USB to UART Bridge (USB 10c4:ea60)"
)

func TestTheCandidatesForWhatIsPluggedIn(t *testing.T) {
	for want, devices := range map[string]station.Devices{
		"":                              pluggedIn("Webcam", "HDMI", digirigPort),
		"Digirig Lite cm108, DRA cm108": pluggedIn(cMediaIn, cMediaOut, cMediaPins, "COM1|Communications Port"),
		"Digirig Mobile serial:COM4:rts, Digirig Lite cm108, DRA cm108": pluggedIn(cMediaIn, cMediaOut, cMediaPins, digirigPort),
		"AIOC cm108, AIOC serial:/dev/ttyACM0:dtr": pluggedIn("All-In-One-Cable Mono", "All-In-One-Cable Mono",
			"cm108:1-2|All-In-One-Cable (USB 1209:7388)", "/dev/ttyACM0|AIOC All-In-One-Cable (USB 1209:7388)"),
		"SignaLink USB vox": pluggedIn("Microphone (USB Audio CODEC )", "Speakers (USB Audio CODEC )"),
		"SignaLink USB vox, Icom with USB serial:/by-id/CP2102_IC-7300_0301-if00:rts": pluggedIn(codecIn, codecOut,
			"/by-id/CP2102_IC-7300_0301-if00|Silicon Labs CP2102 (USB 10c4:ea60)"),
		"SignaLink USB vox, Icom with USB serial:COM7:rts": pluggedIn(codecIn, codecOut, "COM7|Silicon Labs CP210x USB to UART Bridge (USB 10c4:ea60)"),
		"SignaLink USB vox, Yaesu with USB serial:/by-id/CP2105-if01-port0:rts": pluggedIn(codecIn, codecOut,
			"/by-id/CP2105-if00-port0|(USB 10c4:ea70)", "/by-id/CP2105-if01-port0|(USB 10c4:ea70)"),
		"Yaesu with USB serial:COM6:rts": pluggedIn("Microphone (USB Audio Device)", "Speakers (USB Audio Device)",
			"COM5|Dual CP210x USB to UART Bridge: Enhanced COM Port (USB 10c4:ea70)", "COM6|Dual CP210x USB to UART Bridge: Standard COM Port (USB 10c4:ea70)"),
	} {
		var got []string
		for _, c := range candidates(devices) {
			got = append(got, c.name+" "+c.ptt.String())
			if c.input != devices.Inputs[2].Name || c.output != devices.Outputs[1].Name {
				t.Errorf("%s hears %s and sends to %s", c.name, c.input, c.output)
			}
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("got %q, want %s", got, want)
		}
	}
}

func TestTwoCardsOfAKindKeepTheirOwnOutputs(t *testing.T) {
	devices := pluggedIn(cMediaIn, cMediaOut, cMediaPins)
	devices.Inputs = append(devices.Inputs, station.Device{Name: "Microphone (2- USB PnP Sound Device)"})
	devices.Outputs = slices.Insert(devices.Outputs, 0, station.Device{Name: "Speakers (2- USB PnP Sound Device)"})
	found := candidates(devices)
	for _, c := range found {
		if strings.TrimPrefix(c.input, "Microphone") != strings.TrimPrefix(c.output, "Speakers") || len(found) != 4 {
			t.Errorf("of %d candidates, one hears %s and sends to %s", len(found), c.input, c.output)
		}
	}
}

func TestAKnownInterfaceAnswersTheNextSteps(t *testing.T) {
	bench := &fakeBench{devices: pluggedIn(cMediaIn, cMediaOut, cMediaPins, digirigPort)}
	w := start(bench)
	w.keys("n0our", "enter", "enter", "t", "y")
	if w.step != askInterface || bench.running != nil {
		t.Fatalf("with nothing chosen, the step is %d and %+v runs", w.step, bench.running)
	}
	panetest.Golden(t, "interface", w.keys("down"))
	w.keys("enter", "esc")
	if w.pointedAt() != "Digirig Mobile" {
		t.Errorf("going back points at %q", w.pointedAt())
	}
	w.keys("enter")
	if bench.running.Ports[0].Input != cMediaIn || bench.running.Ports[0].PTT.Device != "" {
		t.Errorf("the meter runs on %+v", bench.running.Ports[0])
	}
	w.keys("enter", "enter", "enter", "enter")
	cfg, outcome := w.result()
	if p := cfg.Ports[0]; outcome != Finished || p.Input != cMediaIn || p.Output != cMediaOut || p.PTT.String() != "serial:COM4:rts" {
		t.Errorf("got %+v, outcome %v", p, outcome)
	}
}

func TestAnInterfaceThatIsPluggedInLateIsOffered(t *testing.T) {
	bench := &fakeBench{}
	w := start(bench)
	w.keys("enter")
	bench.devices = pluggedIn(cMediaIn, cMediaOut, cMediaPins)
	w.keys("r", "down", "enter", "enter", "enter")
	if cfg, outcome := w.result(); outcome != Finished || cfg.Ports[0].Input != cMediaIn || cfg.Ports[0].Output != "" {
		t.Errorf("with no callsign, got %+v, outcome %v", cfg.Ports[0], outcome)
	}
}
