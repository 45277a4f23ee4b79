package station

import (
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"markspace/config"
	"markspace/station/control"
	"markspace/station/internal/fakecard"
	"markspace/station/internal/lock"
)

func TestAPortRestartsWithNewDevicesAndItsHandleStaysValid(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		handle, _ := r.Port(1)
		r.queue(20, 200)
		r.pass(time.Second)
		_, err := handle.Record(filepath.Join(t.TempDir(), "cut.wav"))
		r.must(err)
		r.must(r.Set("port.1.watchdog_s", "30"))
		r.pass(0)
		if handle.Status().Transmitting || r.told("not sent: the port is restarting") == 0 || r.told("cut.wav has ended") != 1 || r.card.Open() != 2 {
			t.Fatalf("%+v, with %d devices open, and the notices %q", handle.Status(), r.card.Open(), r.notices)
		}
		r.arrive("afsk1200", 0.3, "N0FAR>TEST:after")
		r.queue(1, 3)
		r.pass(3 * time.Second)
		if handle.Status().Heard != 1 || !slices.Equal(r.seen(Sent), []string{"N0OUR>TEST:000"}) {
			t.Errorf("%+v sent %q", handle.Status(), r.seen(Sent))
		}
	})
}

func TestPortsComeAndGo(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		first := r.ports.all()[0].running()
		r.must(r.Set("port.2.output", "second card"))
		second, err := r.Port(2)
		r.must(err)
		r.must(r.Send(2, r.frame("N0OUR>TEST:two")))
		r.pass(2 * time.Second)
		r.must(r.Set("port.2", "none"))
		if len(r.seen(Sent)) != 1 || len(r.Status().Ports) != 1 || r.card.Open() != 2 || r.ports.all()[0].running() != first {
			t.Errorf("sent %q; %d devices are open; %+v", r.seen(Sent), r.card.Open(), r.Status())
		}
		if second.PlayTone(Tone{}) == nil || second.Adjust(func(*config.Port) {}) == nil || r.Set("port.1", "none") == nil {
			t.Error("a port that has gone still works, or the last one went")
		}
	})
}

func TestAChangeThatCannotWorkLeavesTheOldSettingsWorking(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		before := r.Config()
		r.must(r.Set("aprs.digipeater.enabled", "on"))
		for _, refused := range [][2]string{
			{"aprs.digipeater.route.1", "{ from = 1, to = 2 }"},
			{"port.1.ptt", "serial:" + filepath.Join(t.TempDir(), "missing") + ":rts"},
			{"port.2.tnc", filepath.Join(t.TempDir(), "missing")},
			{"aprs.tocalls", "missing.yaml"},
			{"port.1.input", "-"}, // with no rate, it would wait for a header
		} {
			if err := r.Set(refused[0], refused[1]); err == nil {
				t.Errorf("%s was taken", refused)
			}
		}
		r.queue(1, 3)
		r.pass(2 * time.Second)
		if changed := before.Differences(r.Config()); len(changed) != 1 || r.told("old settings again") == 0 || len(r.seen(Sent)) != 1 || r.card.Open() != 2 {
			t.Errorf("changed %v, sent %q, and has %d devices open", changed, r.seen(Sent), r.card.Open())
		}
	})
}

func TestAnIGateWithAPlaceholderCallIsRefusedEitherWayRound(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		r.must(r.Set("aprs.igate", `{ enabled = true, server = "127.0.0.1:1" }`))
		second := r.Set("call", "N0CALL")
		r.must(r.Set("aprs.igate.enabled", "off"))
		r.must(r.Set("call", "N0CALL"))
		if first := r.Set("aprs.igate.enabled", "on"); first == nil || second == nil {
			t.Errorf("got %v and %v", first, second)
		}
	})
}

func TestARestartNeverMakesARadioIntoAWire(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		r.must(r.Set("port.1.mode", "bell103-originate"))
		r.must(r.Set("port.1.watchdog_s", "30"))
		if r.port1().Wire {
			t.Error("it would now send with no callsign or watchdog")
		}
		r.must(r.Set("port.1.line.radio", "off"))
		if !r.port1().Wire {
			t.Error("the operator cannot make it a wire")
		}
	})
}

func TestARadioStaysOneWhenThePortBeforeItIsRemoved(t *testing.T) {
	for _, firstIsWire := range []bool{true, false} {
		twoPorts := func(c *config.Config) {
			wire := c.Ports[0]
			wire.Input, wire.Output, wire.Mode = "cable", "cable", "bell103-originate"
			if c.Ports = append(c.Ports, wire); firstIsWire {
				slices.Reverse(c.Ports)
			}
		}
		onRig(t, &fakecard.Card{}, twoPorts, func(t *testing.T, r *rig) {
			r.must(r.Set("port.1.mode", "bell103-originate"))
			r.must(r.Set("port.2.mode", "bell103-originate"))
			converse(t, r.Attach(), "set port.1 none", "port.1 is removed, and the later ports have moved up…")
			if p := r.port1(); p.Wire == firstIsWire {
				t.Errorf("%s moved up, and Wire is %v", r.Config().Ports[0].Output, p.Wire)
			}
		})
	}
}

func TestAMonoCardRefusesAModeOfIAndQ(t *testing.T) {
	onRig(t, &fakecard.Card{Mono: true}, nil, func(t *testing.T, r *rig) {
		converse(t, r.Attach(), "mode msk56k", "! port 1: msk56k needs I and Q…", "get port.1.mode", "afsk1200")
	})
}

func TestTheDemoKeepsItsPorts(t *testing.T) {
	s, err := StartDemo(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	if err := s.Set(fmt.Sprint("port.", len(s.Config().Ports)), "none"); !errors.Is(err, errDemoDevices) {
		t.Errorf("got %v", err)
	}
}

func TestAPortThatGoesOnIsNotAskedForItsPTTAgain(t *testing.T) {
	device := filepath.Join(t.TempDir(), "ttyUSB0")
	key, _ := config.ParsePTT("serial:" + device + ":rts")
	onRig(t, &fakecard.Card{}, func(c *config.Config) { c.Ports[0].PTT = key }, func(t *testing.T, r *rig) {
		r.pass(0)
		r.must(os.WriteFile(device, nil, 0o600)) // it is plugged in, and another station is quicker
		release, err := new(lock.Owner).Claim(lock.DeviceName(device))
		if err != nil {
			t.Skip("this system knows a device by its path")
		}
		defer release()
		r.must(r.Set("port.1.txdelay_ms", "200"))
	})
}

// filed is a station that was started from a file, with flags over it.
type filed struct {
	*rig
	path string
}

func startFromFile(t *testing.T, text string, flags func(*config.Config)) filed {
	f := filed{&rig{t: t}, filepath.Join(t.TempDir(), "config.toml")}
	f.write(text)
	cfg, err := config.Load(f.path)
	f.must(err)
	flags(&cfg)
	f.Station = newStation(t.Context(), cfg, Options{ConfigPath: f.path})
	f.simulated = true
	_, err = f.start(&fakecard.Card{})
	f.must(err)
	t.Cleanup(func() { f.Close() })
	return f
}

func (f filed) write(text string) { f.must(os.WriteFile(f.path, []byte(text), 0o600)) }

// has takes a key, its value and its source.
func (f filed) has(want ...string) {
	f.t.Helper()
	list := f.settingList()
	for _, line := range want {
		key, _, _ := strings.Cut(line, " ")
		s := list[slices.IndexFunc(list, func(s control.Setting) bool { return s.Key == key })]
		if got := s.Key + " " + s.Value + " " + string(s.Source); got != line {
			f.t.Errorf("got %q, want %q", got, line)
		}
	}
}

func (f filed) clientSets(change func(*config.Port)) {
	f.must(f.adjustForClient(f.t.Context(), 1, change))
}

const onePort = "[[port]]\ninput = 'card'\n"

func TestEachLayerOverridesThoseBelowAndOnlyTheOperatorsIsSaved(t *testing.T) {
	f := startFromFile(t, onePort+"txtail_ms = 50\ngain_db = 1\n", func(c *config.Config) { c.Ports[0].GainDB, c.Ports[0].Name = 2, "flagged" })
	f.must(f.Set("port.1.txdelay_ms", "500"))
	f.clientSets(func(p *config.Port) { p.TXDelay, p.Persistence, p.SlotTime = 500, 255, 10 })
	f.has("port.1.txtail_ms 50 file", "port.1.gain_db 2 flag", "port.1.txdelay_ms 500 operator", "port.1.persistence 255 client", "port.1.repair true default")
	f.must(f.Set("port.1.slot_time_ms", "10"))
	f.must(f.Set("port.1.name", "flagged"))
	p := saveAndLoad(f.rig).Ports[0]
	if p.TXDelay != 500 || p.SlotTime != 10 || p.Name != "flagged" || p.Persistence != 63 || p.GainDB != 1 || f.Status().Unsaved {
		t.Errorf("saved %+v", p)
	}
	f.has("port.1.txdelay_ms 500 file", "port.1.gain_db 2 flag")
}

func TestReloadTakesUpWhatTheFileChanged(t *testing.T) {
	f := startFromFile(t, onePort, func(c *config.Config) { c.Ports[0].GainDB = 2 })
	f.must(f.Set("port.1.txdelay_ms", "500"))
	f.must(f.Set("port.1.txtail_ms", "70"))
	f.write(onePort + "txdelay_ms = 400\ngain_db = 9\n" + onePort)
	f.must(f.Reload())
	f.has("port.1.txdelay_ms 400 file", "port.1.txtail_ms 70 operator", "port.1.gain_db 2 flag", "port.2.input card file")

	f.write(onePort + "txdelay_ms = 9000\n")
	if err := f.Reload(); err == nil || !strings.Contains(err.Error(), "config.toml:3") {
		t.Errorf("got %v", err)
	}
	f.has("port.1.txdelay_ms 400 file", "port.2.input card file")

	f.write(onePort + "txdelay_ms = 350\n")
	saveAndLoad(f.rig)
	f.must(f.Reload())
	f.has("port.1.txdelay_ms 350 file", "port.1.txtail_ms 70 file")
}

func TestAnUnsavedChangeStaysWithItsPortWhenAnotherIsRemoved(t *testing.T) {
	const second = "[[port]]\ninput = 'other card'\n"
	f := startFromFile(t, onePort+second, func(*config.Config) {})
	f.must(f.Set("port.1.txtail_ms", "70"))
	f.must(f.Set("port.2.gain_db", "20"))
	f.write(onePort + "txdelay_ms = 400\n")
	f.must(f.Reload())
	f.has("port.1.txdelay_ms 400 file", "port.1.txtail_ms 70 operator", "port.1.gain_db 0 default")
}

func TestWhatIsSavedCanStartWithoutTheFlags(t *testing.T) {
	f := startFromFile(t, onePort, func(c *config.Config) {
		f := config.DefaultPort()
		f.Input, c.Call.Call = "other card", "N0OUR"
		c.Ports = append(c.Ports, f)
	})
	f.must(f.Set("aprs.igate", `{ enabled = true, server = "127.0.0.1:1" }`))
	f.must(f.Set("aprs.digipeater", `{ enabled = true, route = [{ from = 2, to = 1 }] }`))
	if err := f.check(new(saveAndLoad(f.rig))); err != nil {
		t.Error(err)
	}
}

func TestOnlyTheServerConcernedRestarts(t *testing.T) {
	f := startFromFile(t, onePort+"[kiss]\ntcp = '0'\n", func(*config.Config) {})
	kiss, port := f.kiss.server.Load(), f.ports.all()[0].running()
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	f.must(err)
	if err := f.Set("kiss.tcp", taken.Addr().String()); err == nil {
		t.Error("an address that is in use was taken")
	}
	f.must(f.Set("agw.listen", "0"))
	f.must(f.Set("kiss.repaired", "on"))
	if f.kiss.server.Load() != kiss || f.ports.all()[0].running() != port || f.agw.server.Load().Addr() == nil {
		t.Error("the wrong parts restarted")
	}
	taken.Close()
	f.must(f.Set("kiss.tcp", taken.Addr().String()))
	_, oldErr := net.Dial("tcp", kiss.TCPAddr().String())
	conn, err := net.Dial("tcp", taken.Addr().String())
	f.must(err)
	conn.Close()
	f.Close()
	if oldErr == nil || !errors.Is(f.Set("kiss.tcp", "0"), errStopping) {
		t.Errorf("the old address gives %v, or a closed station still changes", oldErr)
	}
}
