package tui

import (
	"context"
	"path/filepath"
	"testing"
	"time"

	"markspace/config"
	"markspace/station"
)

func TestASettingIsFoundAndChanged(t *testing.T) {
	atQuietStation(t, func(o *operator) {
		o.press("6", "tab", "/", "flags frame", "enter", "down", "down", "enter", "ctrl+u", "9000", "enter")
		o.expect("= 9000▏", "out of range")
		o.press("ctrl+u", "450", "enter")
		o.sees("settings")
		if got := o.st.Config().Ports[1].TXDelay; got != 450 {
			t.Errorf("txdelay is %v", got)
		}
		o.press("esc", "/", "console.greeting", "enter", "enter", "ctrl+u", "enter")
		if got := o.st.Config().Console.Greeting; got != "" {
			t.Errorf("the greeting is %q", got)
		}
	})
}

func TestThePortInUseIsRemoved(t *testing.T) {
	atQuietStation(t, func(o *operator) {
		o.press("6", "tab", "p", "/", "port.1.mode", "enter", "x", "y")
		o.expect("[1 HF afsk300]")
	})
}

func TestAStationWithNoPort(t *testing.T) {
	t.Chdir(t.TempDir())
	start := func(*testing.T) (*station.Station, error) {
		return station.Start(context.Background(), config.Default(), station.Options{})
	}
	sitAt(t, start, inProcess, func(o *operator) {
		o.press("tab")
		o.expect("no port")
		for _, key := range []string{"p", "+", "m", "enter", "1", "w", "2", "3", "4", "b", "esc", "5", "g", "d", "s", "t", "]", "enter", "esc", "w", "enter", "6"} {
			o.press(key)
			o.View()
			o.wait(tickEvery)
		}
		o.press("a")
		o.expect("cmd: set port.1.input ▏")
		o.press("ctrl+u")
		o.enter("set port.1.output new.wav")
		o.expect("[1 afsk1200]")
	})
}

func TestSetUpAgainGoesThroughTheStation(t *testing.T) {
	atQuietStation(t, func(o *operator) {
		dir := t.TempDir()
		input, output := filepath.Join(dir, "in.wav"), filepath.Join(dir, "out.wav")
		o.enter("send to have a recording")
		o.wait(3 * time.Second)
		o.enter("port 2")
		o.enter("setup")
		o.expect("Set-up of port 2", "▸ N0OUR-7▏")
		o.press("backspace", "9", "enter", "down", "enter", input, "enter", "enter")
		o.expect("[Listen]", "! port 2: ")
		o.press("up", "enter", o.st.Config().Ports[0].Output, "enter", "enter")
		o.press("up", "enter", output, "enter", "enter")
		o.expect("[PTT]")
		o.press("t", "y")
		o.waitFor("If the radio transmitted")
		o.press("enter", "FN31pr", "enter")
		o.expect("Saved in", "cmd: ▏")
		if cfg := o.st.Config(); cfg.Call.SSID != 9 || cfg.Ports[1].Output != output || cfg.Ports[1].Mode != "afsk300" || cfg.APRS.Position.Grid() != "FN31pr" {
			t.Errorf("the settings are %+v", cfg)
		}
	})
}

func TestEditingASettingChangesOnlyWhatWasTyped(t *testing.T) {
	sitAt(t, quietStation, inProcess, func(o *operator) {
		o.enter(`set console.greeting "Hello\n73"`)
		o.enter("set aprs.altitude_m 12")
		o.press("6", "tab", "/", "aprs.path", "enter", "enter", "enter")
		o.press("esc", "/", "console.greeting", "enter", "enter", "left", "!", "enter")
		o.press("esc", "/", "aprs.altitude_m", "enter", "enter", "ctrl+u", "enter")
		if cfg := o.st.Config(); cfg.APRS.Path != nil || cfg.Console.Greeting != "Hello\n73!" || cfg.APRS.AltitudeM != nil {
			t.Errorf("path %v, greeting %q, altitude %v", cfg.APRS.Path, cfg.Console.Greeting, cfg.APRS.AltitudeM)
		}
	})
}
